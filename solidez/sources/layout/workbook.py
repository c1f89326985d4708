"""Excel workbooks, read with calamine."""

import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

import pyarrow as pa
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from solidez.core.errors import InputError
from solidez.sources.layout import extent, limits
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.containers import DOWNLOAD_AGAIN
from solidez.sources.layout.margins import Row
from solidez.sources.layout.packed_lines import PackedLines, check_digits, packed_lines
from solidez.sources.layout.sheet import Sheet

_WORKSHEET = re.compile(rb"<(?:\w+:)?worksheet\b")
_ODS_SHEETS = "content.xml"
_ERROR_TYPE, _TEXT_TYPE = b' t="e"', b' t="str"'


class Worksheet(Sheet):
    """One sheet of a workbook. It is loaded on first use."""

    def __init__(self, workbook: CalamineWorkbook, name: str) -> None:
        self._workbook = workbook
        self.name = name
        self.prefix = f"sheet {name!r}, row"

    @cached_property
    def _stored(self) -> list[list]:
        with _refusing_damage():
            sheet = self._workbook.get_sheet_by_name(self.name)
            last_row, last_column = sheet.end or (0, 0)
            limits.check_shape(last_row + 1, last_column + 1, f"sheet {self.name!r}")
            return sheet.to_python(skip_empty_area=False)

    @cached_property
    def _packed(self) -> PackedLines | None:
        return packed_lines(self._stored)

    def rows(self) -> Iterator[Row]:
        """Return every row, all of the same width. Cells that hold lines of CSV are split."""
        return enumerate(self._packed.grid if self._packed else self._stored, start=1)

    def cells(self, heading: str, values: Sequence[object], places: pa.Array) -> Cells:
        """Some of this sheet's values, as a column."""
        if not self._packed:
            return super().cells(heading, values, places)
        check_digits(heading, values, places)
        return Cells.from_text(heading, pa.array(values, pa.string()), places)

    def check_widths(self, headings: Sequence[str], data: Sequence[Row]) -> None:
        """Refuse a line of CSV whose values may be under the wrong headings."""
        if self._packed:
            self._packed.check_widths(headings, data, self.prefix)


def worksheets(path: Path) -> list[Worksheet]:
    """The sheets of an xls, xlsx, xlsb or ods file, whatever its name."""
    limits.check_size("the workbook", path.stat().st_size, limits.WORKBOOK_BYTES)
    content = path.read_bytes()
    with _refusing_damage():
        if content.startswith(b"PK"):
            content = _prepared(content)
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
    sheets = workbook.sheets_metadata
    return [Worksheet(workbook, s.name) for s in sheets if s.typ == SheetTypeEnum.WorkSheet]


def column_letters(index: int) -> str:
    """Excel's name for the column at an index from 0."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _prepared(content: bytes) -> bytes:
    """Refuse a zipped workbook that is too large, and turn cells such as `#DIV/0!` into text."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limits.check_size("the unpacked workbook", size, limits.WORKBOOK_BYTES)
        names = archive.namelist()
        sheets = {name: archive.read(name) for name in names if _holds_cells(archive, name)}
        _check_extent(sheets, _titles(archive))
        # calamine reads an error as an empty cell, which may mean 0.
        faulty = {n for n, part in sheets.items() if not n.endswith(".bin") and _ERROR_TYPE in part}
        if not faulty - {_ODS_SHEETS}:
            return content
        copy = BytesIO()
        with zipfile.ZipFile(copy, "w") as retyped:
            for name in names:
                part = sheets.pop(name, None) or archive.read(name)
                retyped.writestr(
                    name, part.replace(_ERROR_TYPE, _TEXT_TYPE) if name in faulty else part
                )
    return copy.getvalue()


def _holds_cells(archive: zipfile.ZipFile, name: str) -> bool:
    if name == _ODS_SHEETS or re.fullmatch(r"(?i)xl.worksheets.[^/\\]+\.(xml|bin)", name):
        return True
    with archive.open(name) as part:
        return bool(_WORKSHEET.search(part.read(4096)))


def _check_extent(sheets: Mapping[str, bytes], titles: Mapping[str, str]) -> None:
    """Refuse sheets that reach too far. All of them are in memory at once, so they add up."""
    bounds = [extent.xlsx_bound(part) for part in sheets.values()]
    known = [bound for bound in bounds if bound and bound[1] <= limits.COLUMNS]
    if len(known) == len(bounds) and sum(map(math.prod, known)) <= limits.SHEET_CELLS:
        return
    total = 0
    for name, part in sheets.items():
        title = titles.get(PurePosixPath(name).name)
        sheet = f"sheet {title!r}" if title else "a sheet"
        for rows, columns in _extents(name, part):
            reach = f"row {rows:,} and column {column_letters(max(columns - 1, 0))}"
            limits.check_shape(rows, columns, f"{sheet} reaches {reach}")
            total += rows * columns
    limits.check_cells(total, "all the sheets together")


def _extents(name: str, part: bytes) -> Iterable[extent.Extent]:
    if name == _ODS_SHEETS:
        return extent.ods_sheets(part)
    cells = extent.xlsb_cells if name.endswith(".bin") else extent.xlsx_cells
    return [extent.furthest(cells(part))]


def _titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of each sheet of an xlsx file, by the name of its part. It is only for messages."""
    try:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    except (KeyError, ElementTree.ParseError):
        return {}
    parts = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    return {
        parts.get(value, ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("the workbook has a password", "Save a copy without one.") from None
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise InputError("the workbook is truncated or damaged", DOWNLOAD_AGAIN) from error
