"""Past 12-month changes in arrears: those of the system, and lenders' deviations from them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from solidez.core.entities import MODALITIES
from solidez.core.months import YEAR
from solidez.models.credit_losses.books import LoanBooks, shifted, system_books
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.tables.status import NoResult, Status

# Under this past-due ratio one loan moves the logit by whole units, so the case is not typical.
_LEAST_RATIO = 0.005


@dataclass(frozen=True, eq=False)
class RatioChanges:
    """Past 12-month changes in the logit of past-due ratios."""

    system: np.ndarray
    """The system's changes minus each modality's median, with shape (periods, modalities)."""
    strays: np.ndarray
    """For each past lender and period, its logit minus the one implied by the system's change."""
    sizes: np.ndarray
    """For each of `strays`, the log of the lender's opening share of all past-due loans."""

    def peers(self, share: float, settings: CreditLossSettings) -> np.ndarray:
        """Select the past deviations of lenders of a similar size.

        Parameters
        ----------
        share : float
            The lender's share of all past-due loans, as a fraction.
        settings : CreditLossSettings
            Gives `peer_share` and `min_peers`, which set how many are selected.

        Returns
        -------
        ndarray
            The selected `strays`, minus their median.
        """
        count = max(settings.min_peers, round(settings.peer_share * len(self.strays)))
        size = np.log(max(share, np.exp(self.sizes.min())))
        nearest = self.strays[np.argsort(np.abs(self.sizes - size), kind="stable")[:count]]
        return np.asarray(nearest - np.median(nearest))


def past_moves(
    loan_book: pd.DataFrame, books: LoanBooks, settings: CreditLossSettings
) -> RatioChanges:
    """Collect the past 12-month changes that the simulation draws from.

    A period ends in every month, so the periods overlap.

    Parameters
    ----------
    loan_book : DataFrame
        Rows of `loan_book` for all months so far.
    books : LoanBooks
        The same loan book, as arrays.
    settings : CreditLossSettings
        Gives `min_changes` and `min_peers`.

    Returns
    -------
    RatioChanges
        The system's changes, and the lenders' deviations from them.

    Raises
    ------
    NoResult
        If the loan book gives too few changes, for the system or for lenders.
    """
    changes = _system_changes(loan_book)
    known = changes.dropna()
    if len(known) < settings.min_changes:
        have = f"{len(known)} yearly changes of the {settings.min_changes} needed"
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"The monthly loan book gives the system {have}.")
    strays, sizes = _deviations(books, changes.reindex(books.months).to_numpy())
    if len(strays) < settings.min_peers:
        have = f"{len(strays)} yearly changes of the {settings.min_peers} needed"
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"The loan book by entity gives {have}.")
    return RatioChanges((known - known.median()).to_numpy(), strays, sizes)


def _system_changes(loan_book: pd.DataFrame) -> pd.DataFrame:
    """The 12-month changes, by last month. Where microcredit has none, it takes consumer loans'."""
    monthly = {name: book["logit_change"] for name, book in system_books(loan_book).items()}
    changes = pd.DataFrame(monthly).astype(float).rolling(YEAR).sum()
    changes["micro"] = changes["micro"].fillna(changes["consumer"])
    # A kind of loan of which nothing has been past due has no logit, and nothing to move.
    overdue = set(loan_book.loc[loan_book["past_due"] > 0, "modality"].unique())
    return changes.assign(**dict.fromkeys(set(MODALITIES) - overdue, 0.0))


def _deviations(books: LoanBooks, system: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lenders' deviations and sizes. Ratios are to opening loans, so unusual growth counts too."""
    gross, past_due = books.gross[:-YEAR], books.past_due[:-YEAR]
    loans, opening = gross.sum(axis=2), past_due.sum(axis=2)
    implied = shifted(gross, past_due, system[YEAR:, None]).sum(axis=2)
    with np.errstate(divide="ignore", invalid="ignore"):
        strays = logit(books.past_due[YEAR:].sum(axis=2) / loans) - logit(implied / loans)
        sizes = np.log(opening / np.nansum(opening, axis=1, keepdims=True))
    usable = np.isfinite(strays) & (opening >= _LEAST_RATIO * loans)
    return strays[usable], sizes[usable]
