"""Writes small files in each form, and reads them back."""

import csv
import io
from datetime import date

import pytest
import xlsxwriter
import xlwt

from solidez.core.errors import InputError
from solidez.sources.extract import extract_schema
from solidez.sources.reading import open_source
from solidez.sources.settings import SourceSettings


def read(path, ticker=None, **settings):
    """The extracts by table name."""
    with open_source(path, SourceSettings(**settings), ticker=ticker) as extracts:
        assert all(e.rows.schema == extract_schema(e.table) for e in extracts)
        return {extract.table.name: extract for extract in extracts}


def column(path, name, **options):
    (extract,) = read(path, **options).values()
    return extract.rows[name].to_pylist()


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    assert caught.value.remedy
    return caught.value


def write(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def delimited(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def xlsx(**sheets):
    content = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(content, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return content.getvalue()


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Hoja1"), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value, *[dated] * isinstance(value, date))
    book.save(content)
    return content.getvalue()
