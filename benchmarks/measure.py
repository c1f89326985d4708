"""What every benchmark shares: a timer, and the row that it reports."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Measurement:
    """One piece of work, timed beside its baseline in the same run."""

    work: str
    seconds: float
    baseline: str
    baseline_seconds: float
    goal: str = ""

    def __str__(self) -> str:
        ratio = self.baseline_seconds / self.seconds
        beside = f"{self.baseline}: {self.baseline_seconds:.3g} s, ratio {ratio:.3g}"
        return f"{self.work}: {self.seconds:.3g} s ({beside}). {self.goal}".strip()


def best_time(
    work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The shortest of several runs, in seconds. The shortest leaves out compilation."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def watch(child: subprocess.Popen) -> int:
    """Wait for a process, and return the most memory that it and its children held at once.

    It is the sum of their resident sets, so a library that they share counts once for each.
    """
    peak = 0
    while child.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(child.pid)
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
        time.sleep(0.1)
    return peak
