"""Turns columns of cells into the rows of a declared table.

`decide_notation` looks at whole columns. `typed_rows` then serves for any batch of them.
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
from solidez.tables.sources import MACRO, STRESS_SCENARIOS

_NUMERIC_TYPES = ("DOUBLE", "BIGINT")
_MODALITY_NAMES = {
    **{modality: modality for modality in MODALITIES},
    **dict.fromkeys(("comercial", "comerciales"), "commercial"),
    "consumo": "consumer",
    **dict.fromkeys(("vivienda", "hipotecario", "hipotecaria", "mortgage"), "housing"),
    **dict.fromkeys(("microcredito", "microcreditos", "micro credito", "microcredit"), "micro"),
}


@dataclass(frozen=True)
class Notation:
    """How a file writes its dates, and the numbers of each column."""

    order: DateOrder
    marks: Mapping[str, DecimalMark]


def numeric_columns(table: SourceTable) -> list[str]:
    """The columns that have a decimal mark to decide."""
    return [column.name for column in table.columns if column.type in _NUMERIC_TYPES]


def decide_notation(
    table: SourceTable, body: Body, layout: FileLayout, plausible: Plausible | None = None
) -> Notation:
    """From the settings, else the cells. Columns that the table lacks count as more numbers."""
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
    """The rows in `extract_schema(table)`. `fixed` fills columns that the file lacks."""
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
    """Converts each distinct label once. A `party` to a payment or a debt is never a total."""
    encoded = cells.text.dictionary_encode()
    _check_digits(cells, encoded.dictionary)
    labels = [convert(label) for label in _whole(encoded.dictionary).to_pylist()]
    if party and any(totals := [label.casefold() in TOTALS for label in labels]):
        cause = "this is a total, and would count as one more bank"
        cells.refuse(pa.array(totals).take(encoded.indices), cause, "Delete the row.")
    return pa.array(labels, pa.string()).take(encoded.indices)


def _check_digits(cells: Cells, ids: pa.Array) -> None:
    """Excel writes a long id as 1,23457E+15, which makes different ids equal."""
    # Searching the bytes of all ids at once costs a large file next to nothing.
    if ord("+") in bytes_of(ids):
        cells.refuse(
            pc.match_substring_regex(cells.text, r"^\d([.,]\d+)?[eE]\+\d\d$"),
            "Excel took this id for a number, and dropped its last digits",
            "Use the file as it was exported, or import the column into Excel as text.",
        )


def _tidy(label: str) -> str:
    """Labels that look the same are the same, however accents and spaces are stored."""
    return " ".join(normalize("NFC", label).split())


def _bank_id(text: str) -> str:
    text = _tidy(text)
    # Taken for one more bank, the total would be counted twice.
    if text.casefold() in (SYSTEM, "sistema"):
        return SYSTEM
    # A sheet formatted with thousands marks throughout shows 1007 as 1.007.
    grouped = re.fullmatch(r"(\d\d?)[., ](\d{3})(?:[.,]00?)?", text)
    return grouped[1] + grouped[2] if grouped and entity_type(grouped[1] + grouped[2]) else text


def parse_ids(cells: Cells) -> pa.Array:
    """The cells as text, less the `.0` that an id gains by passing through a float."""
    return _whole(cells.text)


def _whole(text: pa.Array) -> pa.Array:
    codes, ends = bytes_of(text), (".0", ",0", ".00", ",00")
    if not any(ord(end[0]) in codes and pc.any(pc.ends_with(text, end)).as_py() for end in ends):
        return text
    return pc.replace_substring_regex(text, r"^(\d+)[.,]00?$", r"\1")


def parse_modalities(cells: Cells) -> pa.Array:
    """The cells as modalities, from their English or Spanish names."""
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
