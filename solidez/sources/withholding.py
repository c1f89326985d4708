"""Keeps the confidential cells of loan and payment records out of errors and notes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from solidez.core.errors import InputError


class Quoting(str):
    """A message that quotes a cell. Its attribute `bare` is the same message without the cell."""

    bare: str

    def __new__(cls, text: str, bare: str = "") -> Self:
        made = super().__new__(cls, text)
        made.bare = bare
        return made


def unquoted(text: str) -> str:
    """Return the message without the cell that it quotes, if it quotes one."""
    return text.bare if isinstance(text, Quoting) else text


@contextmanager
def withholding() -> Iterator[None]:
    """Remove cell values from any error raised in the block, including a library's error."""
    try:
        yield
    except InputError as error:
        raise replace(error, cause=unquoted(error.cause), value="") from None
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise
        cause = f"the file cannot be read ({type(error).__name__})"
        raise InputError(cause, "Download it again, or save it as CSV.") from None
