"""Downloads of the Bolsa de Valores de Colombia: shares, in two generations, and an index."""

import pyarrow.compute as pc

from solidez.sources.extract import Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.closes import closes
from solidez.sources.request import Request
from solidez.tables.sources import PRICES

# The columns that `prices` lacks mark the format, and help to settle the decimal mark.
_SHARES = {
    "date": ["Fecha"],
    "ticker": ["Nemotécnico"],
    "close": ["Precio cierre"],
    "high": ["Precio máximo", "Precio mayor"],
    "mean": ["Precio promedio ponderado", "Precio medio"],
    "quantity": ["Cantidad"],
}
_INDEX = {"date": ["Fecha"], "close": ["Valor hoy"], "previous": ["Valor ayer"]}


def read_bvc_shares(sheet: Sheet, request: Request) -> list[Extract]:
    """The closes of each ticker in the file."""
    heading = find_heading(sheet, _SHARES, ("date", "ticker", "close", "high"), "date", {})
    if not heading:
        return []
    body = sheet.body(heading)
    rows = closes(body, request)
    if quantity := body.columns.get("quantity"):
        # A zero close is a fault, except where nothing was traded.
        idle = pc.match_substring_regex(quantity.text.fill_null("0"), r"^[0.,]+$")
        untraded = pc.is_in(rows["place"], body.places.filter(idle))
        rows = rows.filter(pc.invert(pc.and_(untraded, pc.equal(rows["close"], 0))))
    return [Extract(PRICES, "a BVC download of share prices", rows, body.notes)]


def read_bvc_index(sheet: Sheet, request: Request) -> list[Extract]:
    """An index's closes. The file does not say which index it is."""
    heading = find_heading(sheet, _INDEX, _INDEX, "date", {})
    if not heading:
        return []
    body = sheet.body(heading)
    rows = closes(body, request, request.ticker())
    return [Extract(PRICES, "a BVC download of an index", rows, body.notes)]
