"""Yahoo Finance's price history, from its site or from yfinance. It names no ticker."""

from solidez.sources.extract import Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.closes import closes
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import Request
from solidez.tables.sources import PRICES

_NEEDED = ("date", "open", "close", "volume")
_COLUMNS = {**dict.fromkeys(_NEEDED, ()), "ticker": spellings_of(PRICES)["ticker"]}
_ADJUSTED = (
    "the closes have fractions of a cent, so they seem adjusted for dividends, which understates "
    "past market values. Download them unadjusted (in yfinance, auto_adjust=False)"
)


def read_yahoo(sheet: Sheet, request: Request) -> list[Extract]:
    """`Close`, never `Adj Close`: a market value needs the price as traded."""
    heading = find_heading(sheet, _COLUMNS, _NEEDED, "date", {})
    if not heading or "ticker" in heading.columns:
        return []
    body = sheet.body(heading)
    rows = closes(body, request, request.ticker())
    prices = rows["close"].to_pylist()
    # Yahoo keeps prices in single precision, which is good to 6e-8 of the price.
    adjusted = any(abs(close - round(close, 2)) > 1e-7 * close + 1e-6 for close in prices)
    notes = (*body.notes, _ADJUSTED) if adjusted else body.notes
    return [Extract(PRICES, "a Yahoo Finance export", rows, notes)]
