"""A column of cells before conversion, with the position of each cell in its file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError

_BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\ufeff"
# Above this a float no longer tells one whole number from the next.
_EXACT_INTEGERS = 2**53
_RUN = 1000
_ENDS = np.array([b"%03d" % number for number in range(_RUN)])


def cell_text(value: object) -> str:
    """Return a cell as trimmed text. The id 1007, which Excel stores as 1007.0, gives `1007`."""
    if isinstance(value, str):
        return value.strip(_BLANKS)
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_INTEGERS:
        return str(int(value))
    if isinstance(value, timedelta) and timedelta(0) <= value < timedelta(days=1):
        value = (datetime.min + value).time()
    if isinstance(value, time):
        return value.isoformat("seconds")
    return "" if value is None else str(value)


def text_in(cells: Sequence[object], index: int) -> str:
    """Return one cell of a row as text, or an empty string if the row is too short."""
    return cell_text(cells[index]) if index < len(cells) else ""


@dataclass(frozen=True)
class Cells:
    """A column of a sheet, or one batch of that column."""

    heading: str
    text: pa.Array
    """Every cell as trimmed text, or NULL if it is empty. A date cell is in ISO format."""
    places: pa.Array
    """The position of each cell, such as `line 12`, for messages."""
    numbers: pa.Array | None = None
    """The cells that a workbook or Parquet holds as numbers: no decimal mark applies to them."""

    @classmethod
    def from_text(cls, heading: str, text: pa.Array, places: pa.Array) -> "Cells":
        """Make a column from the fields of a text file."""
        if bytes_of(text).min(initial=127) <= ord(" "):
            text = pc.utf8_trim(text, _BLANKS)
        empty = pc.equal(pc.binary_length(text), 0)
        return cls(heading, pc.if_else(empty, None, text) if empty.true_count else text, places)

    @classmethod
    def from_values(cls, heading: str, values: Sequence[object], places: pa.Array) -> "Cells":
        """Make a column from a workbook's cells, which may mix text, numbers and dates."""
        text = pa.array([cell_text(value) or None for value in values], pa.string())
        numbers = [float(v) if _is_number(v) else None for v in values]  # type: ignore[arg-type]
        return cls(heading, text, places, pa.array(numbers, pa.float64()))

    @classmethod
    def from_arrow(cls, heading: str, values: pa.Array, places: pa.Array) -> "Cells":
        """Make a column from a typed Arrow array, such as a column of a Parquet file."""
        if pa.types.is_dictionary(values.type):
            values = values.dictionary_decode()
        if pa.types.is_nested(values.type):
            cause = "the column holds lists or records"
            raise InputError(cause, "Give one value in each cell.", column=heading)
        if pa.types.is_floating(values.type):
            numbers = values.cast(pa.float64())
            numbers = pc.if_else(pc.is_nan(numbers), None, numbers)
            whole = pc.and_(
                pc.equal(pc.floor(numbers), numbers),
                pc.less(pc.abs(numbers), 1.0 * _EXACT_INTEGERS),
            )
            digits = pc.if_else(whole, numbers, None).cast(pa.int64()).cast(pa.string())
            return cls(heading, pc.coalesce(digits, numbers.cast(pa.string())), places, numbers)
        text = values.cast(pa.string())
        if pa.types.is_integer(values.type) or pa.types.is_decimal(values.type):
            return cls(heading, text, places, text.cast(pa.float64()))
        return cls.from_text(heading, text, places)

    def error(self, row: int, cause: str, remedy: str) -> InputError:
        """Return an error that names and quotes the cell in that row."""
        value = (self.text[row].as_py() or "")[:80]
        return InputError(cause, remedy, self.places[row].as_py(), self.heading, value)

    def refuse(self, faulty: pa.Array, cause: str, remedy: str) -> None:
        """Raise `InputError` for the first cell at which `faulty` is true, if there is one."""
        if (row := first(faulty)) is not None:
            raise self.error(row, cause, remedy)


def first(mask: pa.Array) -> int | None:
    """The first row at which the mask is true."""
    row = pc.index(mask, True).as_py()
    return None if row < 0 else row


def by_distinct(text: pa.Array, convert: Callable[[pa.Array], pa.Array]) -> pa.Array:
    """Convert a column by converting each distinct value only once."""
    encoded = text.dictionary_encode()
    return convert(encoded.dictionary).take(encoded.indices)


def numbered(prefix: str, numbers: Sequence[int]) -> pa.Array:
    """Return a place for each row number, such as `line 12`."""
    if isinstance(numbers, range):
        if len(numbers) > _RUN and len(str(numbers[0])) == len(str(numbers[-1])):
            return _numbered_run(prefix, numbers)
        numbers = pa.arange(numbers.start, numbers.stop)
    return pc.binary_join_element_wise(prefix, pa.array(numbers, pa.int64()).cast(pa.string()), " ")


def _numbered_run(prefix: str, numbers: range) -> pa.Array:
    """Build places quickly for consecutive numbers that all have the same number of digits."""
    thousands = range(numbers[0] // _RUN, numbers[-1] // _RUN + 1)
    starts = np.array([f"{prefix} {thousand}".encode() for thousand in thousands])
    places = np.empty((len(starts), _RUN), [("start", starts.dtype), ("end", _ENDS.dtype)])
    places["start"], places["end"] = starts[:, None], _ENDS
    offsets = np.arange(places.size + 1, dtype=np.int32) * places.itemsize
    content = pa.py_buffer(places.view(np.uint8))
    every = pa.StringArray.from_buffers(places.size, pa.py_buffer(offsets), content)
    return every.slice(numbers[0] % _RUN, len(numbers))


def bytes_of(text: pa.Array) -> np.ndarray:
    """Return the array's raw bytes, for fast checks. Non-ASCII bytes are negative.

    If the array is a slice, the result also has the bytes of the cells outside the slice.
    """
    return np.frombuffer(text.buffers()[2] or b"", np.int8)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
