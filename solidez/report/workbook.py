"""The month's result tables as an Excel workbook."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from solidez.core.entities import OUTSIDE, SYSTEM
from solidez.models.capital.solvency import is_estimate, on_proxy
from solidez.pipeline.plan import State
from solidez.report.anonymous.groups import COUNTS, GROUPS
from solidez.report.anonymous.release import release_of
from solidez.report.data import Progress, ReportData
from solidez.report.editions import REPORT
from solidez.report.language import Language
from solidez.tables.capital import SOLVENCY
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from solidez.tables.declaration import Column, Table, Unit
from solidez.version import __version__

_SHARED_OUT = ("macroprudential", "sweep_capital")
_BANK_COLUMNS = ("bank", "lender", "borrower", "main_lender", "widest_bank", "payer", "payee")
_HEADINGS_ROW = 3
"""Above it are the title, the description and the units."""
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 70
_DAY_ZERO = np.datetime64("1899-12-30")
"""Excel stores a date as the number of days since this one."""
_INK = "#1F3A5F"
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 13, "font_color": _INK},
    "caution": {"bold": True, "font_size": 13, "font_color": "#9C4A00"},
    "aside": {"font_color": "#595959"},
    "unit": {"font_color": "#595959", "italic": True},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK},
    # The prefix keeps `=1+1` as text even after someone edits the cell.
    "text": {"quote_prefix": True},
}


@dataclass(frozen=True)
class _Field:
    """A column of a sheet."""

    heading: str
    values: Sequence[Any]
    number_format: str = ""
    unit: str = ""


def render_workbook(data: ReportData, language: Language) -> bytes:
    """The contents, a sheet for each table with rows in the month, and the columns' meanings."""
    if data.anonymous:
        data = release_of(data).data
    listed = _listed(data)
    frames = {table: rows for _, table in listed if len(rows := data.now(table))}
    if SOLVENCY in frames and not data.anonymous:
        # An estimate must not read as pesos that a bank lacks. The warehouse keeps the figures.
        excess = [name for name in SOLVENCY.names if name.startswith("excess_over")]
        frames[SOLVENCY].loc[is_estimate(frames[SOLVENCY]), excess] = None
    if MACROPRUDENTIAL_CAPITAL in frames and on_proxy(frames[MACROPRUDENTIAL_CAPITAL]).any():
        # On a proxy, the capital asked of a bank only restates the proxy's error.
        for table in (each for each in frames if each.name.startswith(_SHARED_OUT)):
            blank = {column.name: None for column in table.columns if column.type == "DOUBLE"}
            frames[table] = frames[table].assign(**blank, note=language.text("workbook.on_proxy"))
    title = language.text("workbook.title", month=language.month(data.month))
    guide = language.text("workbook.guide", version=__version__)
    if data.anonymous:
        title += f", {language.text('anonymous.title')}"
        parts = ("banner", "empty_cells", "guide")
        guide = " ".join(language.text(f"anonymous.{part}", version=__version__) for part in parts)

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": title})
        book = _Book(workbook, language.text("workbook.synthetic") if data.synthetic else "")
        contents = book.add(
            language.text("workbook.contents"), title, guide, _contents(listed, frames, language)
        )
        for row, (_, table) in enumerate(listed, start=_HEADINGS_ROW + 1):
            if table in frames:
                name = table.name[:_LONGEST_SHEET_NAME]
                heading = f"{table.name}, {language.month(data.month)}"
                fields = _figures(table, frames[table], data, language)
                book.add(name, heading, table.description, fields, last_key=table.key[-1])
                contents.write_url(row, 1, f"internal:'{name}'!A1", string=table.name)
        name = language.text("workbook.columns")
        book.add(name, name, "", _dictionary(list(frames), language))
    return output.getvalue()


def _listed(data: ReportData) -> list[tuple[Progress, Table]]:
    """Each table with its step, by group. An anonymous edition's own tables have no step."""
    # Tables are equal by name, and those of `data` may have fewer columns than the steps'.
    shown = {table: table for table in data.tables}
    listed = [(step, shown[t]) for step in data.progress for t in step.tables if t in shown]
    groups = list(dict.fromkeys(step.group for step, _ in listed))
    listed.sort(key=lambda pair: groups.index(pair[0].group))
    own = Progress(REPORT, REPORT, (), State.DONE)
    return [(own, table) for table in shown if table in (COUNTS, GROUPS)] + listed


def _contents(
    listed: list[tuple[Progress, Table]], frames: dict[Table, pd.DataFrame], language: Language
) -> list[_Field]:
    counts = [len(frames[table]) if table in frames else None for _, table in listed]
    return [
        _Field(language.text("workbook.group"), [step.group for step, _ in listed]),
        _Field(language.text("workbook.table"), [table.name for _, table in listed]),
        _Field(language.text("workbook.rows"), counts, "#,##0"),
        _Field(language.text("workbook.state"), [_state(step, language) for step, _ in listed]),
        _Field(language.text("workbook.description"), [table.description for _, table in listed]),
    ]


def _state(step: Progress, language: Language) -> str:
    early = step.state is State.WAITING and not step.waiting_for
    key = "early" if early else step.state.name.lower()
    return language.text(f"workbook.states.{key}", inputs="; ".join(step.waiting_for))


def _dictionary(tables: list[Table], language: Language) -> list[_Field]:
    pairs = [(table, column) for table in tables for column in table.columns]
    return [
        _Field(language.text("workbook.table"), [table.name for table, _ in pairs]),
        _Field(language.text("workbook.column"), [column.name for _, column in pairs]),
        _Field(language.text("workbook.unit"), [_unit(column, language) for _, column in pairs]),
        _Field(language.text("workbook.description"), [column.description for _, column in pairs]),
    ]


def _figures(
    table: Table, rows: pd.DataFrame, data: ReportData, language: Language
) -> list[_Field]:
    @cache
    def name(bank: str) -> str:
        return language.text(bank) if bank in (SYSTEM, OUTSIDE) else data.name(bank)

    fields = []
    for column in table.columns:
        values = rows[column.name]
        if column.type == "DATE" and values.dtype.kind != "M":
            values = pd.to_datetime(values)
        unit = _unit(column, language)
        fields.append(_Field(column.name, _cells(values), _number_format(column), unit))
        if column.name in _BANK_COLUMNS and not data.anonymous and "name" not in table.names:
            names = [None if bank is None else name(bank) for bank in fields[-1].values]
            fields.append(_Field(f"{column.name}_name", names))
    return fields


def _cells(values: pd.Series) -> list[Any]:
    """The values as Python objects, with None for a missing one and Excel's number for a date."""
    if values.dtype.kind == "M":
        cells = ((values.to_numpy() - _DAY_ZERO) / np.timedelta64(1, "D")).astype(object)
    else:
        cells = values.to_numpy(dtype=object, copy=True)
    cells[pd.isna(values.array)] = None
    return list(cells)


def _number_format(column: Column) -> str:
    """Excel shows these with the reader's own decimal and thousands marks."""
    if column.type == "DATE":
        return "yyyy-mm" if column.name.endswith("month") else "yyyy-mm-dd"
    if column.type == "BIGINT" or column.unit is Unit.PESOS:
        return "#,##0"
    if column.type != "DOUBLE":
        return ""
    if column.unit is Unit.FRACTION and not column.name.endswith(("p_value", "_p")):
        return "0.000%" if column.name.endswith(("std_error", "_se")) else "0.00%"
    return "#,##0.0000"


def _unit(column: Column, language: Language) -> str:
    unit = "percent" if _number_format(column).endswith("%") else column.unit.value
    return language.text(f"workbook.units.{unit}") if unit else ""


class _Book:
    """Lays out every sheet alike."""

    def __init__(self, workbook: xlsxwriter.Workbook, caution: str) -> None:
        self._workbook = workbook
        self._caution = caution
        self._styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def add(
        self, name: str, title: str, about: str, fields: list[_Field], last_key: str = ""
    ) -> Worksheet:
        """A sheet whose headings, and columns up to `last_key`, stay in view."""
        sheet = self._workbook.add_worksheet(name)
        style = self._styles["caution" if self._caution else "title"]
        sheet.write_string(0, 0, f"{self._caution} {title}".strip(), style)
        sheet.write_string(1, 0, about, self._styles["aside"])
        for place, field in enumerate(fields):
            sheet.set_column(place, place, _width(field))
            sheet.write_string(_HEADINGS_ROW - 1, place, field.unit, self._styles["unit"])
            sheet.write_string(_HEADINGS_ROW, place, field.heading, self._styles["heading"])
            self._fill(sheet, place, field)
        sheet.autofilter(_HEADINGS_ROW, 0, _HEADINGS_ROW + len(fields[0].values), len(fields) - 1)
        keys = [field.heading for field in fields].index(last_key) + 1 if last_key else 0
        sheet.freeze_panes(_HEADINGS_ROW + 1, keys)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.repeat_rows(0, _HEADINGS_ROW)
        return sheet

    def _fill(self, sheet: Worksheet, place: int, field: _Field) -> None:
        style = self._style(field.number_format)
        for row, value in enumerate(field.values, start=_HEADINGS_ROW + 1):
            if value is None:
                continue
            if field.number_format:
                sheet.write_number(row, place, value, style)
            elif not isinstance(value, str):
                sheet.write_boolean(row, place, value)
            elif value.startswith("<r>"):
                # XlsxWriter would take it for rich text's XML, and copy it in unescaped.
                sheet.write_rich_string(row, place, value[0], value[1], value[2:], style)
            else:
                sheet.write_string(row, place, value, style)

    def _style(self, number_format: str) -> object:
        if number_format and number_format not in self._styles:
            self._styles[number_format] = self._workbook.add_format({"num_format": number_format})
        return self._styles[number_format or "text"]


def _width(field: _Field) -> int:
    """In characters. Excel shows #### for a number that does not fit."""
    values = [value for value in field.values if value is not None]
    if not field.number_format:
        longest = max((len(str(value)) for value in values), default=0)
    elif field.number_format.startswith("yyyy"):
        longest = len(field.number_format)
    else:
        longest = len(f"{max(map(abs, values), default=0):,.0f}") + len(field.number_format) - 1
    # The heading shares its cell with the filter's button.
    return min(max(longest + 2, len(field.heading) + 4), _WIDEST_COLUMN)
