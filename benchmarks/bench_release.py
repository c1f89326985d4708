"""`solidez run` in CPU time, beside the first release, each with all the analyses that it has.

The usual size is the demo. The large one is the real history, which needs the publishers' files.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.measure import Measurement
from benchmarks.real_data import HISTORY, REAL, writable_copy
from benchmarks.release import CHECKOUT, RELEASE, release_in, side_by_side

_REPEATS = 3
_RUN = ["-m", "dagster_project", "run"]
_WRITE_DEMO = (
    "import pathlib, sys, solidez.demo.project as demo; demo.write_demo(pathlib.Path(sys.argv[1]))"
)
# December 2024 at the start of a plain file's row, or of an Investing.com export's.
_LAST_MONTH = re.compile(rb'2024-12|"\d\d\.12\.2024|"12/\d\d/2024')


def run(scale: int = 1) -> Iterator[Measurement]:
    with TemporaryDirectory() as name:
        scratch = Path(name)
        projects = {CHECKOUT: scratch / "now", release_in(scratch): scratch / "then"}
        if scale == 1:
            yield from _demo(projects)
        elif HISTORY.is_dir():
            for folder in projects.values():
                writable_copy(folder, REAL, HISTORY)
            yield _measure("The real history", [_run_each(projects)])
            yield _measure("The same, with nothing new", [_run_each(projects)])
        else:
            print(f"  The real history is not measured: there is no {HISTORY}")


def _demo(projects: dict[Path, Path]) -> Iterator[Measurement]:
    side_by_side({code: ["-c", _WRITE_DEMO, folder] for code, folder in projects.items()})
    for folder in projects.values():
        _set_december_aside(folder)
    _run_each(projects)
    months, repeats = [], []
    for _ in range(_REPEATS):
        copies = {code: _with_december(folder) for code, folder in projects.items()}
        months.append(_run_each(copies))
        repeats.append(_run_each(copies))
    yield _measure("A new demo month", months)
    yield _measure("The next run, with nothing new", repeats)


def _set_december_aside(folder: Path) -> None:
    shutil.copytree(folder / "inbox", folder / "december")
    for path in (folder / "inbox").rglob("*.csv"):
        lines = path.read_bytes().splitlines(keepends=True)
        kept = lines if "scenarios" in path.name else [x for x in lines if not _LAST_MONTH.match(x)]
        path.write_bytes(b"".join(kept))
    for path in (folder / "inbox").rglob("*.parquet"):
        rows = pd.read_parquet(path)
        rows[rows.iloc[:, 0] < "2024-12-01"].to_parquet(path, index=False)


def _with_december(folder: Path) -> Path:
    """A copy of the project in which each file is replaced by one that has December too."""
    copy = folder.with_name(f"{folder.name} in December")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(folder, copy)
    shutil.copytree(copy / "december", copy / "inbox", dirs_exist_ok=True)
    return copy


def _run_each(projects: dict[Path, Path]) -> list[float]:
    return side_by_side({code: [*_RUN, folder] for code, folder in projects.items()})


def _measure(work: str, pairs: list[list[float]]) -> Measurement:
    now, then = map(median, zip(*pairs, strict=True))
    shares = ", ".join(f"{ours / theirs:.2f}" for ours, theirs in pairs)
    return Measurement(f"{work}, CPU", now, RELEASE, then, f"Share of its time: {shares}.")
