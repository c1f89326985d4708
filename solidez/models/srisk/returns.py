"""Daily returns of the index and a bank, taken between the days on which both traded."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.models.srisk.listings import Exchange, Listing, actions_of
from solidez.models.srisk.settings import SriskSettings
from solidez.models.status import NoResult, Status

PERCENT = 100.0


@dataclass(frozen=True)
class PairedReturns:
    """100 times the log returns, and cautions on them."""

    ticker: str
    dates: pd.DatetimeIndex
    market: np.ndarray
    bank: np.ndarray
    notes: tuple[str, ...] = ()


def paired_returns(
    exchange: Exchange, bank: str, actions: pd.DataFrame, settings: SriskSettings
) -> PairedReturns:
    """The returns of the bank's longest class that still trades, or NoResult if they are unfit."""
    index = exchange.listing(settings.market)
    if not len(index.dates):
        raise NoResult(Status.MISSING_INPUT, f"No prices of the index {settings.market}.")
    if halt := _halt(index, exchange, settings):
        raise NoResult(Status.STOPPED_TRADING, f"The index {halt}")
    share, notes = _longest_class(exchange, bank, settings)

    days, in_index, in_share = np.intersect1d(
        index.dates, share.dates, assume_unique=True, return_indices=True
    )
    index_moves, _ = _log_returns(index, in_index, actions, settings)
    moves, explained = _log_returns(share, in_share, actions, settings)
    kept = ~np.isnan(index_moves + moves)
    if kept.sum() < settings.min_returns:
        raise NoResult(
            Status.TOO_LITTLE_HISTORY,
            f"{share.ticker} and {index.ticker} have {kept.sum()} returns in common, "
            f"and {settings.min_returns} are needed.",
        )
    if exchange.age(days[-1]) > settings.max_idle_days:
        raise NoResult(
            Status.STOPPED_TRADING,
            f"{share.ticker} and {index.ticker} last traded on the same day on {days[-1]}.",
        )
    _refuse_collapse(index.ticker, index_moves, settings)
    _refuse_collapse(share.ticker, moves, settings)

    suspended = np.diff(in_index) > settings.suspension_days
    jumped = np.abs(np.expm1(moves)) >= settings.suspension_jump
    notes += [
        f"{share.ticker} moved {np.expm1(moves[t]):+.0%} on {days[t + 1]}, after a suspension and "
        "with no corporate action on record."
        for t in np.flatnonzero(suspended & jumped & ~explained)
    ]
    return PairedReturns(
        share.ticker,
        pd.DatetimeIndex(days[1:][kept]),
        PERCENT * index_moves[kept],
        PERCENT * moves[kept],
        tuple(notes),
    )


def _longest_class(
    exchange: Exchange, bank: str, settings: SriskSettings
) -> tuple[Listing, list[str]]:
    """The longest class that still trades, and why each longer one was passed over."""
    classes = exchange.classes(bank)
    halts: list[str] = []
    for listing in sorted(classes, key=lambda listing: -len(listing.dates)):
        if len(listing.dates):
            if not (halt := _halt(listing, exchange, settings)):
                return listing, halts
            halts.append(halt)
    if halts:
        raise NoResult(Status.STOPPED_TRADING, " ".join(halts))
    raise NoResult(Status.MISSING_INPUT, f"No prices of {', '.join(c.ticker for c in classes)}.")


def _halt(listing: Listing, exchange: Exchange, settings: SriskSettings) -> str | None:
    if exchange.age(listing.dates[-1]) > settings.max_idle_days:
        return f"{listing.ticker} has no close after {listing.dates[-1]}."
    # Some vendors repeat the last close of a suspended share.
    since = np.flatnonzero(listing.closes != listing.closes[-1]).max(initial=-1) + 1
    if len(listing.closes) - 1 - since > settings.max_flat_days:
        return f"{listing.ticker} has not moved since {listing.dates[since]}."
    return None


def _log_returns(
    listing: Listing, positions: np.ndarray, actions: pd.DataFrame, settings: SriskSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Adjusted returns between these closes, NaN where left out, and which ones span an event."""
    days = listing.dates[positions]
    moves = np.diff(np.log(listing.closes[positions]))
    explained = np.zeros(len(moves), bool)
    rows = actions_of(listing, actions, settings)
    # Two tickers' levels need not be comparable, so a seam is an event with no factor.
    events = [(seam, np.nan) for seam in listing.seams]
    events += zip(rows["date"].to_numpy().astype("datetime64[D]"), rows["factor"], strict=True)
    for day, factor in events:
        if factor <= 0:
            raise NoResult(
                Status.MISSING_INPUT,
                f"The corporate action of {listing.ticker} on {day} needs a positive factor.",
            )
        if 0 < (after := np.searchsorted(days, day)) < len(days):
            moves[after - 1] -= np.log(factor)
            explained[after - 1] = True
    return moves, explained


def _refuse_collapse(ticker: str, moves: np.ndarray, settings: SriskSettings) -> None:
    levels = np.r_[0.0, np.nancumsum(moves[-settings.horizon :])]
    if (fall := -np.expm1(levels[-1] - levels.max())) >= settings.collapse_fall:
        raise NoResult(
            Status.PRICE_COLLAPSE,
            f"{ticker} is {fall:.0%} below its highest close of the last {settings.horizon} days. "
            "If that is a split, record it as a corporate action.",
        )
