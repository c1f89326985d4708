"""How arrears have moved over twelve months: the system's, and lenders' away from the system."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from solidez.core.entities import MODALITIES
from solidez.core.months import YEAR
from solidez.models.credit_losses.books import LoanBooks, shifted, system_books
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.tables.status import NoResult, Status

# Under this past-due ratio one loan moves the logit by whole units, which says nothing of others.
_LEAST_RATIO = 0.005


@dataclass(frozen=True, eq=False)
class RatioChanges:
    """Changes in the logit of past-due ratios."""

    system: np.ndarray
    """(Past year, modality), less each modality's median."""
    strays: np.ndarray
    """How far a lender's past-due loans went from where the system's move would have put them."""
    sizes: np.ndarray
    """For each of those, the log of the lender's opening share of all past-due loans."""

    def peers(self, share: float, settings: CreditLossSettings) -> np.ndarray:
        """The strays of the lenders nearest to this share of past-due loans, less their median."""
        count = max(settings.min_peers, round(settings.peer_share * len(self.strays)))
        size = np.log(max(share, np.exp(self.sizes.min())))
        nearest = self.strays[np.argsort(np.abs(self.sizes - size), kind="stable")[:count]]
        return np.asarray(nearest - np.median(nearest))


def past_moves(
    loan_book: pd.DataFrame, books: LoanBooks, settings: CreditLossSettings
) -> RatioChanges:
    """Raises NoResult if the loan book is too short."""
    changes = _system_changes(loan_book)
    known = changes.dropna()
    if len(known) < settings.min_changes:
        have = f"{len(known)} yearly changes of the {settings.min_changes} needed"
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"The monthly loan book gives the system {have}.")
    strays, sizes = _strays(books, changes.reindex(books.months).to_numpy())
    if len(strays) < settings.min_peers:
        have = f"{len(strays)} yearly changes of the {settings.min_peers} needed"
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"The loan book by entity gives {have}.")
    return RatioChanges((known - known.median()).to_numpy(), strays, sizes)


def _system_changes(loan_book: pd.DataFrame) -> pd.DataFrame:
    """By last month. Consumer loans stand in for microcredit before that was reported."""
    monthly = {name: book["logit_change"] for name, book in system_books(loan_book).items()}
    changes = pd.DataFrame(monthly).astype(float).rolling(YEAR).sum()
    changes["micro"] = changes["micro"].fillna(changes["consumer"])
    # A kind of loan of which nothing has been past due has no logit, and nothing to move.
    overdue = set(loan_book.loc[loan_book["past_due"] > 0, "modality"])
    return changes.assign(**dict.fromkeys(set(MODALITIES) - overdue, 0.0))


def _strays(books: LoanBooks, system: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both ratios are to the opening loans, so uneven growth counts as straying too."""
    gross, past_due = books.gross[:-YEAR], books.past_due[:-YEAR]
    loans, opening = gross.sum(axis=2), past_due.sum(axis=2)
    implied = shifted(gross, past_due, system[YEAR:, None]).sum(axis=2)
    with np.errstate(divide="ignore", invalid="ignore"):
        strays = logit(books.past_due[YEAR:].sum(axis=2) / loans) - logit(implied / loans)
        sizes = np.log(opening / np.nansum(opening, axis=1, keepdims=True))
    usable = np.isfinite(strays) & (opening >= _LEAST_RATIO * loans)
    return strays[usable], sizes[usable]
