"""What every benchmark shares: a timer, and the row that it reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass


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


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, in seconds. The shortest leaves out compilation."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
