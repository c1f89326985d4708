"""Errors that a user can cause and mend. The command line prints them with no traceback."""

from dataclasses import dataclass


class SolidezError(Exception):
    """Something went wrong, and the message says what to do about it."""


class UsageError(SolidezError):
    """The command or the settings are wrong."""


class StoreError(SolidezError):
    """The store or the warehouse cannot be read or written."""


@dataclass
class InputError(SolidezError):
    """A file cannot be read. Whoever knows the file's name puts it in front of the message."""

    cause: str
    remedy: str = ""
    place: str = ""
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        where = [
            self.place,
            self.column and f"column {self.column!r}",
            self.value and f"value {self.value!r}",
        ]
        located = ": ".join(filter(None, [", ".join(filter(None, where)), self.cause]))
        return f"{located}. {self.remedy}".strip()
