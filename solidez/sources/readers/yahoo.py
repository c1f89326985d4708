"""Reads Yahoo Finance's price history: the export of one ticker, and yfinance's table."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, zip_longest

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.readers.closes import (
    adjusted_note,
    closes,
    export,
    left_out,
    nameless_export,
    refuse_yields,
    ticker_for,
    traded_days,
)
from solidez.sources.readers.field_securities import names_its_security
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.price_fields import has_vendor_code, is_close
from solidez.sources.readers.price_meaning import AS_A_SERIES, names_another_series
from solidez.sources.readers.reheaded import Reheaded
from solidez.sources.readers.securities import bvc_ticker
from solidez.sources.readers.series_listing import unnamed_series
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import ReadRequest
from solidez.tables.sources import PRICES

_NEEDED = ("date", "open", "close", "volume")
_COLUMNS = {**dict.fromkeys(_NEEDED, ()), "ticker": spellings_of(PRICES)["ticker"]}
_FIELDS = {
    *("open", "high", "low", "close", "adj close", "volume"),
    *("dividends", "stock splits", "capital gains", "repaired"),
}
_DATE = ("date", "datetime")


def read_yahoo(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read `Close`, and never `Adj Close`, because a market value needs the traded price."""
    if names_its_security(sheet):
        return []
    heading = find_heading(sheet, _COLUMNS, _NEEDED, "date", {})
    if not heading or "ticker" in heading.columns:
        return []
    body = sheet.body(heading)
    extract = nameless_export("a Yahoo Finance export", body, request)
    refuse_yields(extract.rows, body.columns["volume"])
    rows = traded_days(extract.rows, body.columns["volume"])
    return [replace(extract, rows=rows, notes=body.notes + adjusted_note(extract.rows))]


def read_yfinance(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """The table of `yfinance.download`: a row of fields and one of tickers, in either order."""
    found = _two_rows(sheet)
    if not found:
        return []
    row, time, symbols = found
    if lacking := [symbol for symbol, fields in symbols.items() if "close" not in fields]:
        raise InputError(
            f"there is no Close for {lacking[0]}, and a market value needs the price as traded",
            "Download it with auto_adjust=False, and keep Close.",
        )
    stated = request.has_ticker and len(symbols) == 1
    others = [symbol for symbol in symbols if not stated and names_another_series(symbol)]
    if len(others) == len(symbols):
        cause = f"{others[0]} is not a share or a stock index"
        # A ticker can be given to one symbol only.
        error = request.no_ticker(cause) if len(others) == 1 else InputError(cause, AS_A_SERIES)
        raise unnamed_series(sheet, request) or error
    columns = {f"{f} of {s}": at for s, fields in symbols.items() for f, at in fields.items()}
    heading = Heading(row, {"date": time, **columns}, "date")
    body = Reheaded(sheet, heading).body(heading)
    parts = []
    for symbol in (symbol for symbol in symbols if symbol not in others):
        own = {field: body.columns[f"{field} of {symbol}"] for field in symbols[symbol]}
        ticker = ticker_for(bvc_ticker(symbol), request, alone=stated)
        rows = closes(replace(body, columns={"date": body.columns["date"], **own}), request, ticker)
        if stated and names_another_series(symbol):
            refuse_yields(rows, own.get("volume"))
        parts.append(traded_days(rows, own.get("volume")))
    rows = pa.concat_tables(parts)
    notes = body.notes + left_out(others) + adjusted_note(rows)
    return [export("a yfinance download", rows, notes)]


def _two_rows(sheet: Sheet) -> tuple[int, int, dict[str, dict[str, int]]] | None:
    """The last row of headings, the column of dates, and each symbol's fields by position."""
    filled = [row for row, cells in enumerate(sheet.head) if any(cells)]
    for upper, lower, third in zip(filled, filled[1:], filled[2:], strict=False):
        rows = (sheet.folded_head[row] for row in (upper, lower, third))
        stacks = list(zip_longest(*rows, fillvalue=""))
        time = next((at for at, stack in enumerate(stacks) if _heads_dates(*stack)), None)
        if time is None:
            continue
        for fields, symbols in ((upper, lower), (lower, upper)):
            found = _by_symbol(sheet.folded_head[fields], sheet.head[symbols], time)
            coded = any(map(_is_a_terminals, sheet.folded_head[fields]))
            if found and all(map(_is_symbol, found)) and not coded:
                return third if stacks[time][2] in _DATE else lower, time, found
    return None


def _is_a_terminals(field: str) -> bool:
    return has_vendor_code(field) or (is_close(field) and field not in ("close", "price"))


def _heads_dates(upper: str, lower: str, third: str) -> bool:
    # `reset_index` moves Date up beside the first row. Early versions name neither row.
    unnamed = not lower and (upper in _DATE or (not upper and third in _DATE))
    return unnamed or {upper, lower} == {"price", "ticker"}


def _is_symbol(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_period(cell)


def _by_symbol(fields: list[str], symbols: list[str], time: int) -> dict[str, dict[str, int]]:
    found: dict[str, dict[str, int]] = {}
    for index, (field, symbol) in enumerate(zip(_spread(fields), _spread(symbols), strict=False)):
        if index != time and field in _FIELDS:
            own = found.setdefault(symbol, {})
            if field in ("open", "close", "volume"):
                own.setdefault(field, index)
    return found


def _spread(cells: list[str]) -> Iterator[str]:
    """Repeat a merged heading over its columns. A workbook stores it only in the first one."""
    return accumulate(cells, lambda last, cell: cell or last)
