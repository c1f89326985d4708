"""Runs `solidez run` in a forked process that kills itself at a chosen point in its work.

A point is the moment before the process opens, renames or removes a file in the project, or writes
to Dagster's databases. The fork server has the imports done, which is most of a small run's time.
"""

import gc
import multiprocessing
import os
import signal
import sys

_WRITING = os.O_WRONLY | os.O_RDWR
_PRELOAD = [
    "dagster_project.commands.run",
    "solidez.models.srisk.lrmes",
    "great_expectations",
    "arch",
    "matplotlib.figure",
    "solidez.report.charts.catalog",
    "alembic",
    "sqlalchemy.dialects.sqlite",
    "resources.event_log",
    "tests.killable",
]


def start(folder, kill_at=None):
    """The process, and a counter of the points that it has passed."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOAD)
    passed = context.RawValue("i", 0)
    process = context.Process(target=_run, args=(folder, kill_at, passed))
    process.start()
    return process, passed


def run(folder, kill_at=None):
    process, passed = start(folder, kill_at)
    process.join(300)
    return process.exitcode, passed.value


def _run(folder, kill_at, passed):
    from dagster_project.commands.run import run_and_summarise

    def count(event, arguments):
        writes = event == "open" and isinstance(arguments[2], int) and arguments[2] & _WRITING
        changes = writes or event in ("os.rename", "os.remove", "sqlite3.connect")
        if changes and str(folder) in str(arguments[0]):
            passed.value += 1
            if passed.value == kill_at:
                os.kill(os.getpid(), signal.SIGKILL)

    gc.disable()
    sys.addaudithook(count)
    sys.exit(run_and_summarise(folder, groups=["srisk"]))
