"""Income accounts, which accumulate through a period, as yearly figures."""

import numpy as np
import pandas as pd

from solidez.core.months import add_months
from solidez.models.capital.margin import months_accumulated

_SHORTEST_SPAN = 6
"""Fewer months than this say too little of a year."""


def period_months(sheets: pd.DataFrame) -> pd.Series:
    """The months that each row's income covers: since January, unless a June closing shows."""
    return months_accumulated(sheets).fillna(sheets["month"].dt.month).astype(float)


def annual_return(period_return: pd.Series, months: pd.Series) -> pd.Series:
    """The SFC's rule: (1 + r)^(12 / months) - 1.

    A loss beyond the whole base cannot be compounded, and is scaled in proportion instead.
    """
    compounded = (1 + period_return).clip(lower=0) ** (12 / months) - 1
    return pd.Series(compounded).where(period_return > -1, period_return * 12 / months)


def recent_flow(rows: pd.DataFrame, column: str, month: pd.Timestamp) -> pd.DataFrame:
    """By bank, the `amount` of an income account in the last twelve months, and its `months`.

    Where a balance sheet that this needs is absent, the period before is added to the present one.
    From six months on the present one stands alone, unless it is a loss that is slower than that of
    the two together. `rows` has month, bank, `months` and the column.
    """
    rows = rows.loc[rows["month"] >= add_months(month, -24), ["bank", "month", "months", column]]
    known = {(bank, when): (amount, int(n)) for bank, when, n, amount in rows.dropna().values}
    banks = [bank for bank, when in known if when == month]
    found = [_recent(known, bank, month) for bank in banks]
    return pd.DataFrame(found, pd.Index(banks, dtype="str"), ["amount", "months"], dtype=float)


def _recent(
    known: dict[tuple[str, pd.Timestamp], tuple[float, int]], bank: str, month: pd.Timestamp
) -> tuple[float, int]:
    amount, span = known[bank, month]
    while span < 12 and (closed := known.get((bank, add_months(month, -span)))):
        excess = span + closed[1] - 12
        year_ago = known.get((bank, add_months(month, -12)))
        if excess > 0 and year_ago and year_ago[1] == excess:
            return amount + closed[0] - year_ago[0], 12
        still_losing = closed[0] / closed[1] < amount / span < 0
        if excess > 0 and span >= _SHORTEST_SPAN and not still_losing:
            break
        amount, span = amount + closed[0], span + closed[1]
    return amount, span


def yearly_pace(flow: pd.DataFrame) -> pd.Series:
    """A `recent_flow` for a year. One bad January is not multiplied by twelve, but by two."""
    return pd.Series(flow["amount"] * 12 / np.maximum(flow["months"], _SHORTEST_SPAN))
