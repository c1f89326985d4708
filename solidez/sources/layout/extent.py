"""Finds how far the cells of a zipped workbook reach, without loading it.

calamine takes memory for every cell up to the furthest filled one, so one stray cell can cost
gigabytes. The size that a sheet states is no guide: it may be absent, too small or too large.
"""

import re
from collections.abc import Iterator
from functools import cache

Extent = tuple[int, int]
"""A number of rows, and a number of columns."""

_TAG = rb"<(?:[\w.-]+:)?"
_ATTRIBUTES = rb"""((?:\s(?:[^>"'/]+|"[^"]*"|'[^']*')*+)?)"""
_ROW_OR_CELL = re.compile(_TAG + rb"(row|c)" + _ATTRIBUTES + rb"(/>|>\s*</|>)")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']\$?([A-Za-z]*)\$?(\d+)""")
_ANY_REFERENCE = re.compile(rb"r(?<=\sr)\s*=")
_USUAL_CELL = re.compile(rb'<c r="([A-Z]{1,3})([1-9]\d{0,6})"')
_ODS_TAG = re.compile(_TAG + rb"(table|table-row|(?:covered-)?table-cell)" + _ATTRIBUTES + rb"/?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["'](\d+)""")
_ODS_FILLED = re.compile(rb":(?:[a-z]+-)?(?:value|value-type|formula)\s*=")
_XLSB_ROW, _XLSB_CELLS = 0, {*range(2, 12), 62}


def xlsx_bound(xml: bytes) -> Extent | None:
    """Quickly return an extent that holds every cell, or None unless the sheet is a usual one."""
    if b"sheetData" not in xml:
        return None
    if not _ANY_REFERENCE.search(xml):
        # So the SFC exports its loans. Each row and each cell then follows the last.
        cells = (row.count(b"<c") + row.count(b":c") for row in xml.split(b"row>"))
        return xml.count(b"<row") + xml.count(b":row"), max(cells)
    if b":c " in xml or b":c>" in xml:
        return None
    letters, digits, position = b"Z", b"999", 0
    while beyond := _cell_beyond(letters, digits).search(xml, position):
        position = beyond.start()
        if not (cell := _USUAL_CELL.match(xml, position)):
            return None
        letters = max(letters, cell[1][:1].ljust(len(cell[1]), b"Z"), key=_column_number)
        digits = max(digits, cell[2][:1].ljust(len(cell[2]), b"9"), key=int)
    return int(digits), _column_number(letters)


def xlsx_cells(xml: bytes) -> Iterator[Extent]:
    """Yield the row and column of each filled cell. One with no reference follows the last."""
    row = column = 0
    for tag in _ROW_OR_CELL.finditer(xml):
        stated = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(stated[2]) if stated else row + 1, 0
            continue
        column = _column_number(stated[1]) if stated else column + 1
        if tag[3] == b">":
            yield int(stated[2]) if stated else row, column


def xlsb_cells(records: bytes) -> Iterator[Extent]:
    """Yield the row and column of each filled cell. A record is its type, its size and its data."""
    row = position = 0
    while position < len(records):
        kind, position = _varint(records, position)
        size, position = _varint(records, position)
        index = int.from_bytes(records[position : position + 4], "little") + 1
        if kind == _XLSB_ROW:
            row = index
        elif kind in _XLSB_CELLS:
            yield row, index
        position += size


def ods_sheets(xml: bytes) -> Iterator[Extent]:
    """Yield the extent of each sheet. One tag may stand for many equal rows or cells."""
    row = column = rows = columns = 0
    for tag in _ODS_TAG.finditer(xml):
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"table":
            if row:
                yield rows, columns
            row = rows = columns = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if _ODS_FILLED.search(tag[2]):
                rows, columns = row, max(columns, column)
    yield rows, columns


def furthest(cells: Iterator[Extent]) -> Extent:
    """The extent that holds these cells."""
    rows = columns = 0
    for row, column in cells:
        if row > rows or column > columns:
            rows, columns = max(rows, row), max(columns, column)
    return rows, columns


def _cell_beyond(letters: bytes, digits: bytes) -> re.Pattern[bytes]:
    """Match any cell but those up to a bound such as `BZ3999`."""
    column = rb"[A-%c][A-Z]{%d}|[A-Z]{0,%d}" % (letters[0], len(letters) - 1, len(letters) - 1)
    row = rb"\d{1,%d}|[1-%c]\d{%d}" % (len(digits) - 1, digits[0], len(digits) - 1)
    return re.compile(rb'<c(?! r="(?:%b)(?:%b)")[\s/>]' % (column, row))


@cache
def _column_number(letters: bytes) -> int:
    codes = letters.upper()[::-1]
    return sum((code - ord("A") + 1) * 26**power for power, code in enumerate(codes))


def _varint(records: bytes, position: int) -> tuple[int, int]:
    """A number of up to four bytes with seven bits in each, and the position after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte, position = records[position], position + 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, position
