"""Seals, by which a published file is known to be the one that a run wrote, byte for byte."""

from pathlib import Path

from solidez.core.digest import digest_of, file_crc
from solidez.store.atomic import write_text


def write_seal(seal: Path, fingerprint: str, *files: Path) -> None:
    """Record the files' content, with the fingerprint of what they were made from."""
    write_text(seal, _digest(fingerprint, files))


def is_sealed(seal: Path, fingerprint: str, *files: Path) -> bool:
    """Whether the files and the fingerprint are as they were when the seal was written."""
    return seal.is_file() and seal.read_bytes() == _digest(fingerprint, files).encode()


def _digest(fingerprint: str, files: tuple[Path, ...]) -> str:
    return digest_of(fingerprint, [file_crc(file) for file in files])
