"""The whole test suite in CPU time, beside the first release's own suite. It has one size."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Measurement
from benchmarks.release import CHECKOUT, RELEASE, release_in, side_by_side

_PYTEST = ["-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"]


def run(scale: int = 1) -> Iterator[Measurement]:
    if scale == 1:
        with TemporaryDirectory() as scratch:
            # The release's tests were not written for today's libraries and data, so some may fail.
            now, then = side_by_side(
                dict.fromkeys([CHECKOUT, release_in(Path(scratch))], _PYTEST), check=False
            )
        yield Measurement("The test suite, CPU", now, RELEASE, then)
