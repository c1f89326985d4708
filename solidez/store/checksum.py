"""A Parquet file's checksum. It is in the footer, and covers every other byte of the file."""

import errno
import os
import time
import zlib
from enum import Enum, auto
from pathlib import Path
from typing import BinaryIO, NamedTuple

import duckdb
import pyarrow as pa

CHECKSUM_KEY = "solidez_checksum"
BLANK = "solidez-crc32=00000000"
"""What a writer puts under that key, for `fill_in` to complete."""
UNREADABLE = (OSError, ValueError, KeyError, TypeError, pa.ArrowException, duckdb.Error)
"""What the libraries raise on a damaged file."""

_DIGITS = 8
_LABEL = BLANK[:-_DIGITS].encode()
_CHUNK = 1 << 23
# Damage changes neither a file's size nor its times, so a check is trusted only for a short time.
_TRUSTED_SECONDS = 600


class Condition(Enum):
    """What a file's checksum says of it."""

    SOUND = auto()
    DAMAGED = auto()
    UNKNOWN = auto()
    """It has none: an earlier release wrote it."""


class Checked(NamedTuple):
    """A file as it was when it was read through."""

    condition: Condition
    crc: int
    stamp: tuple[int, ...]
    when: float


_checked: dict[str, Checked] = {}


def fill_in(path: Path) -> None:
    """Complete the checksum of a draft that has been written and closed."""
    with path.open("r+b") as file:
        crc, tail, at = _read_through(file)
        file.seek(at - len(tail), os.SEEK_END)
        file.write(b"%08x" % crc)


def check(path: str, *, fresh: bool = False) -> Checked:
    """Check the file, unless that was done recently. Pass `fresh` just before using the file."""
    stat = os.stat(path)  # noqa: PTH116 (every asset asks for thousands, and Path is slow)
    stamp, now = (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns), time.time()
    last = _checked.get(path)
    if fresh or not last or last.stamp != stamp or not 0 <= now - last.when < _TRUSTED_SECONDS:
        last = _checked[path] = Checked(*_condition(path), stamp, now)
    return last


def forget_checks() -> None:
    """Have every file read through again when it is next asked for."""
    _checked.clear()


def _condition(path: str) -> tuple[Condition, int]:
    try:
        with open(path, "rb") as file:  # noqa: PTH123
            crc, tail, at = _read_through(file)
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        return Condition.DAMAGED, 0
    if at:
        sound = tail[at : at + _DIGITS] == b"%08x" % crc
        return Condition.SOUND if sound else Condition.DAMAGED, crc
    earlier = tail.endswith(b"PAR1") and CHECKSUM_KEY.encode() not in tail
    return Condition.UNKNOWN if earlier else Condition.DAMAGED, crc


def _read_through(file: BinaryIO) -> tuple[int, bytes, int]:
    """The CRC of all but the checksum's digits, the file's end, and their place in it, or 0."""
    crc, left = 0, os.fstat(file.fileno()).st_size - _CHUNK
    while left > 0:
        crc, left = zlib.crc32(file.read(min(left, _CHUNK)), crc), left - _CHUNK
    tail = file.read()
    before, label, after = tail.rpartition(_LABEL)
    if not label:
        return zlib.crc32(tail, crc), tail, 0
    at = len(before) + len(label)
    return zlib.crc32(after[_DIGITS:], zlib.crc32(tail[:at], crc)), tail, at
