"""Reads Banco de la República's exports of the COLCAP, whose heading names the index."""

from solidez.sources.extract import Extract
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.closes import closes, export, left_out, ticker_for
from solidez.sources.readers.dated_table import dated_table
from solidez.sources.readers.price_fields import is_change, is_field
from solidez.sources.readers.securities import INDEX, is_index, is_listed
from solidez.sources.readers.ticker_headings import ticker_headings
from solidez.sources.request import ReadRequest


def read_banrep_colcap(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """The index's daily closes, as COLCAP unless the user gave another ticker."""
    table = dated_table(sheet, is_index, request.layout.columns.get("date"))
    if not table:
        return []
    close, *rivals = (at for at, heading in table.headings.items() if is_index(heading))
    others = {at: heading for at, heading in table.headings.items() if at != close}
    # Beside shares, or under its bare ticker, the index is a column of a table of tickers.
    worded = {"indice", "valor", "dato"} & set(fold(table.headings[close]).split())
    if rivals or any(map(is_listed, others.values())) or (not worded and ticker_headings(sheet)):
        return []
    body = table.body({"close": close}, [at for at in others if is_change(others[at])])
    rows = closes(body, request, ticker_for(INDEX, request), table.in_stated_order)
    unread = [text for text in others.values() if not is_field(text) and "colcap" not in fold(text)]
    return [export("Banco de la República's COLCAP", rows, body.notes + left_out(unread))]


def describes_series(sheet: Sheet) -> bool:
    """Whether this is the sheet in which Suameca describes a download. It has no data."""
    return [cells[:1] for cells in sheet.folded_head[:1]] == [["nombre de la serie"]]
