"""What the price exports share: typed closes, and the proof that they are daily."""

from calendar import SUNDAY
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from solidez.errors import InputError
from solidez.sources.layout.dates import Plausible
from solidez.sources.layout.records import decide_notation, typed_rows
from solidez.sources.layout.sheet import Body
from solidez.sources.request import Request
from solidez.tables.sources import PRICES

# Far above the price of any share or index of the BVC.
_HIGHEST_CLOSE = 1e7


def closes(
    body: Body, request: Request, ticker: str | None = None, plausible: Plausible | None = None
) -> pa.Table:
    """The rows that have a close. Exports leave it empty on a day with no trading."""
    notation = decide_notation(PRICES, body, request.layout, plausible)
    rows = typed_rows(PRICES, body, notation, {"ticker": ticker} if ticker else None)
    if not_daily(rows["date"].to_pylist()):
        raise InputError(
            "the prices are weekly or monthly, or Excel has swapped their days and months",
            "Download the daily prices, and do not save them in Excel.",
        )
    huge = pc.greater(rows["close"], _HIGHEST_CLOSE).combine_chunks()
    # One stray price is for validation to name.
    if huge.true_count > huge.false_count:
        body.columns["close"].refuse(
            huge,
            "most prices are far too high: Excel seems to have dropped their decimal mark",
            "Use the file as it was downloaded, without saving it in Excel.",
        )
    return rows.filter(pc.is_valid(rows["close"]))


def not_daily(days: Sequence[date]) -> bool:
    """A weekly or monthly export puts the period's last close on its first day.

    The first days of one month, with day and month swapped, also fall a month apart.
    """
    distinct = sorted(set(days))
    return len(distinct) > 1 and (
        len({day.day for day in distinct}) == 1
        or all(day.weekday() == SUNDAY for day in distinct)
        or (len(distinct) > 3 and all((b - a).days % 7 == 0 for a, b in pairwise(distinct)))
    )
