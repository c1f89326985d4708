"""A bank's number of shares, from its paid-in capital and the par value of a share."""

import numpy as np
import pandas as pd

from solidez.core.months import month_label
from solidez.models.srisk.listed import ListedBank
from solidez.models.srisk.listings import Listing
from solidez.models.srisk.returns import log_returns
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult, Status

GIVE_SHARES = "Give the number of shares in a file with date, ticker, bank, shares."
# The SFC's workbooks round amounts to 10,000 pesos.
_ROUNDING = 50_000
# Beyond this factor, a change of capital is more likely a wrong unit or account than an issue.
_LARGEST_CHANGE = 1.5


def count_from_capital(
    listed: ListedBank, balance_sheets: pd.DataFrame, month: pd.Timestamp
) -> float:
    """Divide the month's paid-in capital by the par value.

    Parameters
    ----------
    listed : ListedBank
        The bank.
    balance_sheets : DataFrame
        Columns `month`, `bank` and, optionally, `paid_in_capital`. Earlier months only serve to
        notice a change of par value. Their capital is not carried: it would miss a new issue.
    month : Timestamp
        The first day of the month.

    Returns
    -------
    float
        The shares of all classes.

    Raises
    ------
    NoResult
        With `no_shares`, if the month has no paid-in capital, or the par value may be another.
    """
    rows = balance_sheets.reindex(columns=["month", "bank", "paid_in_capital"])
    rows = rows[rows["bank"] == listed.bank].dropna()
    capitals = rows.set_index("month")["paid_in_capital"].astype(float).sort_index()
    if month not in capitals.index:
        raise NoResult(
            Status.NO_SHARES,
            f"The month has no paid_in_capital of {listed.bank}, from which shares are counted. "
            f"`solidez fetch` brings it. Otherwise: {GIVE_SHARES}",
        )
    if month < listed.checked and _same_shares(listed.capital, capitals[month], listed.par):
        # Davivienda used to raise its par value, and its capital with it.
        return float(round(listed.capital / listed.par))
    # Follow the capital from the checked month. One doubtful change puts the later ones in doubt.
    trusted, doubted = listed.capital, False
    for capital in capitals[listed.checked : month]:
        doubted = not _same(capital, trusted) and (
            doubted or not _is_issue(trusted, capital, listed.par)
        )
        trusted = trusted if doubted else capital
    if not _same(capitals[month], trusted):
        raise NoResult(
            Status.NO_SHARES,
            f"The paid-in capital of {capitals[month]:,.0f} may not be in shares of {listed.par} "
            f"pesos, the par value of {month_label(listed.checked)}. {GIVE_SHARES}",
        )
    return float(round(capitals[month] / listed.par))


def refuse_split(
    listed: ListedBank, listing: Listing, actions: pd.DataFrame, settings: SriskSettings
) -> None:
    """Raise NoResult if the closes show a split, which changes the par value and not the capital.

    Parameters
    ----------
    listed : ListedBank
        The bank.
    listing : Listing
        The class that values its shares.
    actions : DataFrame
        The table `corporate_actions`. A factor of 1 says that a move was no split.
    settings : SriskSettings
        Gives `suspect_jump`, the smallest move that is taken for a split.
    """
    moves = log_returns(
        listing, np.arange(len(listing.dates)), actions[actions["factor"] == 1], settings
    )
    least = np.log(settings.suspect_jump)
    jumps = np.flatnonzero((moves.sizes() >= least) & (moves.days >= listed.checked))
    # A wrong close makes two jumps, which cancel.
    if abs(moves.returns[jumps].sum()) >= least:
        raise NoResult(
            Status.NO_SHARES,
            f"{moves.describe(jumps[-1])}, which may be a split, with a new par value. "
            f"{GIVE_SHARES} A corporate action with a factor of 1 confirms a true move.",
        )


def _same(capital: float, other: float) -> bool:
    return abs(capital - other) <= _ROUNDING


def _same_shares(known: float, other: float, par: int) -> bool:
    """Whether the other capital is the known one's shares, at some par value in whole pesos."""
    count = known / par
    return _same(other, round(other / count) * count) and _near(known, other)


def _near(capital: float, other: float) -> bool:
    return 1 / _LARGEST_CHANGE < other / capital < _LARGEST_CHANGE


def _is_issue(before: float, after: float, par: int) -> bool:
    """Whether the capital changed by shares at that par value, and not by a new par value."""
    whole = round(after) % par == 0 or round(after) % 1000 == 0  # or rounded, so it cannot tell
    return whole and _near(before, after) and not _same_shares(before, after, par)
