"""Runs this checkout and the first release in the same way, and gives the CPU time of each."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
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


def side_by_side(commands: Mapping[Path, Sequence[object]], *, check: bool = True) -> list[float]:
    """Run Python on the code in each folder, and give the CPU seconds of each.

    They run at the same time, so a change in the machine's speed affects them alike.
    """
    with ThreadPoolExecutor(len(commands)) as threads:
        return list(threads.map(partial(_cpu_seconds, check=check), commands, commands.values()))


def _cpu_seconds(code: Path, arguments: Sequence[object], check: bool) -> float:
    """The time covers the processes that the command starts too."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=code,
        env=os.environ | {"PYTHONPATH": str(code)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as child:
        output = child.stdout.read().decode(errors="replace")
        _, status, usage = os.wait4(child.pid, 0)
    if check and status:
        raise RuntimeError(f"{arguments} failed in {code}:\n{output}")
    return usage.ru_utime + usage.ru_stime
