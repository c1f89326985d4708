"""Reads the records of a JSON file one at a time, so that a large export fits in memory."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any, TextIO

from solidez.core.errors import InputError
from solidez.sources.layout import limits
from solidez.sources.layout.containers import NotTabularError

# No record is longer than this, and nor is an export's description of its columns.
VALUE_CHARACTERS = 4 * limits.MIB
USE_THE_CSV = (
    "Download the data as CSV, or with `solidez fetch` if it is the SFC's. "
    "If the file holds no data, take it out of the inbox."
)
_START = re.compile(r'\s*(\[\s*([\[\]{"]|[-\d.]+\s*,|$)|\{\s*(["}]|$))')
_SPACE = re.compile(r"\s*")
_AGAIN = "Download it again, and put it in the inbox unchanged."


def is_json(start: str) -> bool:
    """Whether a text starts like JSON, and not like a title or a heading in brackets."""
    return bool(_START.match(start))


def other_json() -> NotTabularError:
    """The error for JSON in a form that the portal does not write."""
    cause = "the file is JSON, but neither a list of records nor the portal's rows.json export"
    return NotTabularError(cause, USE_THE_CSV)


class JsonRecords:
    """The items of a JSON list. The list is the whole document, or its member `data`."""

    def __init__(self, file: TextIO) -> None:
        self.members: dict[str, Any] | None = None
        """The document's other members, if it is an object. Complete after the last item."""
        self._file, self._text, self._position, self._ended = file, "", 0, False
        self._line = 1
        self._decode = json.JSONDecoder(
            object_pairs_hook=self._record, parse_constant=_constant
        ).raw_decode

    def __iter__(self) -> Iterator[Any]:
        if self._takes("{"):
            self.members = {}
            for _ in self._until("}"):
                name = self._value()
                if not isinstance(name, str) or not self._takes(":"):
                    raise self._fault(self._position)
                if name == "data" and self._takes("["):
                    yield from (self._value() for _ in self._until("]"))
                else:
                    self.members[name] = self._value()
        elif self._takes("["):
            yield from (self._value() for _ in self._until("]"))
        if self._next():
            raise InputError(
                "the JSON ends here, but the file goes on",
                "Save each download in a file of its own, or give the data as CSV.",
                self._place(self._position),
            )

    def _until(self, end: str) -> Iterator[None]:
        """Stop before each item of a list or an object, and pass its end."""
        if self._takes(end):
            return
        yield
        while self._takes(","):
            yield
        if not self._takes(end):
            raise self._fault(self._position)

    def _next(self) -> str:
        """The next character after any space, with enough text in hand for a whole value."""
        while True:
            if space := _SPACE.match(self._text, self._position):
                self._position = space.end()
            if self._ended or len(self._text) - self._position >= VALUE_CHARACTERS:
                return self._text[self._position : self._position + 1]
            self._line += self._text.count("\n", 0, self._position)
            more = self._file.read(2 * VALUE_CHARACTERS)
            self._text, self._position = self._text[self._position :] + more, 0
            self._ended = len(more) < 2 * VALUE_CHARACTERS

    def _takes(self, mark: str) -> bool:
        found = self._next() == mark
        self._position += found
        return found

    def _value(self) -> Any:
        self._next()
        try:
            value, self._position = self._decode(self._text, self._position)
        except json.JSONDecodeError as error:
            unclosed = error.msg.startswith("Unterminated string")
            raise self._fault(len(self._text) if unclosed else error.pos) from None
        return value

    def _record(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            cause = "a JSON record has the same field twice"
            raise InputError(cause, _AGAIN, self._place(self._position))
        return record

    def _fault(self, position: int) -> InputError:
        """Say why the text cannot be read from here on, without quoting it."""
        if re.compile(r"[\w.+\\-]*\s*").fullmatch(self._text, position):
            if not self._ended:
                return other_json()
            cause = "the JSON stops before its end, so the file is truncated"
            return InputError(cause, _AGAIN, self._place(position))
        return InputError("the JSON is damaged", _AGAIN, self._place(position))

    def _place(self, position: int) -> str:
        line = self._line + self._text.count("\n", 0, position)
        return f"line {line}"


def _constant(name: str) -> float | None:
    """Python writes a missing number as NaN."""
    return None if math.isnan(number := float(name)) else number
