"""The whole test suite in CPU time, beside the first release's own suite. It has one size."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Measurement
from benchmarks.release import CHECKOUT, RELEASE, cpu_seconds, release_in

_PYTEST = ["-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"]


def run(scale: int = 1) -> Iterator[Measurement]:
    if scale == 1:
        with TemporaryDirectory() as scratch:
            # The release's tests were not written for today's libraries and data, so some may fail.
            then = cpu_seconds(release_in(Path(scratch)), *_PYTEST, check=False)
        yield Measurement("The test suite, CPU", cpu_seconds(CHECKOUT, *_PYTEST), RELEASE, then)
