"""Finds and ends the processes that a command has started."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil


def is_alive(process: psutil.Process) -> bool:
    """Whether it still runs. One that has ended may stay in the process list for a while."""
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def descendants() -> list[psutil.Process]:
    """Every process below this one."""
    return list(psutil.Process().children(recursive=True))


def wait_for_end(processes: Iterable[psutil.Process], seconds: float) -> None:
    """Wait until all have ended, or the time is up."""
    deadline = time.monotonic() + seconds
    for process in processes:
        while is_alive(process) and time.monotonic() < deadline:
            time.sleep(0.01)


def kill(processes: Iterable[psutil.Process]) -> None:
    """Kill all but Python's resource trackers, which tidy up after the rest and then end."""
    killed = []
    for process in processes:
        with suppress(psutil.Error):
            if "multiprocessing.resource_tracker" not in " ".join(process.cmdline()):
                process.kill()
                killed.append(process)
    wait_for_end(killed, 5)


def quiet_trackers() -> None:
    """Keep the resource trackers that start from now on from warning of what they tidy."""
    filters = [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, filters))
