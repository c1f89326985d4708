"""Excel workbooks, read with calamine."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from pathlib import Path

import pyarrow as pa
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from solidez.core.errors import InputError
from solidez.sources.layout import limits
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.containers import DOWNLOAD_AGAIN
from solidez.sources.layout.margins import Row
from solidez.sources.layout.packed_lines import PackedLines, check_digits, packed_lines
from solidez.sources.layout.sheet import Sheet

_DIMENSION = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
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
            _check_extent(path)
            content = _with_errors_as_text(content)
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
    sheets = workbook.sheets_metadata
    return [Worksheet(workbook, s.name) for s in sheets if s.typ == SheetTypeEnum.WorkSheet]


def column_letters(index: int) -> str:
    """Excel's name for the column at an index from 0."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


def _check_extent(path: Path) -> None:
    """Refuse a huge sheet early: calamine allocates memory up to the furthest filled cell."""
    with zipfile.ZipFile(path) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limits.check_size("the unpacked workbook", size, limits.WORKBOOK_BYTES)
        for name in archive.namelist():
            with archive.open(name) as part:
                stated = _DIMENSION.search(part.read(4096))
            if stated and _column_number(stated[1]) * int(stated[2]) > limits.SHEET_CELLS:
                # The stated extent also counts cells that have a format and no value.
                rows = columns = 0
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    rows, columns = max(rows, int(cell[2])), max(columns, _column_number(cell[1]))
                limits.check_shape(rows, columns)


def _with_errors_as_text(content: bytes) -> bytes:
    """Turn cells such as `#DIV/0!` into text. calamine reads them as empty, which may mean 0."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        names = archive.namelist()
        sheets = {name for name in names if name.startswith("xl/worksheets/")}
        if not any(_ERROR_TYPE in archive.read(name) for name in sheets):
            return content
        copy = BytesIO()
        with zipfile.ZipFile(copy, "w") as retyped:
            for name in names:
                part = archive.read(name)
                retyped.writestr(
                    name, part.replace(_ERROR_TYPE, _TEXT_TYPE) if name in sheets else part
                )
    return copy.getvalue()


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
