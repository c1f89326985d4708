"""A workbook with a far cell is refused before it is loaded."""

import io
import struct
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.core.errors import InputError
from solidez.sources.layout import limits, workbook
from solidez.sources.layout.workbook import column_letters, worksheets
from tests.sources.files import refusal, write, xlsx

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
ONE = "<v>1</v>"
FIRST = f'<row r="1"><c r="A1">{ONE}</c></row>'
FAR = f'<row r="60000"><c r="BEX60000">{ONE}</c></row>'
ODS_ONE = '<table:table-cell office:value-type="float" office:value="1"/>'


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def with_rows(rows, stated="", sheets=1, prefixed=False):
    xml = f'<worksheet xmlns="{MAIN}">{stated}<sheetData>{rows}</sheetData></worksheet>'
    if prefixed:
        xml = xml.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns", "xmlns:x")
    book = zipfile.ZipFile(io.BytesIO(xlsx(**{f"H{n}": [[1]] for n in range(sheets)})))
    return zipped({n: xml if "/worksheets/" in n else book.read(n) for n in book.namelist()})


def ods(rows, columns):
    """A value in A1 and another at that row and column, then empty cells to the sheet's end."""
    gap = '<table:table-cell table:number-columns-repeated="{}"/>'.format
    blank = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    table = (
        f"<table:table-row>{ODS_ONE}{gap(16_383)}</table:table-row>{blank(rows - 2, gap(16_384))}"
        f"<table:table-row>{gap(columns - 1)}{ODS_ONE}</table:table-row>"
        + blank(2**20 - rows, gap(16_384))
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:document-content><table:table table:name="H">{table}'
            "</table:table></office:document-content>",
        }
    )


def xlsb(rows, columns):
    """A value in A1 and another at that row and column, in the records of [MS-XLSB]."""

    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + (
            bytes([len(data)]) + data
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    cells = b"".join(
        record(0, struct.pack("<I13x", row)) + record(5, struct.pack("<I4xd", column, 1))
        for row, column in ((0, 0), (rows - 1, columns - 1))
    )
    sheet = record(129) + record(148, bytes(16)) + record(145) + cells + record(146) + record(130)
    listed = record(156, bytes(8) + text("rId1") + text("H"))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'.format
    return zipped(
        {
            "_rels/.rels": link(kind + "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(131) + listed + record(144) + record(157) + record(132),
            "xl/_rels/workbook.bin.rels": link(kind + "worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


FAR_CELLS = {
    "no dimension": with_rows(FIRST + FAR),
    "a dimension that understates": with_rows(FIRST + FAR, '<dimension ref="A1:B2"/>'),
    "r after the style": with_rows(FIRST + FAR.replace("<c ", '<c s="0" ')),
    "single quotes": with_rows(FIRST + FAR.replace('"', "'")),
    "small letters": with_rows(FIRST + FAR.replace("BEX", "bex")),
    "a prefix": with_rows(FIRST + FAR, prefixed=True),
    "cells with no r": with_rows(f'{FIRST}<row r="60000">{"<c/>" * 1505}<c>{ONE}</c></row>'),
    "no r at all": with_rows(
        f"<row><c>{ONE}</c></row>{'<row/>' * 59_998}<row>{'<c></c>' * 1505}<c>{ONE}</c></row>"
    ),
    "one cell down and one across": with_rows(
        f'<row><c r="BEX1">{ONE}</c></row><row><c r="A60000">{ONE}</c></row>'
    ),
    "ods": ods(60_000, 1506),
    "xlsb": xlsb(60_000, 1506),
}


@pytest.fixture
def unloaded(monkeypatch):
    monkeypatch.setattr(workbook, "CalamineWorkbook", None)


@pytest.mark.parametrize("form", FAR_CELLS)
def test_a_far_cell_is_refused_before_loading(tmp_path, unloaded, form):
    error = refusal(write(tmp_path, FAR_CELLS[form]))
    assert error.cause == "90,360,000 cells are above the limit of 50,000,000"
    assert "row 60,000 and column BEX" in error.place


def test_a_far_column_is_refused_before_loading(tmp_path, unloaded):
    content = with_rows(f'{FIRST}<row><c r="XFD900">{ONE}</c></row>')
    error = refusal(write(tmp_path, content))
    assert "limit of 2,000" in error.cause
    assert error.place == "sheet 'H0' reaches row 900 and column XFD"


def test_the_sheets_add_up(tmp_path, unloaded):
    content = with_rows(FIRST + FAR.replace("60000", "20000"), sheets=2)
    assert "limit of 50,000,000" in refusal(write(tmp_path, content)).cause


@pytest.mark.parametrize(
    "content",
    [
        with_rows(
            f"<row><c>{ONE}</c></row><row/><row><c/><c>{ONE}</c></row>"
            '<row r="1048576"><c r="XFC1048576" s="0"/><c r="XFD1048576" s="0"></c></row>',
            '<dimension ref="A1:XFD1048576"/>',
        ),
        ods(3, 2),
        xlsb(3, 2),
    ],
    ids=["xlsx", "ods", "xlsb"],
)
def test_far_cells_with_no_value_do_not_count(tmp_path, content):
    (sheet,) = worksheets(write(tmp_path, content))
    assert sheet.head == [["1", ""], ["", ""], ["", "1"]]


@given(st.lists(st.tuples(st.integers(1, 2**20), st.integers(1, 2**14)), min_size=1, max_size=4))
def test_exactly_the_sheets_above_the_limits_are_refused(cells):
    rows, columns = map(max, zip(*cells, strict=True))
    xml = "".join(f'<row><c r="{column_letters(c - 1)}{r}">{ONE}</c></row>' for r, c in cells)
    sheets = {"sheet1.xml": f"<sheetData>{xml}</sheetData>".encode()}
    if rows * columns > limits.SHEET_CELLS or columns > limits.COLUMNS:
        with pytest.raises(InputError, match="above the limit"):
            workbook._check_extent(sheets, {})
    else:
        workbook._check_extent(sheets, {})
