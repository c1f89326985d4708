"""Investing.com's export of historical prices, in English or Spanish. It names no ticker."""

from dataclasses import replace
from datetime import date

from solidez.sources.extract import Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.readers.closes import closes
from solidez.sources.request import Request
from solidez.sources.settings import DateOrder
from solidez.tables.sources import PRICES

_COLUMNS = ("date", "last", "open", "high", "low", "change")
_EDITIONS: dict[str, tuple[DateOrder, tuple[str, ...]]] = {
    "English": ("mdy", ("Date", "Price", "Open", "High", "Low", "Change %")),
    "Spanish": ("dmy", ("Fecha", "Último", "Apertura", "Máximo", "Mínimo", "% var.")),
}


def read_investing(sheet: Sheet, request: Request) -> list[Extract]:
    """The closes, under the ticker that the user gave."""
    for language, (order, headings) in _EDITIONS.items():
        spellings = {name: [heading] for name, heading in zip(_COLUMNS, headings, strict=True)}
        if heading := find_heading(sheet, spellings, _COLUMNS, "date", {}):
            return [_extract(sheet, heading, language, order, request)]
    return []


def _extract(
    sheet: Sheet, heading: Heading, language: str, usual: DateOrder, request: Request
) -> Extract:
    def plausible(order: DateOrder, days: list[date]) -> bool:
        # Daily dates are in doubt only when all fall in the first twelve days of one month.
        return order == usual and (max(days) - min(days)).days < 12

    ticker = request.ticker()
    body = sheet.body(heading)
    body = replace(body, columns={**body.columns, "close": body.columns["last"]})
    rows = closes(body, request, ticker, plausible)
    return Extract(PRICES, f"an Investing.com export in {language}", rows, body.notes)
