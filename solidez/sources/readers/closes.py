"""What the readers of prices share: converting closes, finding the ticker and trading days."""

from calendar import SUNDAY
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.dates import Plausible
from solidez.sources.layout.records import decide_notation, typed_rows
from solidez.sources.layout.sheet import Body
from solidez.sources.readers.price_meaning import (
    AS_A_SERIES,
    HIGHEST_CLOSE,
    HIGHEST_RATE,
    IN_PESOS,
    unlike_its_closes,
)
from solidez.sources.readers.securities import are_different, is_listed, security_named
from solidez.sources.request import WITHOUT_TICKER, ReadRequest
from solidez.tables.sources import PRICES

_ADJUSTED = (
    "the closes have fractions of a cent, so they seem adjusted for dividends, which understates "
    "past market values. Download them unadjusted (in yfinance, auto_adjust=False)"
)


def closes(
    body: Body, request: ReadRequest, ticker: str | None = None, plausible: Plausible | None = None
) -> pa.Table:
    """Convert the rows that have a close. Refuse prices that are not daily or are far too high."""
    notation = decide_notation(PRICES, body, request.layout, plausible)
    rows = typed_rows(PRICES, body, notation, {"ticker": ticker} if ticker else None)
    if not_daily(rows["date"].to_pylist()):
        raise InputError(
            "the prices are weekly or monthly, or Excel has swapped their days and months",
            "Download the daily prices, and do not save them in Excel.",
        )
    huge = pc.greater(rows["close"], HIGHEST_CLOSE).combine_chunks()
    # Validation reports single wrong prices, so only a majority refuses the file.
    if huge.true_count > huge.false_count:
        body.columns["close"].refuse(
            huge,
            "most prices are far too high: Excel seems to have dropped their decimal mark",
            "Use the file as it was downloaded, without saving it in Excel.",
        )
    return rows.filter(pc.is_valid(rows["close"]))


def export(described: str, rows: pa.Table, notes: tuple[str, ...] = ()) -> Extract:
    """Make an extract of a publisher's closes, dated by their last day."""
    return Extract(PRICES, described, rows, notes, issued=pc.max(rows["date"]).as_py())


def nameless_export(
    described: str, body: Body, request: ReadRequest, plausible: Plausible | None = None
) -> Extract:
    """Read a file that contains no ticker. The user's settings or the file's name give it."""
    security = None if request.has_ticker else security_named(request.names[0])
    ticker = security.ticker if security else request.ticker()
    rows = closes(body, request, ticker, plausible)
    if security and len(rows):
        usual = median(rows["close"].to_pylist())
        if not security.lowest <= usual <= security.highest:
            raise request.no_ticker(
                f"the file's name suggests {ticker}, which has never been near {usual:,.2f}"
            )
        described += f", taken for {ticker} by the file's name"
    return export(described, rows, body.notes)


def ticker_for(named: str, request: ReadRequest, *, alone: bool = True) -> str:
    """Return the user's ticker for a file's only security, and else the one that the file gives."""
    if not (alone and request.has_ticker):
        return named
    if are_different(named, ticker := request.ticker()):
        cause = f"the ticker {ticker} cannot be applied: the file holds the closes of {named}"
        raise InputError(cause, WITHOUT_TICKER)
    return ticker


def checked_column(rows: pa.Table, ticker: str, request: ReadRequest) -> pa.Table:
    """Return one column's closes, unless they are impossible for a known security."""
    values = rows["close"].to_pylist()
    if is_listed(ticker) and (why := unlike_its_closes(ticker, values, stated=request.has_ticker)):
        raise InputError(why, IN_PESOS, rows["place"][0].as_py())
    return rows


def refuse_yields(rows: pa.Table, volume: Cells | None) -> None:
    """Refuse low values with no volume. A cheap share has a volume, and no index is so low."""
    values = rows["close"].to_pylist()
    if values and median(values) < HIGHEST_RATE and not (volume and with_figure(volume)):
        raise InputError(
            f"the values are near {median(values):.2f} and have no volume, "
            "so they are a yield or a rate, and not a share's price",
            AS_A_SERIES,
        )


def with_figure(cells: Cells) -> set[str]:
    """The places of the cells that hold a number other than zero."""
    return set(cells.places.filter(pc.match_substring_regex(cells.text, "[1-9]")).to_pylist())


def carried(rows: pa.Table) -> set[str]:
    """Return the places of closes that show no change: a zero, a ticker's first, or a repeat."""
    before: dict[str, float] = {}
    found = set()
    for row in rows.sort_by("date").to_pylist():
        if row["close"] in (0, before.get(row["ticker"], row["close"])):
            found.add(row["place"])
        if row["close"]:
            before[row["ticker"]] = row["close"]
    return found


def without(rows: pa.Table, places: set[str]) -> pa.Table:
    """Return the rows that are not at these places."""
    return rows.filter(pc.invert(pc.is_in(rows["place"], pa.array(places, pa.string()))))


def traded_days(rows: pa.Table, volume: Cells | None) -> pa.Table:
    """Drop days with no volume and a repeated close. Keep all days if none has a volume."""
    traded = with_figure(volume) if volume else None
    return without(rows, carried(rows) - traded) if traded else rows


def adjusted_note(rows: pa.Table) -> tuple[str, ...]:
    """Return a note if Yahoo's closes seem to be adjusted for dividends."""
    # Yahoo keeps prices in single precision, which is good to 6e-8 of the price.
    prices = rows["close"].to_pylist()
    adjusted = any(abs(close - round(close, 2)) > 1e-7 * close + 1e-6 for close in prices)
    return (_ADJUSTED,) if adjusted else ()


def not_daily(days: Sequence[date]) -> bool:
    """Whether the dates are a week or a month apart.

    Weekly and monthly exports date each period's last close by its first day, so they cannot be
    used. The first days of one month also look monthly if day and month are swapped.
    """
    distinct = sorted(set(days))
    return len(distinct) > 1 and (
        len({day.day for day in distinct}) == 1
        or all((day + timedelta(days=1)).day == 1 for day in distinct)
        or all(day.weekday() == SUNDAY for day in distinct)
        or (len(distinct) > 3 and all((b - a).days % 7 == 0 for a, b in pairwise(distinct)))
        or (len(distinct) > 3 and all(26 <= (b - a).days <= 35 for a, b in pairwise(distinct)))
    )


def left_out(headings: Sequence[str]) -> tuple[str, ...]:
    """Return a note on the columns that do not hold prices, if there are any."""
    note = (
        f"columns left out, which hold no share prices: {', '.join(headings)}. Give a macro series "
        "a file of its own, and a share the plain layout of prices. Delete any other column"
    )
    return (note,) if headings else ()
