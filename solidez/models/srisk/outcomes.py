"""What the index and a share returned over the horizon that followed a month."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.returns import AdjustedReturns, log_returns, without_carried_closes
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult, Status

Row = dict[str, Any]


def returns_after(
    exchange: Exchange,
    ticker: str,
    months: Iterable[pd.Timestamp],
    actions: pd.DataFrame,
    settings: SriskSettings,
) -> Iterator[Row | None]:
    """Measure the returns of the index and a share over the horizon after each month.

    Parameters
    ----------
    exchange : Exchange
        The prices known at the time of the backtest.
    ticker : str
        The share class.
    months : iterable of Timestamp
        The first day of each month. The horizon starts at the month's last close.
    actions : DataFrame
        The table `corporate_actions`.
    settings : SriskSettings
        Gives `horizon`, and the limits on gaps and jumps.

    Yields
    ------
    dict or None
        For each month, `market_return`, the share's `outcome` and a `status`. Returns are
        arithmetic, as fractions. If the share's prices are unusable, a `note` replaces `outcome`.
        None means that the horizon has not passed, or the index has a gap or an unconfirmed jump.
    """
    index = exchange.listing(settings.market)
    share = without_carried_closes(exchange.listing(ticker), index, settings)
    days, in_index, in_share = np.intersect1d(
        index.dates, share.dates, assume_unique=True, return_indices=True
    )
    # `lrmes` already reports a factor that is not positive, so here that return is only left out.
    actions = actions.assign(factor=actions["factor"].where(actions["factor"] > 0))
    whole = log_returns(index, np.arange(len(index.dates)), actions, settings)
    market = log_returns(index, in_index, actions, settings)
    own = log_returns(share, in_share, actions, settings)
    gaps = np.diff(index.dates) > np.timedelta64(settings.max_gap_days, "D")
    for month in months:
        end = (np.datetime64(month, "M") + 1).astype("datetime64[D]") - 1
        start = np.searchsorted(index.dates, end, "right") - 1
        horizon = slice(start, start + settings.horizon)
        if (
            horizon.stop >= len(index.dates)
            or _jump(whole, horizon, settings)
            or gaps[horizon].any()
        ):
            yield None
            continue
        due = index.dates[horizon.stop]
        first, last = np.searchsorted(days, np.array([end, due]), "right") - 1
        both = slice(first, last)
        if last == first or due - days[last] > np.timedelta64(settings.max_idle_days, "D"):
            reason = NoResult(Status.STOPPED_TRADING, f"{ticker} has no close near {due}.")
        elif jump := _jump(own, both, settings):
            reason = NoResult(Status.MISSING_INPUT, f"{jump}. A factor of 1 confirms a true move.")
        else:
            moves = np.array([market.returns[both], own.returns[both]])
            totals = np.expm1(moves[:, ~np.isnan(moves).any(axis=0)].sum(axis=1))
            yield {"market_return": totals[0], "outcome": totals[1], "status": Status.OK.value}
            continue
        yield {"market_return": np.expm1(np.nansum(whole.returns[horizon])), **reason.columns}


def _jump(moves: AdjustedReturns, window: slice, settings: SriskSettings) -> str | None:
    """Describe the window's first return that is probably a wrong close, if there is one."""
    refused = np.flatnonzero(moves.sizes(window) >= np.log(settings.max_jump))
    return moves.describe(window.start + refused[0]) if refused.size else None
