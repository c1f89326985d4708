"""Text from files, made harmless for a terminal and for a spreadsheet."""

import os
import re
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TextIO

# C0 without tab and line feed, DEL, C1, the separators of lines, and the bidirectional controls.
_CONTROLS = r"\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069"
_IN_TEXT, _IN_A_LINE = re.compile(f"[{_CONTROLS}]"), re.compile(rf"[\t\n{_CONTROLS}]")
_SIGNS = r"[=+\-@\uff1d\uff0b\uff0d\uff20]"
_NEGATIVE = r"-[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?%?"
# Excel in Spanish splits a line at semicolons, whatever the quotes, so a cell can start there too.
_FORMULA = re.compile(
    rf'\A(?!{_NEGATIVE}\Z)(?=[\t\r]|\s*{_SIGNS})|(?<=[;\t\n])(?!{_NEGATIVE}\Z)(?="*{_SIGNS})'
)


def printable(text: str) -> str:
    r"""The text with each control character spelled out, but for line feeds and tabs.

    Examples
    --------
    >>> print(printable("Banco\x1b[2J"))
    Banco\x1b[2J
    """
    return _IN_TEXT.sub(_spelled, text)


def one_line(text: str) -> str:
    """As `printable`, with line feeds and tabs spelled out too, so that it forges no row."""
    return _IN_A_LINE.sub(_spelled, text)


def no_formula(text: str) -> str:
    """The text with an apostrophe wherever a spreadsheet would start a formula.

    Examples
    --------
    >>> print(no_formula("=1+1"), no_formula("-1.5"))
    '=1+1 -1.5
    """
    return _FORMULA.sub("'", text)


def _spelled(control: re.Match[str]) -> str:
    return control[0].encode("unicode_escape").decode()


class _Guarded:
    """A stream that takes no control characters, whoever writes to it."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(printable(text))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        # Rich writes to this attribute if there is one. Typer's help needs that for its colours,
        # but its errors quote the arguments, which may be files' names.
        if name == "rich_proxied_file" and not _IN_TEXT.search(" ".join(sys.argv)):
            return unguarded(self.stream)
        return getattr(self.stream, name)


def guard_streams() -> None:
    """From now on, `print`, logs and tracebacks write only what `printable` returns."""
    sys.stdout, sys.stderr = _Guarded(sys.stdout), _Guarded(sys.stderr)


@contextmanager
def guarding_streams() -> Iterator[None]:
    """As `guard_streams`, for a while."""
    streams = sys.stdout, sys.stderr
    guard_streams()
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams


def unguarded(stream: Any) -> TextIO:
    """The stream under every guard and progress bar, for a writer that cleans its own text."""
    if isinstance(stream, _Guarded):
        return unguarded(stream.stream)
    inner = getattr(stream, "rich_proxied_file", None)
    return stream if inner is None else unguarded(inner)


@cache
def relay(name: str) -> int:
    """A file descriptor for other programs, whose lines go to `stdout` or `stderr` as printable."""
    reading, writing = os.pipe()

    def copy() -> None:
        with os.fdopen(reading, encoding="utf-8", errors="backslashreplace") as lines:
            for line in lines:
                # A closed terminal must not stop the reading, or the programs would block.
                with suppress(OSError, ValueError):
                    print(printable(line), end="", file=getattr(sys, name), flush=True)

    threading.Thread(target=copy, daemon=True).start()
    return writing
