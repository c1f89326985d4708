"""Detects the kind of a file, and unpacks zip and gzip archives."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from io import BufferedIOBase
from pathlib import Path, PurePath, PurePosixPath
from typing import IO

from solidez.core.errors import InputError
from solidez.sources.layout import limits

_SYSTEM_NAMES = {"thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r", "__macosx", "$recycle.bin"}
_UNFINISHED = (".crdownload", ".part", ".partial", ".download", ".opdownload", ".tmp", ".swp", "~")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DOWNLOAD_AGAIN = "Download or save it again."


class NotTabularError(InputError):
    """The file contains no table. In an archive, the other files are still read."""


class FileKind(Enum):
    """The kind of a file, according to its first bytes."""

    TEXT = auto()
    WORKBOOK = auto()
    PARQUET = auto()
    ZIP = auto()
    GZIP = auto()
    PDF = auto()


_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": FileKind.WORKBOOK,
    b"PAR1": FileKind.PARQUET,
    b"PK\x03\x04": FileKind.ZIP,
    b"PK\x05\x06": FileKind.ZIP,
    b"\x1f\x8b": FileKind.GZIP,
    b"%PDF": FileKind.PDF,
}


@dataclass(frozen=True)
class Member:
    """A file on disk that is ready to read: an input file, or one unpacked from an archive."""

    path: Path
    kind: FileKind
    names: tuple[str, ...]
    """Its name, then the names of the archives that contain it."""
    place: str = ""
    """Its path inside a zip archive."""


def is_ignored_name(name: str) -> bool:
    """Whether the name is that of a lock file, a hidden or system file, or a partial download."""
    name = name.casefold()
    return name.startswith((".", "~$")) or name in _SYSTEM_NAMES or name.endswith(_UNFINISHED)


def unpack(path: Path, scratch: Path) -> list[Member]:
    """Return the file itself or, for an archive, its files, unpacked into `scratch`."""
    limits.check_size("the file", path.stat().st_size, limits.FILE_BYTES)
    try:
        return list(_Unpacker(scratch).members(path, (path.name,), ""))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(
            "the workbook or archive is truncated or damaged", DOWNLOAD_AGAIN
        ) from None
    except NotImplementedError:
        raise InputError("the archive's compression is not supported", "Unpack it.") from None


def _kind(path: Path) -> FileKind:
    with path.open("rb") as file:
        start = file.read(4)
    kind = next(
        (kind for sign, kind in _SIGNATURES.items() if start.startswith(sign)), FileKind.TEXT
    )
    if kind is FileKind.ZIP:
        with zipfile.ZipFile(path) as archive:
            if _WORKBOOK_PARTS & set(archive.namelist()):
                return FileKind.WORKBOOK
    return kind


class _Unpacker:
    """Unpacks nested archives within the limits. Files get numbers as names, for safety."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._files = 0
        self._bytes = 0

    def members(self, path: Path, names: tuple[str, ...], place: str) -> Iterator[Member]:
        kind = _kind(path)
        if kind not in (FileKind.ZIP, FileKind.GZIP):
            yield Member(path, kind, names, place)
        elif len(names) > limits.ARCHIVE_DEPTH:
            raise InputError(f"archives nest more than {limits.ARCHIVE_DEPTH} deep", "Unpack them.")
        elif kind is FileKind.GZIP:
            with gzip.open(path) as stream:
                inner = self._copy(stream)
            yield from self.members(inner, (PurePath(names[0]).stem, *names), place)
        else:
            yield from self._zip_members(path, names, place)

    def _zip_members(self, path: Path, names: tuple[str, ...], place: str) -> Iterator[Member]:
        with zipfile.ZipFile(path) as archive:
            declared = sum(entry.file_size for entry in archive.infolist())
            limits.check_size("the unpacked size", declared, limits.UNPACKED_BYTES)
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                inside = PurePosixPath(entry.filename.replace("\\", "/"))
                if entry.is_dir() or any(is_ignored_name(p) for p in inside.parts if p != ".."):
                    continue
                if entry.flag_bits & 1:
                    raise InputError("the archive has a password", "Unpack it into the inbox.")
                with archive.open(entry) as stream:
                    inner = self._copy(stream)
                where = f"{place}/{inside}" if place else str(inside)
                yield from self.members(inner, (inside.name, *names), where)

    def _copy(self, stream: IO[bytes] | BufferedIOBase) -> Path:
        self._files += 1
        if self._files > limits.ARCHIVE_FILES:
            cause = f"the archive holds more than the limit of {limits.ARCHIVE_FILES:,} files"
            raise InputError(cause, "Split it into smaller archives.")
        target = self._scratch / str(self._files)
        with target.open("wb") as file:
            while chunk := stream.read(limits.MIB):
                self._bytes += len(chunk)
                limits.check_size("the unpacked size", self._bytes, limits.UNPACKED_BYTES)
                file.write(chunk)
        return target
