"""Runs one of Dagster's programs for as long as the process that asked for it lives.

Usage: `python -m dagster_project.service.tethered PID PROGRAM [ARGUMENT]...`
"""

import os
import sys
import threading
import time
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path

import psutil
from filelock import FileLock

from dagster_project.processes import descendants, is_alive, kill
from solidez.project import Project

INSTANCE = "SOLIDEZ_INSTANCE_REF"
"""The variable with the program's `--instance-ref`. A command line would show its passwords."""


def program_lock(home: Path, program: str) -> FileLock:
    """Held while the program runs for the project."""
    return FileLock(home / f".{program}.lock")


def _end_with(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while is_alive(parent):
            time.sleep(0.25)
    kill(descendants())
    os._exit(1)


if __name__ == "__main__":
    _, pid, *sys.argv = sys.argv
    threading.Thread(target=_end_with, args=[int(pid)], daemon=True).start()
    if instance := os.environ.pop(INSTANCE, None):
        sys.argv += ["--instance-ref", instance]
    with program_lock(Path(os.environ["DAGSTER_HOME"]), sys.argv[0]):
        if sys.argv[0] == "dagster-webserver":
            from dagster_project.service.reports import serve_reports

            serve_reports(Project(Path(os.environ["SOLIDEZ_HOME"])).reports)
        entry_points(group="console_scripts")[sys.argv[0]].load()()
