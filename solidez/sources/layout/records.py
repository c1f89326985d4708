"""Converts columns of cells into the rows of a declared table.

Call `decide_notation` once, on whole columns. Then call `typed_rows` on each batch.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from unicodedata import normalize

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.entities import MODALITIES, SYSTEM, entity_type
from solidez.sources.extract import extract_schema
from solidez.sources.layout.cells import Cells, by_distinct, bytes_of
from solidez.sources.layout.dates import Plausible, decide_order, parse_dates, parse_times
from solidez.sources.layout.margins import TOTALS
from solidez.sources.layout.numbers import decide_mark, parse_numbers
from solidez.sources.layout.sheet import Body
from solidez.sources.layout.words import fold
from solidez.sources.settings import DateOrder, DecimalMark, FileLayout
from solidez.tables.declaration import Column, SourceTable
from solidez.tables.sources import HOLDING_COMPANY, MACRO, REORGANISATION_KINDS, STRESS_SCENARIOS

_NUMERIC_TYPES = ("DOUBLE", "BIGINT")
_MODALITY_NAMES = {
    **{modality: modality for modality in MODALITIES},
    **dict.fromkeys(("comercial", "comerciales"), "commercial"),
    "consumo": "consumer",
    **dict.fromkeys(("vivienda", "hipotecario", "hipotecaria", "mortgage"), "housing"),
    **dict.fromkeys(("microcredito", "microcreditos", "micro credito", "microcredit"), "micro"),
}
_REORGANISATION_NAMES = {
    **{fold(kind): kind for kind in REORGANISATION_KINDS},
    **dict.fromkeys(("fusion", "absorcion", "fusion por absorcion"), "merger"),
    **dict.fromkeys(("escision", "spinoff"), "spin_off"),
    **dict.fromkeys(("cesion", "cesion de activos y pasivos"), "transfer"),
    **dict.fromkeys(("holding", "matriz"), HOLDING_COMPANY),
}


@dataclass(frozen=True)
class Notation:
    """How a file writes its dates, and the numbers of each column."""

    order: DateOrder
    """The order of day, month and year."""
    marks: Mapping[str, DecimalMark]
    """The decimal mark of each numeric column, by the column's name."""


def numeric_columns(table: SourceTable) -> list[str]:
    """Return the names of the table's numeric columns."""
    return [column.name for column in table.columns if column.type in _NUMERIC_TYPES]


def decide_notation(
    table: SourceTable, body: Body, layout: FileLayout, plausible: Plausible | None = None
) -> Notation:
    """Decide the date order and the decimal marks, from the settings or else from the cells.

    Parameters
    ----------
    table : SourceTable
        The table that the cells will fill.
    body : Body
        Whole columns, or the rows that `survey` kept. It must have the table's time column.
        Columns that the table does not have are used as evidence of the decimal mark.
    layout : FileLayout
        The user's settings. `date_order` and `decimal` override the evidence of the cells.
    plausible : Plausible, optional
        The format's own test, to choose between several valid date orders.

    Returns
    -------
    Notation
        The date order, and a decimal mark for each numeric column of the table that `body` has.

    Raises
    ------
    InputError
        If the dates or numbers are ambiguous, or a column mixes decimal marks.
    """
    cells = body.columns
    numeric = [name for name in numeric_columns(table) if name in cells]
    witnesses = [cells[name] for name in cells if name in numeric or name not in table.names]
    monthly = table.time_column == "month"
    order = layout.date_order or decide_order(
        cells[table.time_column], monthly=monthly, plausible=plausible
    )
    return Notation(order, {n: layout.decimal or decide_mark(cells[n], witnesses) for n in numeric})


def typed_rows(
    table: SourceTable, body: Body, notation: Notation, fixed: Mapping[str, str] | None = None
) -> pa.Table:
    """Convert cells to the types of a table's columns.

    Months become their first day, and modalities get their English names. Amounts are not scaled.

    Parameters
    ----------
    table : SourceTable
        The table to fill.
    body : Body
        The cells, by the names of the table's columns. Other columns are ignored.
    notation : Notation
        The result of `decide_notation`.
    fixed : mapping of str to str, optional
        A constant value for columns that `body` lacks, such as the ticker. Any other missing
        column is NULL.

    Returns
    -------
    pyarrow.Table
        The rows, in `extract_schema(table)`.

    Raises
    ------
    InputError
        If a cell cannot be converted, or a required cell of the key or of `bank` is empty.
    """
    arrays = []
    for column, field in zip(table.columns, table.arrow_schema, strict=True):
        cells = body.columns.get(column.name)
        if cells is None:
            value = pa.scalar((fixed or {}).get(column.name), field.type)
            arrays.append(pa.repeat(value, len(body.places)))
            continue
        values = _typed(table, column, cells, notation)
        if column.required and (column.name in table.key or column.name == "bank"):
            cells.refuse(pc.is_null(values), "the cell is empty", "Fill it in, or delete the row.")
        arrays.append(values)
    return pa.Table.from_arrays([*arrays, body.places], schema=extract_schema(table))


def _typed(table: SourceTable, column: Column, cells: Cells, notation: Notation) -> pa.Array:
    if column.type in _NUMERIC_TYPES:
        in_percent = table in (MACRO, STRESS_SCENARIOS) and column.type == "DOUBLE"
        values = parse_numbers(cells, notation.marks[column.name], percent=in_percent)
        if column.type == "DOUBLE":
            return values
        broken = pc.or_(pc.not_equal(pc.floor(values), values), pc.greater(pc.abs(values), 1e15))
        cells.refuse(broken, "this is not a whole number of a usable size", "Correct the cell.")
        return values.cast(pa.int64())
    match column.name:
        case "month":
            days = parse_dates(cells, notation.order, monthly=True)
            return by_distinct(days, lambda days: pc.floor_temporal(days, unit="month"))
        case "date":
            return parse_dates(cells, notation.order)
        case "time":
            return parse_times(cells)
        case "modality":
            return parse_modalities(cells)
        case "reorganisation":
            return _kinds_of_event(cells)
        case "rating":
            return pc.utf8_upper(cells.text)
        case "bank":
            return _labels(cells, _bank_id)
        case "payer" | "payee" | "lender" | "borrower":
            return _labels(cells, _bank_id, party=True)
        case "name" | "series" | "ticker" | "code" | "guarantee" | "scenario" | "variable":
            return _labels(cells, _tidy)
    _check_digits(cells, cells.text)
    return parse_ids(cells)


def _labels(cells: Cells, convert: Callable[[str], str], *, party: bool = False) -> pa.Array:
    """Convert each distinct label once. With `party`, refuse a total as a counterparty."""
    encoded = cells.text.dictionary_encode()
    _check_digits(cells, encoded.dictionary)
    labels = [convert(label) for label in _whole(encoded.dictionary).to_pylist()]
    if party and any(totals := [label.casefold() in TOTALS for label in labels]):
        cause = "this is a total, and would count as one more bank"
        cells.refuse(pa.array(totals).take(encoded.indices), cause, "Delete the row.")
    return pa.array(labels, pa.string()).take(encoded.indices)


def _kinds_of_event(cells: Cells) -> pa.Array:
    """Convert English or Spanish names to kinds of reorganisation, and refuse any other."""
    names = (name and _REORGANISATION_NAMES.get(fold(name)) for name in cells.text.to_pylist())
    kinds = pa.array(names, pa.string())
    cells.refuse(
        pc.and_(pc.is_valid(cells.text), pc.is_null(kinds)),
        "this is not a kind of reorganisation",
        f"Write {', '.join(REORGANISATION_KINDS)}, or fusión, escisión, cesión, matriz.",
    )
    return kinds


def _check_digits(cells: Cells, ids: pa.Array) -> None:
    """Refuse ids that Excel rounded, such as 1,23457E+15, because different ids become equal."""
    # Searching the bytes of all ids at once is fast, even in a large file.
    if ord("+") in bytes_of(ids):
        cells.refuse(
            pc.match_substring_regex(cells.text, r"^\d([.,]\d+)?[eE]\+\d\d$"),
            "Excel took this id for a number, and dropped its last digits",
            "Use the file as it was exported, or import the column into Excel as text.",
        )


def _tidy(label: str) -> str:
    """Normalise accents and spaces, so that labels that look the same are equal."""
    return " ".join(normalize("NFC", label).split())


def _bank_id(text: str) -> str:
    text = _tidy(text)
    # If the total were read as one more bank, its amounts would be counted twice.
    if text.casefold() in (SYSTEM, "sistema"):
        return SYSTEM
    # A sheet formatted with thousands marks throughout shows 1007 as 1.007.
    grouped = re.fullmatch(r"(\d\d?)[., ](\d{3})(?:[.,]00?)?", text)
    return grouped[1] + grouped[2] if grouped and entity_type(grouped[1] + grouped[2]) else text


def parse_ids(cells: Cells) -> pa.Array:
    """Return the cells as text, without the `.0` that an id gets when it is saved as a float."""
    return _whole(cells.text)


def _whole(text: pa.Array) -> pa.Array:
    codes, ends = bytes_of(text), (".0", ",0", ".00", ",00")
    if not any(ord(end[0]) in codes and pc.any(pc.ends_with(text, end)).as_py() for end in ends):
        return text
    return pc.replace_substring_regex(text, r"^(\d+)[.,]00?$", r"\1")


def parse_modalities(cells: Cells) -> pa.Array:
    """Convert English or Spanish names to modalities. Raise `InputError` for any other name."""
    encoded = cells.text.dictionary_encode()
    names = (fold(name) for name in encoded.dictionary.to_pylist())
    known = [_MODALITY_NAMES.get(n.removeprefix("cartera ").removeprefix("de ")) for n in names]
    modalities = pa.array(known, pa.string()).take(encoded.indices)
    cells.refuse(
        pc.and_(pc.is_valid(cells.text), pc.is_null(modalities)),
        "this is not a modality",
        f"Write {', '.join(MODALITIES)}, or comercial, consumo, vivienda, microcrédito.",
    )
    return modalities
