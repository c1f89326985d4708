"""`solidez ui`."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import dagster as dg
import httpx
from filelock import FileLock, Timeout

from dagster_project.faults import naming_faults
from dagster_project.instance import open_instance
from dagster_project.interrupts import stop_requests
from dagster_project.orphans import fail_orphans
from dagster_project.retries import excuse_failures
from dagster_project.service.api import Api
from dagster_project.service.reloading import Reloader
from dagster_project.service.servers import HOST, Servers, is_listening, wait_for_earlier_servers
from solidez.core.errors import SolidezError, UsageError
from solidez.project import Project

_TEND_SECONDS = 2
_NOTICE_SECONDS = 2


def serve(folder: Path, port: int) -> int:
    """Run Dagster's web server and daemon until interrupted. Returns the exit status."""
    project = Project.open(folder)
    project.settings()
    with naming_faults(project), _alone(project):
        if is_listening(port):
            raise UsageError(f"Port {port} is in use. Choose another with --port.")
        with open_instance(project) as instance, TemporaryDirectory(prefix="solidez") as scratch:
            # With no server running, no run is about to get a process.
            fail_orphans(instance, launch_seconds=0)
            servers = Servers(project, instance, Path(scratch))
            try:
                _supervise(project, instance, servers, port)
            finally:
                signaled = time.time() - _NOTICE_SECONDS
                servers.stop()
                with _reporting_faults():
                    # A service manager may signal the runs too, and in DuckDB that fails a step.
                    excuse_failures(instance, signaled)
                    fail_orphans(instance, launch_seconds=0)
    return 0


@contextmanager
def _alone(project: Project) -> Iterator[None]:
    """Allow one `solidez ui` at a time, since two daemons would start every run twice."""
    try:
        lock = FileLock(project.dagster_home / ".ui.lock").acquire(timeout=1)
    except Timeout:
        raise UsageError(
            f"`solidez ui` is already running for {project.folder}. Use that one, or stop it first."
        ) from None
    with lock:
        wait_for_earlier_servers(project)
        yield


def _supervise(project: Project, instance: dg.DagsterInstance, servers: Servers, port: int) -> None:
    """Returns when asked to stop, and raises if a server ends."""
    asked_to_stop = stop_requests()
    reloader, stopping = Reloader(project, Api(port)), threading.Event()

    def until(condition: Callable[[], object]) -> bool:
        while not asked_to_stop:
            # A service manager may signal the servers a moment before this process.
            if fault := servers.ended():
                time.sleep(0.2)
                if not asked_to_stop:
                    raise SolidezError(f"{fault} Stopping the rest.")
            elif condition():
                return True
            time.sleep(0.5)
        return False

    def tend() -> None:
        while not stopping.is_set():
            for chore in (reloader.tend, lambda: fail_orphans(instance)):
                with _reporting_faults():
                    if not stopping.is_set():
                        chore()
            stopping.wait(_TEND_SECONDS)

    print(f"The Dagster UI will be at http://{HOST}:{port}. Stop it with Ctrl-C.", flush=True)
    servers.start_code_server()
    if not until(servers.code_is_served):
        return
    servers.start_web_server(port)
    servers.start_daemon()
    if not until(lambda: is_listening(port)):
        return
    # A reload takes seconds, and a request to stop does not wait for it.
    threading.Thread(target=tend, daemon=True).start()
    try:
        while until(lambda: reloader.broken_since):
            if since := reloader.broken_since:
                # Without the definitions, the daemon would give up its retries and its backfills.
                servers.stop_daemon()
                mended = until(lambda: not reloader.broken_since)
                with _reporting_faults():
                    excuse_failures(instance, since)
                if mended:
                    servers.start_daemon()
    finally:
        stopping.set()


@contextmanager
def _reporting_faults() -> Iterator[None]:
    """Report a server or a database that is unavailable for a while, and keep running."""
    try:
        with suppress(httpx.TransportError):
            yield
    except Exception as error:
        # A database's message may quote its address.
        print(f"Could not look after the runs ({type(error).__name__}).", file=sys.stderr)
