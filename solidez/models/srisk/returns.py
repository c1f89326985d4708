"""Daily returns of the index and a bank, taken between the days on which both traded."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from solidez.models.srisk.listings import Exchange, Listing, actions_of, equal_runs
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult, Status

PERCENT = 100.0


@dataclass(frozen=True)
class PairedReturns:
    """The daily returns of the index and one share, on the same days."""

    ticker: str
    dates: pd.DatetimeIndex
    """The day on which each return ends."""
    market: np.ndarray
    """The index's log returns times 100."""
    bank: np.ndarray
    """The share's log returns times 100."""
    notes: tuple[str, ...] = ()
    """Warnings about the prices."""


@dataclass(frozen=True)
class AdjustedReturns:
    """One series' returns, adjusted for corporate actions."""

    ticker: str
    days: np.ndarray
    """The day on which each return ends."""
    returns: np.ndarray
    """Log returns, as fractions. A return that is left out is NaN."""
    explained: np.ndarray
    """True where the return spans a corporate action or a change of ticker."""
    confirmed: np.ndarray
    """True where it spans an action with a factor of 1, which confirms that the move is real."""

    def sizes(self, window: slice = slice(None)) -> np.ndarray:
        """The absolute returns, with zero for those that are confirmed or left out."""
        returns = self.returns[window]
        return np.where(self.confirmed[window] | np.isnan(returns), 0.0, np.abs(returns))

    def describe(self, t: np.intp) -> str:
        """One of the returns, in words."""
        return f"{self.ticker} moved {np.expm1(self.returns[t]):+.0%} on {self.days[t]}"


def paired_returns(
    exchange: Exchange, bank: str, actions: pd.DataFrame, settings: SriskSettings
) -> PairedReturns:
    """Compute and check the returns on which a bank's model is fitted.

    Parameters
    ----------
    exchange : Exchange
        The prices up to the month's end.
    bank : str
        The bank's id. Of its share classes that still trade, the one with most closes is used.
    actions : DataFrame
        The table `corporate_actions`.
    settings : SriskSettings
        Gives the index, and the limits on gaps, jumps and suspensions.

    Returns
    -------
    PairedReturns
        Log returns times 100, with a note for each suspect move.

    Raises
    ------
    NoResult
        With `missing_input`, `stopped_trading`, `too_little_history` or `price_collapse`.
    """
    index = exchange.listing(settings.market)
    if not len(index.dates):
        raise NoResult(Status.MISSING_INPUT, f"No prices of the index {settings.market}.")
    if halt := _halt(index, exchange, settings):
        raise NoResult(Status.STOPPED_TRADING, f"The index {halt}")
    share, notes = _longest_class(exchange, bank, settings)
    share = without_carried_closes(share, index, settings)

    days, in_index, in_share = np.intersect1d(
        index.dates, share.dates, assume_unique=True, return_indices=True
    )
    market = log_returns(index, in_index, actions, settings)
    own = log_returns(share, in_share, actions, settings)
    gaps = np.diff(days) > np.timedelta64(settings.max_gap_days, "D")
    kept = ~(np.isnan(market.returns + own.returns) | gaps)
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
    for moves in (market, own):
        _refuse_collapse(moves, settings)

    suspended = np.diff(in_index) > settings.suspension_days
    jumped = np.abs(np.expm1(own.returns)) >= settings.suspension_jump
    resumed = suspended & jumped & ~own.explained
    notes += [
        f"{own.describe(t)}, after a suspension and with no corporate action on record."
        for t in np.flatnonzero(resumed)
    ]
    notes += _jumps(market, kept, settings) + _jumps(own, kept, settings, noted=resumed)
    if gaps.any():
        last = np.flatnonzero(gaps)[-1]
        notes.append(
            f"Returns across gaps of over {settings.max_gap_days} days are left out: "
            f"{gaps.sum()}, the last from {days[last]} to {days[last + 1]}."
        )
    return PairedReturns(
        share.ticker,
        pd.DatetimeIndex(own.days[kept]),
        PERCENT * market.returns[kept],
        PERCENT * own.returns[kept],
        tuple(notes),
    )


def _longest_class(
    exchange: Exchange, bank: str, settings: SriskSettings
) -> tuple[Listing, list[str]]:
    """The longest class that still trades, and the reason for skipping each longer one."""
    classes = exchange.classes(bank)
    halts: list[str] = []
    for listing in sorted(classes, key=lambda listing: -len(listing.dates)):
        if len(listing.dates):
            if not (halt := _halt(listing, exchange, settings)):
                return listing, halts
            halts.append(halt)
    if halts:
        raise NoResult(Status.STOPPED_TRADING, " ".join(halts))
    names = (" or ".join(settings.names_of(listing.ticker)) for listing in classes)
    note = f"No prices of {', '.join(names)}."
    if bank in exchange.known:
        note += " `solidez fetch --only prices` brings them. Other banks need a file of shares."
    raise NoResult(Status.MISSING_INPUT, note)


def _halt(listing: Listing, exchange: Exchange, settings: SriskSettings) -> str | None:
    if exchange.age(listing.dates[-1]) <= settings.max_idle_days:
        return None
    what = "has not moved since" if listing.frozen else "has no close after"
    return f"{listing.ticker} {what} {listing.dates[-1]}."


def without_carried_closes(share: Listing, index: Listing, settings: SriskSettings) -> Listing:
    """Remove the closes that a vendor repeated during a suspension.

    A thinly traded share can also keep one price for days. So a run of equal closes that is too
    short to be a freeze counts as a suspension only if a jump follows a long enough wait.

    Parameters
    ----------
    share : Listing
        The share class.
    index : Listing
        The index. Its trading days measure the length of the wait.
    settings : SriskSettings
        Gives `suspension_days` and `suspension_jump`.

    Returns
    -------
    Listing
        The share, with only the first close of each suspension.
    """
    starts, lengths = equal_runs(share.closes)
    waited = np.diff(np.searchsorted(index.dates, share.dates[starts]))
    moves = share.closes[starts[1:]] / share.closes[starts[:-1]] - 1
    suspended = np.zeros(len(starts), bool)
    suspended[:-1] = (waited > settings.suspension_days) & (abs(moves) >= settings.suspension_jump)
    kept = ~np.repeat(suspended, lengths)
    kept[starts] = True
    return replace(share, dates=share.dates[kept], closes=share.closes[kept])


def log_returns(
    listing: Listing, positions: np.ndarray, actions: pd.DataFrame, settings: SriskSettings
) -> AdjustedReturns:
    """Compute the adjusted returns between selected closes.

    Parameters
    ----------
    listing : Listing
        A share class or index with at least one close.
    positions : ndarray of int
        The positions of the selected closes, in increasing order.
    actions : DataFrame
        The table `corporate_actions`.
    settings : SriskSettings
        Gives the `splices` between tickers.

    Returns
    -------
    AdjustedReturns
        One return fewer than `positions`. It is NaN across a change of ticker or an empty factor.

    Raises
    ------
    NoResult
        With `missing_input`, if a factor is zero or negative.
    """
    days = listing.dates[positions]
    moves = np.diff(np.log(listing.closes[positions]))
    explained, confirmed = np.zeros((2, len(moves)), bool)
    rows = actions_of(listing, actions, pd.Timestamp(listing.dates[-1]), settings)
    # Two tickers may have different levels, so the return across a change of ticker is left out.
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
            explained[after - 1], confirmed[after - 1] = True, factor == 1
    return AdjustedReturns(listing.ticker, days[1:], moves, explained, confirmed)


def _jumps(
    moves: AdjustedReturns,
    kept: np.ndarray,
    settings: SriskSettings,
    noted: np.ndarray | np.bool = np.False_,
) -> list[str]:
    """Note the returns that look like a split or a wrong close. Raise NoResult at `max_jump`.

    The simulation resamples every past day, so one such return spoils LRMES in all later months.
    """

    def told(t: np.intp) -> str:
        if moves.explained[t]:
            return f"{moves.describe(t)}, once its corporate action is applied."
        return f"{moves.describe(t)}, with no corporate action on record."

    sizes = np.where(kept, moves.sizes(), 0.0)
    if (refused := np.flatnonzero(sizes >= np.log(settings.max_jump))).size:
        advice = "Correct the close or the action. A factor of 1 confirms a true move."
        raise NoResult(Status.MISSING_INPUT, f"{told(refused[0])} {advice}")
    return [told(t) for t in np.flatnonzero((sizes >= np.log(settings.suspect_jump)) & ~noted)]


def _refuse_collapse(moves: AdjustedReturns, settings: SriskSettings) -> None:
    levels = np.r_[0.0, np.nancumsum(moves.returns[-settings.horizon :])]
    if (fall := -np.expm1(levels[-1] - levels.max())) >= settings.collapse_fall:
        raise NoResult(
            Status.PRICE_COLLAPSE,
            f"{moves.ticker} is {fall:.0%} below its highest close of the last {settings.horizon} "
            "days. If that is a split, record it as a corporate action.",
        )
