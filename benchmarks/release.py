"""Runs this checkout and the first release in the same way, and gives the CPU time of each."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from benchmarks.real_data import REAL
from dagster_project.last_run import PACKAGES

CHECKOUT = Path(__file__).resolve().parents[1]
RELEASE = "ab28a6b"


def release_in(scratch: Path) -> Path:
    """The release's files, taken from git's history, with the publishers' data beside them."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CHECKOUT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / RELEASE, filter="data")
    # As pip does on an install, so that neither side pays for it in each process.
    for code in (scratch / RELEASE, CHECKOUT):
        for package in PACKAGES:
            compileall.compile_dir(code / package.name, quiet=1)
    if REAL.is_dir():
        (scratch / REAL.parent.name).symlink_to(REAL.parent)
    return scratch / RELEASE


def cpu_seconds(code: Path, *arguments: object, check: bool = True) -> float:
    """Run Python on the code in a folder. The time covers the processes that it starts too."""
    before = os.times()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=code,
        env=os.environ | {"PYTHONPATH": str(code)},
        capture_output=True,
        text=True,
    )
    after = os.times()
    if check and done.returncode:
        raise RuntimeError(f"{arguments} failed in {code}:\n{done.stdout}{done.stderr}")
    return sum(after[2:4]) - sum(before[2:4])
