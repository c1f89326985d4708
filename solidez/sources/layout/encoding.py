"""Turns a file's bytes into text. charset-normalizer says which encoding they are in."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from charset_normalizer import from_bytes

from solidez.core.errors import InputError

# With more to choose from, even cp850, the library takes Spanish for other languages.
_ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_BLOCK_BYTES = 2**16
# Read as Windows-1252, UTF-8's mark and letters would become `ï»¿` and `Ã©`, and rename a bank.
_UTF8 = re.compile(rb"\xef\xbb\xbf|\xc3[\x81\x89\x8d\x91\x93\x9a\xa0-\xbf]")
_REMEDY = (
    "Download it again, or save it as UTF-8. If you know its encoding, give it in a [[files]] "
    'entry of solidez.toml: encoding = "cp850" for MS-DOS, or "mac_roman" for an old Mac.'
)


def encoding_of(path: Path) -> str | None:
    """Return the file's encoding, or None if it is in none of those that users have."""
    # Codes and figures look like noise to the library, so no amount of it rules an encoding out.
    matches = from_bytes(
        _sample(path), cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False
    )
    # Its ranking garbles one short UTF-8 file in a hundred, so accents that are valid there win.
    best = max(matches, key=lambda m: m.encoding == "utf_8" and m.multi_byte_usage, default=None)
    return best.encoding if best else None


def checked(path: Path, encoding: str | None) -> str:
    """Return the result of `encoding_of`, or refuse the file if its accents would be garbled."""
    if not encoding or (encoding == "cp1252" and any(map(_UTF8.search, _blocks(path)))):
        cause = "the text is truncated, mixes UTF-8 with another encoding, or has an unusual one"
        raise InputError(cause, _REMEDY)
    return encoding


@contextmanager
def open_text(path: Path, encoding: str) -> Iterator[TextIO]:
    """Open a file after its byte-order mark. A byte that does not fit raises `InputError`."""
    try:
        with path.open(encoding=encoding, newline="") as file:
            if file.read(1) != "\ufeff":
                file.seek(0)
            yield file
    except UnicodeError:
        cause = f"the text is truncated, or is not {encoding.replace('_', '-')} throughout"
        raise InputError(cause, _REMEDY) from None


def _sample(path: Path) -> bytes:
    """The start of the file, and the block with its first accent, which may come much later."""
    blocks = _blocks(path)
    sample = next(blocks, b"")
    if sample.isascii():
        sample += next((block for block in blocks if not block.isascii()), b"")
    # With an odd byte, a truncated file in UTF-16 would be taken for one that is not text.
    return sample + b"\n" * (len(sample) % 2)


def _blocks(path: Path) -> Iterator[bytes]:
    """The file in blocks that end between two characters, whatever the encoding."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            for _ in range(1_000):
                if block[-2:].isascii():
                    break
                block += file.read(2)
            yield block
