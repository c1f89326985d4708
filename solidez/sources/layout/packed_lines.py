"""Restores a CSV file that Excel opened with the wrong delimiter and saved as a workbook.

Each line is then in one cell. If a line contains Excel's own delimiter, such as a decimal comma,
it is also cut across several columns.
"""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout.cells import cell_text
from solidez.sources.layout.margins import Row
from solidez.sources.layout.sheet import HEAD_ROWS
from solidez.sources.layout.text import DELIMITERS

_FIGURE = re.compile(r"[-+($ ]*\d[\d.,/: -]*[)%]?")
# Marks a piece that Excel read as a number: the 05 of 6,05 and the 5 of 6,5 both become 5.
_ALTERED = "\ue000"
_USE_THE_CSV = "Use the CSV file as it was downloaded, without saving it in Excel."


class AlteredDigitsError(InputError):
    """Excel may have changed the digits of one column. The other columns can still be read."""


@dataclass(frozen=True)
class PackedLines:
    """The lines of CSV, split into values. Each line keeps its row of the sheet."""

    grid: list[list[str]]
    widths: list[int]
    """How many values each line has."""
    width: int
    """The most common number of values in a line."""

    def check_widths(self, headings: Sequence[str], data: Sequence[Row], prefix: str) -> None:
        """Refuse a line whose number of values does not match the headings."""
        named = max((index + 1 for index, cell in enumerate(headings) if cell), default=0)
        for number, cells in data:
            width = self.widths[number - 1]
            if width != self.width or width < named or any(cells[named:]):
                cause = f"the row is a line of CSV with {width} values under {named} headings"
                raise InputError(cause, _USE_THE_CSV, f"{prefix} {number}")


def packed_lines(grid: Sequence[Sequence[object]]) -> PackedLines | None:
    """Split the sheet's lines of CSV, or return None if it is an ordinary sheet."""
    sample = [cells for cells in grid[:HEAD_ROWS] if any(cell != "" for cell in cells)]
    start = min((next(i for i, c in enumerate(cells) if c != "") for cells in sample), default=0)
    if _has_remarks([_pieces(cells, start) for cells in sample]):
        grid, sample = ([cells[: start + 1] for cells in rows] for rows in (grid, sample))
    pieces = [_pieces(cells, start) for cells in sample]
    for delimiter in DELIMITERS:
        if width := _width(pieces, delimiter):
            lines = [_split(_pieces(cells, start), delimiter) for cells in grid]
            widths = list(map(len, lines))
            widest = max(widths)
            return PackedLines([v + [""] * (widest - len(v)) for v in lines], widths, width)
    return None


def check_digits(heading: str, values: Sequence[object], places: pa.Array) -> None:
    """Refuse a column in which Excel may have changed a number."""
    for row, value in enumerate(values):
        if isinstance(value, _Altered):
            raise AlteredDigitsError(
                "Excel cut this line of CSV at a comma inside a number, and may have dropped "
                "zeros from the digits after it",
                _USE_THE_CSV,
                places[row].as_py(),
                heading,
            )


class _Altered(str):
    pass


def _pieces(cells: Sequence[object], start: int) -> Sequence[object]:
    filled = [index for index, cell in enumerate(cells) if cell != ""]
    return cells[min(start, filled[0]) : filled[-1] + 1] if filled else []


def _has_remarks(rows: Sequence[Sequence[object]]) -> bool:
    """Whether a column of words, with its own heading, was added beside whole lines."""
    beside = [piece for row in rows for piece in row[1:]]
    return (
        bool(rows)
        and len(rows[0]) > 1
        and all(isinstance(piece, str) and not re.search(r"[\d,;|]", piece) for piece in beside)
        and all(len(re.findall("[,;|]", str(row[0]))) > 1 for row in rows)
    )


def _width(rows: Sequence[Sequence[object]], delimiter: str) -> int:
    """Return the number of values in a line, or 0 if this delimiter does not split the rows."""
    opened = [row for row in rows if isinstance(row[0], str) and delimiter in row[0]]
    # Labels hold commas too, so a comma counts only where most rows are one cell.
    if len(opened) < 2 or (delimiter == "," and 2 * sum(len(r) > 1 for r in opened) > len(opened)):
        return 0
    lines = [_split(row, delimiter) for row in opened]
    figured = [values for values in lines if any(map(_FIGURE.fullmatch, values))]
    # A title or a footer is one cell with no delimiter, and counts neither way.
    tabular = len(opened) + sum(len(row) > 1 for row in rows if row not in opened)
    worded = any(re.search(r"[^\W\d]", "".join(values)) for values in lines)
    if not figured or not worded or 3 * len(figured) < tabular or 4 * len(opened) < len(rows):
        return 0
    width = Counter(map(len, figured)).most_common(1)[0][0]
    return width if width > 1 else 0


def _split(pieces: Sequence[object], delimiter: str) -> list[str]:
    texts = [_text(pieces, index) for index in range(len(pieces))]
    line = (";" if delimiter == "," else ",").join(texts)
    # Excel takes UTF-8 for Windows-1252, and shows Último as Ãšltimo.
    if not line.isascii():
        line = _ALTERED.join(map(_redecoded, line.split(_ALTERED))).lstrip("\ufeff")
    values = [line]
    if line.count('"') % 2 == 0:
        with suppress(csv.Error):
            values = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [_Altered(v.replace(_ALTERED, "")) if _ALTERED in v else v for v in values]


def _text(pieces: Sequence[object], index: int) -> str:
    piece = pieces[index]
    if isinstance(piece, str):
        return piece
    text = cell_text(piece)
    # Between two commas of one number there are always three digits: 3,055,200.00.
    if 0 < index < len(pieces) - 1 and re.fullmatch(r"\d{1,3}", text):
        return text.zfill(3)
    return text + _ALTERED if len(pieces) > 1 else text


def _redecoded(text: str) -> str:
    # Windows-1252 leaves five bytes undefined, which Excel keeps as they are.
    with suppress(UnicodeError):
        return b"".join(c.encode("latin-1" if c < "\u0100" else "cp1252") for c in text).decode()
    return text
