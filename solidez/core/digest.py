"""Digests, by which Solidez detects whether anything has changed."""

import hashlib
import json
import zlib
from pathlib import Path


def digest_of(*parts: object) -> str:
    """A digest of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def file_sha256(path: Path) -> str:
    """The SHA-256 of a file, as `sha256sum` prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_crc(path: Path | str) -> int | None:
    """A CRC-32 of the file, which shows damage and is quick. None if it cannot be read."""
    crc = 0
    try:
        with open(path, "rb") as file:  # noqa: PTH123 (Path is slow for thousands)
            while chunk := file.read(1 << 17):
                crc = zlib.crc32(chunk, crc)
    except OSError:
        return None
    return crc


def file_stamp(path: Path) -> tuple[int, ...]:
    """Size, time of modification and time of change. Empty if the file cannot be reached."""
    try:
        stat = path.stat()
    except OSError:
        return ()
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
