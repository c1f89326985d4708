"""Reads the downloads of the Bolsa de Valores de Colombia (BVC): shares, and an index."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from solidez.sources.extract import Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Body, Sheet
from solidez.sources.readers.closes import (
    carried,
    closes,
    export,
    nameless_export,
    with_figure,
    without,
)
from solidez.sources.request import ReadRequest

# The columns that `prices` lacks identify the format, and help to decide the decimal mark.
_SHARES = {
    "date": ["Fecha"],
    "ticker": ["Nemotécnico", "Nemo"],
    "close": ["Precio cierre", "PRECIOCIERRE"],
    "high": ["Precio máximo", "Precio mayor", "Precio max", "PRECIOMAX"],
    "mean": ["Precio promedio ponderado", "Precio medio", "Precio prom", "PRECIOPROM"],
    "quantity": ["Cantidad"],
}
_INDEX = {"date": ["Fecha"], "close": ["Valor hoy"], "previous": ["Valor ayer"]}


def read_bvc_shares(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """The closes of each ticker in the file."""
    needed = ("date", "ticker", "close", "high")
    heading = find_heading(sheet, _SHARES, needed, "date", request.layout.columns)
    if not heading:
        return []
    body = sheet.body(heading)
    rows = closes(body, request)
    extract = export("a BVC download of share prices", rows, body.notes)
    return [replace(extract, rows=without(rows, _untraded(rows, body)))]


def _untraded(rows: pa.Table, body: Body) -> set[str]:
    """Return the places of days with no trade. The BVC repeats their close or writes zero."""
    if "quantity" not in body.columns:
        return set()
    places, still = set(rows["place"].to_pylist()), carried(rows)
    traded = with_figure(body.columns["quantity"])
    if not traded and places - still:
        # Closes that move with no quantity on any day are an index's.
        return set(rows.filter(pc.equal(rows["close"], 0))["place"].to_pylist())
    return places - traded - (with_figure(body.columns["high"]) - still)


def read_bvc_index(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """An index's closes. The file does not say which index it is."""
    heading = find_heading(sheet, _INDEX, _INDEX, "date", {})
    if not heading:
        return []
    return [nameless_export("a BVC download of an index", sheet.body(heading), request)]
