"""The balance sheets that await confirmation. Validation warns of them."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.lending import KEY, in_system
from solidez.models.reorganisations.breaks import MATERIAL, latest_break
from solidez.models.soundness.income import period_months

CHECKED = ["total_assets", "equity"]
USED = [*KEY, *CHECKED, "net_income", "interest_income", "paid_in_capital"]
"""The columns of `balance_sheets` that decide whether one is doubtful."""
# A new lender has ample equity, and multiplies its size. Tenfold is more likely a slipped digit.
_NEW_LENDERS_EQUITY, _NEW_LENDERS_GROWTH = 0.25, 10


def unexplained_jumps(
    sheets: pd.DataFrame, events: pd.DataFrame, assets_limit: float, equity_limit: float
) -> pd.DataFrame:
    """Find the jumps from each entity's previous balance sheet that nothing explains.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`, with the columns `USED`.
    events : DataFrame
        The result of `with_known`.
    assets_limit, equity_limit : float
        The largest factor by which each may change in up to a year.

    Returns
    -------
    DataFrame
        By month and bank, the factor by which `total_assets` and `equity` changed, where it is
        doubtful, and else NaN. A balance sheet with either factor is doubtful.

    Notes
    -----
    A reorganisation explains any jump. The reported income explains one in equity, and so does a
    rise in paid-in capital. Equity of zero or less is never doubted, lest an insolvency be hidden.
    The next balance sheet settles a doubt if it agrees with the doubtful one or the one before it.
    """
    rows = sheets[USED].assign(span=period_months(sheets)).set_index(KEY).sort_index()
    months = pd.DatetimeIndex(rows.index.get_level_values("month"))
    rows["number"] = 12 * months.year + months.month
    event = latest_break(rows.index, events).dt
    rows["event"] = 12 * event.year + event.month
    limits = pd.Series([assets_limit, equity_limit], CHECKED)
    last, earlier = (_jumps(rows, rows.groupby("bank").shift(n), limits) for n in (1, 2))
    follows_jump = last.notna().any(axis=1).groupby("bank").shift(fill_value=False)
    return last.mask(follows_jump & earlier.isna().all(axis=1), axis=0)


def _jumps(now: pd.DataFrame, before: pd.DataFrame, limits: pd.Series) -> pd.DataFrame:
    gap = now["number"] - before["number"]
    is_new = before["equity"] > _NEW_LENDERS_EQUITY * before["total_assets"]
    paid_in = (now["paid_in_capital"] - before["paid_in_capital"]).clip(lower=0).fillna(0)
    explained = {"total_assets": 0, "equity": _income_between(now, before, gap) + paid_in}
    factors = {}
    for name in CHECKED:
        new, old = (rows[name].where(rows[name] > 0) for rows in (now, before))
        limit = limits[name] ** (gap / 12).clip(lower=1)
        rise = limit.mask(is_new, limit.clip(lower=_NEW_LENDERS_GROWTH))
        low, high = np.minimum(old, old + explained[name]), np.maximum(old, old + explained[name])
        jumped = ((new * limit < low) | (new > rise * high)) & ~(now["event"] > before["number"])
        factors[name] = np.maximum(new / old, old / new).where(jumped)
    return pd.DataFrame(factors)


def _income_between(now: pd.DataFrame, before: pd.DataFrame, gap: pd.Series) -> pd.Series:
    """Where the later accounts do not cover a month, an earlier loss is taken to have gone on."""
    counted = before["net_income"].fillna(0).where(gap < now["span"], 0)
    uncovered = (gap - now["span"].where(now["net_income"].notna(), 0)).clip(lower=0)
    pace = (before["net_income"] / before["span"]).clip(upper=0).fillna(0)
    return (now["net_income"] - counted).fillna(0) + pace * uncovered


def doubtful_sheets(sheets: pd.DataFrame, jumps: pd.DataFrame) -> pd.Series:
    """Say which entities' figures are doubtful, and in which months the system's are.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`.
    jumps : DataFrame
        The result of `unexplained_jumps` for them.

    Returns
    -------
    Series of bool
        By month and bank, with `system` in every month. The system is doubtful if its published
        total is, or if doubtful entities have, or just had, a material share of assets or equity.
    """
    doubtful = jumps.notna().any(axis=1)
    sizes = sheets[in_system(sheets["bank"])].set_index(KEY)[CHECKED].sort_index()
    sizes = pd.DataFrame(np.fmax(sizes, sizes.groupby("bank").shift())).clip(lower=0)
    at_stake = sizes.mul(doubtful.reindex(sizes.index), axis=0).groupby("month").sum()
    material = (at_stake > MATERIAL * sizes.groupby("month").sum()).any(axis=1)
    system = material.to_frame("doubtful").assign(bank=SYSTEM).set_index("bank", append=True)
    return pd.concat([doubtful, system["doubtful"]]).groupby(KEY).any()
