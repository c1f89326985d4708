"""Reads prices whose heading is the ticker.

Any table of daily figures has this shape, so both headings and values must look like prices.
"""

import re
from calendar import SATURDAY
from dataclasses import replace
from datetime import date
from itertools import pairwise
from statistics import median

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError
from solidez.sources.entries import entry_to_paste
from solidez.sources.extract import Extract
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.records import decide_notation, typed_rows
from solidez.sources.layout.sheet import Body, Sheet
from solidez.sources.readers.closes import (
    adjusted_note,
    checked_column,
    closes,
    left_out,
    ticker_for,
    traded_days,
)
from solidez.sources.readers.price_fields import (
    NO_CLOSE,
    has_vendor_code,
    is_change,
    is_field,
    names_another_field,
)
from solidez.sources.readers.price_meaning import (
    AS_A_SERIES,
    HIGHEST_RATE,
    IN_PESOS,
    could_be_closes,
    names_a_rate,
    names_another_series,
    usual_move,
)
from solidez.sources.readers.price_titles import (
    other_measure,
    other_subject,
    other_unit,
    says_prices,
    says_shares,
)
from solidez.sources.readers.securities import (
    INDEX,
    bvc_ticker,
    is_listed,
    is_not_in_pesos,
    is_surely_listed,
)
from solidez.sources.readers.ticker_headings import (
    TickerHeadings,
    ticker_headings,
)
from solidez.sources.request import ReadRequest
from solidez.tables.sources import PRICES

BY_TICKER = "prices with one column per ticker"
"""The name of the format."""
_TICKER = re.compile(r"\^?[^\W\d_][^\W_]*(\.\w+)*")
# Above any yield, and any bond's price.
_PLAINLY_A_SHARE = 300


def read_ticker_columns(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read a table with a column of dates and one column of closes for each ticker."""
    table = _table(sheet, request)
    if not table:
        return []
    names, sure = table.names, _is_sure(table, request)
    if request.has_ticker and len(names) == 1:
        _refuse_rate(*names.values())
    in_capitals = all(map(_is_symbol, names.values()))
    try:
        body = table.body()
        if _objection(table, body, request):
            return []
        own = {at: _one_column(body, at) for at in names}
        kept = _with_closes(names, own, request)
        unfit = [at for at in names if at not in kept]
        figures = [at for at in unfit if not _only_words(own[at].columns["close"])]
        if not kept or (figures and not sure):
            return []
        # A monthly table of series may have the index among them.
        if (figures or not sure) and not _are_daily(own[min(kept)], request):
            return []
        alone = len(kept) == 1 and all(is_field(names[at]) for at in figures)
        tickers = {at: ticker_for(_ticker(table, at), request, alone=alone) for at in kept}
        _refuse_repeats(list(tickers.values()))
        parts = {at: _closes(own[at], request, ticker) for at, ticker in tickers.items()}
    except InputError:
        # If nothing shows that these are prices, let another reader report the problem.
        if sure or in_capitals:
            raise
        return []
    like_tickers = in_capitals or says_shares([request.names[0], sheet.name, *body.margins])
    if not (sure or _values_convince(list(parts.values()), list(kept.values()), like_tickers)):
        return []
    notes = body.notes + left_out([names[at].upper() for at in unfit])
    if of_yahoo := [parts[at] for at in kept if names[at].upper().endswith(".CL")]:
        notes += adjusted_note(pa.concat_tables(of_yahoo))
    volumes = {at: body.columns[str(volume)] for at, volume in table.volumes.items()}
    rows = pa.concat_tables(traded_days(part, volumes.get(at)) for at, part in parts.items())
    return [Extract(PRICES, BY_TICKER, rows, notes)]


def not_closes(sheet: Sheet, request: ReadRequest) -> InputError | None:
    """Explain why a table that looks like share prices was not read."""
    table = _table(sheet, request)
    if not table:
        return None
    # Any other table is probably a macro series, which `unnamed_series` explains.
    alike = [is_listed(n) or _is_symbol(n) or names_another_field(n) for n in table.names.values()]
    if not request.has_ticker and 2 * sum(alike) <= len(alike):
        return None
    try:
        error = _objection(table, table.body(), request)
    except InputError:
        return None
    priced = _is_sure(table, request) or says_prices([*table.titles, request.names[0]])
    return error if priced else None


def _table(sheet: Sheet, request: ReadRequest) -> TickerHeadings | None:
    table = None if request.layout.columns else ticker_headings(sheet)
    return table if table and (_is_sure(table, request) or _may_be_prices(table)) else None


def _is_sure(table: TickerHeadings, request: ReadRequest) -> bool:
    return request.has_ticker or any(map(is_surely_listed, table.names.values()))


def _is_symbol(name: str) -> bool:
    return name.isupper() and bool(_TICKER.fullmatch(name))


def _ticker(table: TickerHeadings, at: int) -> str:
    """Return a column's ticker. `BOGOTA.CL` keeps its suffix, which stored rows have."""
    heading = "".join(table.sheet.head[table.row][at : at + 1])
    as_it_is = re.fullmatch(r"(?i)[A-Z0-9]+\.CL", heading)
    return heading.upper() if as_it_is else bvc_ticker(table.names[at])


def _may_be_prices(table: TickerHeadings) -> bool:
    """Judge from the first rows only. Repeated days suggest confidential records, not prices."""
    days, names = table.first_days(), table.names.values()
    return 3 * len(set(days)) > 2 * len(days) and not any(map(names_another_series, names))


def _objection(table: TickerHeadings, body: Body, request: ReadRequest) -> InputError | None:
    """Return an error if the headings, titles or names show that these are not closes in pesos."""
    names = list(table.names.values())
    if all(map(names_another_field, names)):
        return InputError(
            f"the heading {names[0]!r} is not that of a close as traded, and no other is",
            NO_CLOSE,
        )
    # The first rows of the margins are the titles and any upper row of headings.
    footer = body.margins[sum(map(any, table.sheet.head[: table.row])) :]
    if said := other_unit([*table.titles, *footer]):
        return InputError(
            f"the table says {said[:120]!r}, so its figures are not closes in pesos",
            "Give closing prices in pesos. If they are such, delete that remark. " + AS_A_SERIES,
        )
    if request.has_ticker:
        return None
    labels = [table.sheet.name, request.names[0]]
    said = other_unit(labels) or other_measure([*table.titles, *labels, *footer])
    # Tickers as headings imply market data, but banks' names could be above any figures.
    if not any(_is_symbol(name) or name.endswith((" CB", " Equity")) for name in names):
        said = said or other_subject(table.titles)
    if not said:
        return None
    # The entry's ticker must be one of those that the table then gives.
    first = max(table.names, key=lambda at: _likeness(table.names[at], body.columns[str(at)]))
    return InputError(
        f"the figures may not be closes in pesos: the title, sheet or name says {said[:120]!r}",
        f"{AS_A_SERIES} If it does hold closes in pesos, paste this into solidez.toml:"
        + entry_to_paste("prices", request.names[0], ticker=_ticker(table, first)),
    )


def _likeness(name: str, cells: Cells) -> tuple[bool, bool, bool]:
    """A key that sorts the columns most like a share's last."""
    unlike = _only_words(cells) or _in_percent(cells) or names_another_field(name)
    return not unlike, is_listed(name), not names_another_series(name)


def _refuse_rate(heading: str) -> None:
    if names_a_rate(heading) and (is_change(heading) or not names_another_field(heading)):
        raise InputError(
            f"the heading {heading!r} is that of a yield, a rate or a return, and not of a price",
            f"If it holds closes, head it `close`. {AS_A_SERIES}",
        )


def _refuse_repeats(tickers: list[str]) -> None:
    if repeated := sorted({ticker for ticker in tickers if tickers.count(ticker) > 1}):
        raise InputError(f"two columns are headed {repeated[0]}", "Delete or rename one.")


def _one_column(body: Body, at: int) -> Body:
    """Return the body with one column as `close`, without Bloomberg's `#N/A` texts."""
    cells = body.columns[str(at)]
    text = pc.if_else(pc.match_substring_regex(cells.text, "^#N/A [A-Z]"), None, cells.text)
    return replace(body, columns={**body.columns, "close": replace(cells, text=text)})


def _only_words(cells: Cells) -> bool:
    figures = pc.match_substring_regex(cells.text, r"\d")
    return bool(figures.false_count and not figures.true_count)


def _typed(body: Body, request: ReadRequest) -> pa.Table:
    return typed_rows(PRICES, body, decide_notation(PRICES, body, request.layout), {"ticker": ""})


def _with_closes(
    names: dict[int, str], own: dict[int, Body], request: ReadRequest
) -> dict[int, str]:
    """Choose the columns to read. Known securities are read or refused, but never skipped."""
    kept, values = set(), {}
    # Beside a terminal's bare fields, an unknown heading is one more field.
    of_fields = any(has_vendor_code(name) and is_field(name) for name in names.values())
    for at, name in names.items():
        cells = own[at].columns["close"]
        if _only_words(cells) or names_another_field(name) or is_not_in_pesos(name):
            continue
        if is_listed(name) or (request.has_ticker and len(names) == 1):
            kept.add(at)
        elif not (of_fields or names_another_series(name) or _in_percent(cells)):
            values[at] = _typed(own[at], request)["close"].drop_null().to_pylist()
    among_shares = any(bvc_ticker(names[at]) != INDEX for at in kept) or any(
        found and could_be_closes(found) and median(found) >= _PLAINLY_A_SHARE
        for found in values.values()
    )
    for at, found in values.items():
        adjusted = request.has_ticker or (among_shares and _is_symbol(names[at]))
        if not found or could_be_closes(found, adjusted=adjusted):
            kept.add(at)
    return {at: names[at] for at in sorted(kept)}


def _in_percent(cells: Cells) -> bool:
    return bool(pc.any(pc.ends_with(cells.text, "%")).as_py())


def _closes(body: Body, request: ReadRequest, ticker: str) -> pa.Table:
    """Convert one column. Wrong values under a known security's name refuse the whole table."""
    if _in_percent(body.columns["close"]):
        raise InputError(f"the values of {ticker} are percentages, and not closes", IN_PESOS)
    return checked_column(closes(body, request, ticker), ticker, request)


def _are_daily(body: Body, request: ReadRequest) -> bool:
    days: list[date] = sorted(set(_typed(body, request)["date"].to_pylist()))
    return len(days) < 2 or median((b - a).days for a, b in pairwise(days)) < 7


def _values_convince(parts: list[pa.Table], names: list[str], like_tickers: bool) -> bool:
    """Whether the values clearly are share prices, when no heading is a known security."""
    columns = [values for part in parts if (values := part["close"].to_pylist())]
    high = [median(values) >= HIGHEST_RATE for values in columns]
    if any(name.isascii() and is_listed(name) for name in names):
        return True
    if like_tickers:
        return any(high)
    # Bogotá, with its accent and no bank beside it, is the city.
    if any(map(is_listed, names)):
        return False
    # The headings prove nothing, so the values must behave like shares: weekdays and round prices.
    weekdays = all(day.weekday() < SATURDAY for part in parts for day in part["date"].to_pylist())
    steps = all(v == round(v, 0 if v >= 1000 else 1) for values in columns for v in values)
    calm = all(usual_move(values) < 0.05 for values in columns)
    return len(columns) > 1 and weekdays and steps and calm and all(high)
