"""Yearly figures from income accounts, which accumulate from the last closing of the books."""

import numpy as np
import pandas as pd

from solidez.core.months import QUARTER
from solidez.models.capital.margin import months_accumulated
from solidez.models.capital.rows import amounts

_SHORTEST_SPAN = 6
"""A period with fewer months than this is too short to represent a year."""


def period_months(sheets: pd.DataFrame) -> pd.Series:
    """The months that each row's income covers: since January, or since a June closing."""
    return months_accumulated(sheets).fillna(sheets["month"].dt.month).astype(float)


def annual_return(period_return: pd.Series, months: pd.Series) -> pd.Series:
    """Annualise a return by compounding, as the SFC does.

    Parameters
    ----------
    period_return : Series
        The return r over the period, as a fraction.
    months : Series
        The length of the period, on the same index.

    Returns
    -------
    Series
        (1 + r)^(12 / months) - 1. A loss of 100% or more cannot be compounded, so it gives r 12 /
        months.
    """
    compounded = (1 + period_return).clip(lower=0) ** (12 / months) - 1
    return pd.Series(compounded).where(period_return > -1, period_return * 12 / months)


def recent_flow(rows: pd.DataFrame, column: str, month: pd.Timestamp) -> pd.DataFrame:
    """Total an income account over the last twelve months, or the nearest period available.

    Parameters
    ----------
    rows : DataFrame
        Columns `month`, `bank`, `months` (from `period_months`) and `column`, for the last two
        years.
    column : str
        The income account, in pesos accumulated since the last closing.
    month : Timestamp
        The first day of the month.

    Returns
    -------
    DataFrame
        By bank, the `amount` in pesos and the `months` that it covers, which may be more or fewer
        than 12. `quarter` is the amount of the last three of those months. It is NaN without the
        balance sheet of three months before, or if there are no other months.

    Notes
    -----
    If the balance sheet of a year before is absent, the whole previous period is added to the
    current one. A current period of six months or more is used alone if that sum would exceed
    twelve months, unless both periods have losses and the earlier monthly loss was larger.
    """
    age = (np.datetime64(month, "M") - rows["month"].to_numpy("datetime64[M]")).astype(int)
    amount, span = amounts(rows, column, "months")
    kept = (age <= 24) & ~np.isnan(amount + span)
    keys = zip(rows["bank"].array[kept].tolist(), age[kept].tolist(), strict=True)
    flows = zip(amount[kept].tolist(), span[kept].astype(int).tolist(), strict=True)
    known = dict(zip(keys, flows, strict=True))
    banks = [bank for bank, months_ago in known if months_ago == 0]
    found = np.array([(*_recent(known, bank), _quarter(known, bank)) for bank in banks], float)
    found = found.reshape(-1, 3)
    found[found[:, 1] <= QUARTER, 2] = np.nan
    return pd.DataFrame(found, pd.Index(banks, dtype="str"), ["amount", "months", "quarter"])


def _quarter(known: dict[tuple[str, int], tuple[float, int]], bank: str) -> float:
    amount, span = known[bank, 0]
    if span < QUARTER and (closed := known.get((bank, span))):
        amount, span = amount + closed[0], span + closed[1]
    earlier, earlier_span = known.get((bank, QUARTER), (0.0, 0)) if span > QUARTER else (0.0, 0)
    return amount - earlier if span - earlier_span == QUARTER else np.nan


def _recent(known: dict[tuple[str, int], tuple[float, int]], bank: str) -> tuple[float, int]:
    """A bank's flow and its months. `known` has those of each balance sheet, by bank and age."""
    amount, span = known[bank, 0]
    while span < 12 and (closed := known.get((bank, span))):
        excess = span + closed[1] - 12
        year_ago = known.get((bank, 12))
        if excess > 0 and year_ago and year_ago[1] == excess:
            return amount + closed[0] - year_ago[0], 12
        still_losing = closed[0] / closed[1] < amount / span < 0
        if excess > 0 and span >= _SHORTEST_SPAN and not still_losing:
            break
        amount, span = amount + closed[0], span + closed[1]
    return amount, span


def yearly_pace(amount: pd.Series, months: pd.Series) -> pd.Series:
    """Scale a `recent_flow` to a year, in pesos. A period under six months counts as six."""
    return pd.Series(amount * 12 / np.maximum(months, _SHORTEST_SPAN))


def years_to_floor(sheets: pd.DataFrame, income: pd.Series, floor: float) -> pd.Series:
    """The years in which a yearly loss takes equity to `floor` of assets. NaN with no loss."""
    spare = (sheets["equity"] - floor * sheets["total_assets"]).clip(lower=0)
    return spare / -income.where(income < 0)
