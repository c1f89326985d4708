"""Ctrl-C, at each kind of moment in a command."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import dagster as dg
import psutil
import pytest
from filelock import FileLock

from dagster_project.instance import open_instance
from solidez.project import Project
from tests.command import SOLIDEZ, all_tables, solidez
from tests.servers import alive, wait_for
from tests.small_project import SETTINGS
from tests.webhook import listening

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"),
]

# The command, with a function that never returns from compiled code.
STUCK = """
import sys, pathlib, numba, duckdb, numpy, importlib
from dagster_project.cli import main

module, function, kind, mark = sys.argv[1:5]
del sys.argv[1:5]

@numba.njit("void(f8[:])", nogil=True)
def spin(x):
    while x[0] < 2:
        x[0] = numpy.cos(x[0])

def stuck(*_, **__):
    pathlib.Path(mark).touch()
    if kind == "numba":
        spin(numpy.zeros(1))
    duckdb.connect().sql("SELECT max(hash(range)) FROM range(1000000000000000)").fetchall()

setattr(importlib.import_module(module), function, stuck)
main()
"""


@contextmanager
def interrupted(command, log, send=None, number=signal.SIGINT):
    """Start the command, signal it when the block ends, and check how it ends."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield psutil.Process(process.pid)
        children = psutil.Process(process.pid).children(recursive=True)
        (send or os.killpg)(process.pid, number)
        assert process.wait(60) == 128 + number, log.read_text()
        wait_for(lambda: not alive(children), "its processes to end", 30)
        assert "Traceback" not in log.read_text()
        assert "Warning" not in log.read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture(scope="module")
def watched(small_run, tmp_path_factory):
    project = Project.open(shutil.copytree(small_run[0], tmp_path_factory.mktemp("stop") / "p"))
    with listening() as webhook, open_instance(project) as instance:
        project.settings_file.write_text(SETTINGS + webhook.settings)
        yield project, instance, webhook


def assert_canceled_quietly(instance, webhook):
    assert instance.get_runs(limit=1)[0].status is dg.DagsterRunStatus.CANCELED
    assert all(run.is_finished and not run.is_failure for run in instance.get_runs())
    assert webhook.messages == []


def test_during_the_imports(watched, tmp_path):
    command = [sys.executable, "-X", "importtime", *SOLIDEZ[1:], "run", watched[0].folder]
    with interrupted(command, tmp_path / "log"):
        wait_for(lambda: "dagster._" in (tmp_path / "log").read_text(), "Dagster's import")


@pytest.mark.parametrize(
    ("command", "send", "number"),
    [("run", "kill", "SIGINT"), ("report", "killpg", "SIGINT"), ("run", "kill", "SIGTERM")],
)
def test_while_it_waits_for_the_store(watched, tmp_path, command, send, number):
    project, instance, webhook = watched
    log, how = tmp_path / "log", (getattr(os, send), getattr(signal, number))
    with (
        FileLock(project.store / ".lock"),
        interrupted([*SOLIDEZ, command, project.folder], log, *how),
    ):
        wait_for(lambda: "Waiting for another run" in log.read_text(), "the lock")
        with open_instance(project) as another:
            assert another.get_runs(limit=1)[0].status is dg.DagsterRunStatus.STARTED
    assert_canceled_quietly(instance, webhook)


@pytest.mark.parametrize(
    "where",
    [("checks.sources", "validate", "duckdb"), ("resources.pool", "compute_month", "numba")],
    ids=["ingestion", "model"],
)
def test_inside_compiled_code(watched, tmp_path, where):
    project, instance, webhook = watched
    stuck = [sys.executable, "-c", STUCK, *where, tmp_path / "mark"]
    command = [*stuck, "run", project.folder, "--only", "srisk", "--force"]
    with interrupted(command, tmp_path / "log", os.kill):
        wait_for((tmp_path / "mark").exists, "the long call", 600)
    assert_canceled_quietly(instance, webhook)


def test_between_runs(watched, tmp_path):
    project, instance, webhook = watched
    stuck = [sys.executable, "-c", STUCK, "dagster_project.runner", "backlog", "numba"]
    with interrupted([*stuck, tmp_path / "mark", "run", project.folder], tmp_path / "log"):
        wait_for((tmp_path / "mark").exists, "the plan", 600)
    assert all(run.is_finished for run in instance.get_runs())
    assert webhook.messages == []


def test_the_next_run_goes_on(watched, small_run):
    solidez("run", watched[0].folder, "--only", "srisk")
    names = ["prices", "lrmes", "srisk"]
    assert all_tables(watched[0].folder, names) == all_tables(small_run[0], names)


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="one core starts no workers")
def test_the_demo_while_its_workers_start(tmp_path):
    with interrupted([*SOLIDEZ, "demo", tmp_path / "demo"], tmp_path / "log") as process:
        wait_for(
            lambda: any("--multiprocessing-fork" in c.cmdline() for c in process.children()),
            "a worker",
        )
