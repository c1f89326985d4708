"""Keeps the cells of loan and payment records out of what a reader says of their file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from solidez.core.errors import InputError


class Quoting(str):
    """A cause or a note that quotes a cell, with the words that do for it where none may show."""

    bare: str

    def __new__(cls, text: str, bare: str = "") -> Self:
        made = super().__new__(cls, text)
        made.bare = bare
        return made


def unquoted(text: str) -> str:
    """The cause or note without the cell that it quotes, if it quotes one."""
    return text.bare if isinstance(text, Quoting) else text


@contextmanager
def withholding() -> Iterator[None]:
    """Lets out no cell: not as an error's value, in its cause, or in a library's own message."""
    try:
        yield
    except InputError as error:
        raise replace(error, cause=unquoted(error.cause), value="") from None
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise
        cause = f"the file cannot be read ({type(error).__name__})"
        raise InputError(cause, "Download it again, or save it as CSV.") from None
