"""Starts and stops Dagster's code server, web server and daemon."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg
import psutil
from filelock import Timeout

from dagster_project.instance import LOCATION
from dagster_project.processes import descendants, is_alive, kill, quiet_trackers, wait_for_end
from dagster_project.service import tethered
from dagster_project.terminal.inert import relay
from solidez.core.errors import SolidezError
from solidez.project import Project

HOST = "127.0.0.1"
_CODE, _WEB, _DAEMON = "dagster", "dagster-webserver", "dagster-daemon"
_NAMES = {_CODE: "code server", _WEB: "web server", _DAEMON: "daemon"}
_STOP_SECONDS = 10


def is_listening(port: int) -> bool:
    """Whether something listens on the port, on loopback."""
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def wait_for_earlier_servers(project: Project) -> None:
    """Wait for the servers of a `solidez ui` that was killed, which take a moment to stop."""
    for program, name in _NAMES.items():
        try:
            with tethered.program_lock(project.dagster_home, program).acquire(3 * _STOP_SECONDS):
                pass
        except Timeout:
            raise SolidezError(f"The {name} of an earlier `solidez ui` has not ended.") from None


class Servers:
    """The web server and the daemon share one code server, so a reload reaches both."""

    def __init__(self, project: Project, instance: dg.DagsterInstance, scratch: Path) -> None:
        self._project = project
        self._workspace = project.dagster_home / "workspace.yaml"
        self._started: dict[str, subprocess.Popen[bytes]] = {}
        self._seen: set[psutil.Process] = set()
        self._address: dict[str, Any] = {"socket": str(scratch / "code")}
        if sys.platform == "win32":
            with socket.create_server((HOST, 0)) as free:
                self._address = {"host": HOST, "port": free.getsockname()[1]}
        # dagster.yaml may lack the retries, and Dagster cannot find it if the path has brackets.
        self._instance = {tethered.INSTANCE: dg.serialize_value(instance.get_ref())}
        quiet_trackers()

    def start_code_server(self) -> None:
        location = {"grpc_server": self._address | {"location_name": LOCATION}}
        text = json.dumps({"load_from": [location]}, ensure_ascii=False)
        self._workspace.write_text(text, encoding="utf-8")
        self._start(
            _CODE,
            *("code-server", "start", "--module-name", "dagster_project.definitions"),
            *("--location-name", LOCATION, "--use-python-environment-entry-point"),
            *(f"--{option}={value}" for option, value in self._address.items()),
        )

    def code_is_served(self) -> bool:
        if "port" in self._address:
            return is_listening(self._address["port"])
        return Path(self._address["socket"]).exists()

    def start_web_server(self, port: int) -> None:
        address = ("--host", HOST, "--port", str(port))
        self._start(_WEB, "-w", str(self._workspace), *address, **self._instance)

    def start_daemon(self) -> None:
        self._start(_DAEMON, "run", "-w", str(self._workspace), **self._instance)

    def stop_daemon(self) -> None:
        """Stop it until it is started again. Runs under way go on."""
        self._ask_to_stop([_DAEMON], _STOP_SECONDS)
        daemon = self._started.pop(_DAEMON)
        daemon.kill()
        daemon.wait()

    def ended(self) -> str | None:
        """A message about the first server that has ended, if any has."""
        # The children of one that dies can no longer be found from here.
        self._seen = {*filter(is_alive, self._seen), *descendants()}
        for program, process in self._started.items():
            if process.poll() is not None:
                return f"Dagster's {_NAMES[program]} ended with status {process.returncode}."
        return None

    def stop(self) -> None:
        """Ask each to stop, the code server last. Runs under way are killed, to be retried."""
        self._ask_to_stop([_DAEMON, _WEB], _STOP_SECONDS)
        self._ask_to_stop([_CODE], _STOP_SECONDS / 3)
        left = {*self._seen, *descendants()}
        for process in list(left):
            with suppress(psutil.Error):
                left.update(process.children(recursive=True))
        kill(left)
        wait_for_end(left, _STOP_SECONDS)
        for server in self._started.values():
            server.wait()

    def _ask_to_stop(self, programs: list[str], seconds: float) -> None:
        self.ended()
        started = [self._started[program] for program in programs if program in self._started]
        asked = [psutil.Process(server.pid) for server in started if server.returncode is None]
        for server in started:
            server.terminate()
        wait_for_end(asked, seconds)

    def _start(self, program: str, *arguments: str, **variables: str) -> None:
        command = [sys.executable, "-m", tethered.__name__, str(os.getpid()), program, *arguments]
        self._started[program] = subprocess.Popen(
            [*command, "--log-level", "warning"],
            cwd=self._project.dagster_home,
            env=os.environ
            | variables
            | {
                "SOLIDEZ_HOME": str(self._project.folder),
                "DAGSTER_HOME": str(self._project.dagster_home),
                # Even if the user's own dagster.yaml does not say so.
                "DAGSTER_DISABLE_TELEMETRY": "1",
                # gRPC would send even these through `http_proxy`.
                "no_grpc_proxy": f"{HOST},localhost",
            },
            stdin=subprocess.DEVNULL,
            stdout=relay("stdout"),
            stderr=relay("stderr"),
            # Ctrl-C reaches `solidez ui` alone, which stops the rest in order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
