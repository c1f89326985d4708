"""Follows coded loans from opening to reversal, keeping interest out of the principal."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from solidez.models.interbank.furfine import DAYS_IN_YEAR
from solidez.models.interbank.settings import InterbankSettings

IN_PARTS, NO_OPENING, SAME_DAY = "in_parts", "no_opening", "same_day"

_BOOK = ["lender", "borrower", "kind"]


@dataclass(frozen=True)
class Ledger:
    """The loans that the openings and reversals describe."""

    loans: pd.DataFrame
    """`lender`, `borrower`, `kind`, `principal` in pesos, and the dates `opened` and `repaid` (NaT
    if the loan is open). Each repaid part of a loan has its own row."""
    doubtful: pd.DataFrame
    """The reversals that could be read another way: `date`, `amount` in pesos, and `reading`, which
    is `IN_PARTS`, `NO_OPENING` or `SAME_DAY`."""


@dataclass(eq=False)
class _Leg:
    day: int
    amount: float
    reference: str | None
    early: bool
    """Whether it is in the first month of records, when a reversal's opening may be missing."""
    left: float
    """For an opening, the principal that is not yet repaid."""


@dataclass(frozen=True)
class _Repayment:
    reversal: _Leg
    parts: list[tuple[float, int]]
    """The principal repaid of each loan, and the day on which it was lent."""
    doubt: str | None


def follow_loans(
    legs: pd.DataFrame, first_months: Collection[pd.Timestamp], settings: InterbankSettings
) -> Ledger:
    """Pair reversals with openings of the same lender, borrower and kind.

    A reversal first looks for one loan that it repays in full, with interest. If there is none, it
    is a partial or joint payment of the open loans, oldest first. If it exceeds all of those, it
    belongs to a loan that the records lack, and repays nothing.

    Parameters
    ----------
    legs : DataFrame
        Rows of `cud_loan_legs` for every month so far, with their `month`.
    first_months : Collection[Timestamp]
        The months in which the records begin, or resume after a gap.
    settings : InterbankSettings
        Gives `max_interest` and `max_term_days`.

    Returns
    -------
    Ledger
        The loans, and the reversals whose reading is uncertain.
    """
    legs = legs.sort_values(["date", "amount", "reference"])
    books: dict[tuple[str, ...], tuple[list[_Leg], list[_Leg]]] = defaultdict(lambda: ([], []))
    for *book, reversal, day, amount, reference, early in zip(
        *(legs[column].tolist() for column in (*_BOOK, "reversal")),
        legs["date"].to_numpy().astype("datetime64[D]").astype(np.int64).tolist(),
        legs["amount"].tolist(),
        legs["reference"].fillna("").tolist(),
        legs["month"].isin(first_months).tolist(),
        strict=True,
    ):
        books[tuple(book)][int(reversal)].append(
            _Leg(day, amount, reference or None, early, amount)
        )

    loans, doubtful = [], []
    for key, (openings, reversals) in sorted(books.items()):
        for paid in _repayments(openings, reversals, settings):
            loans += [(*key, *part, paid.reversal.day) for part in paid.parts]
            if paid.doubt:
                doubtful.append((paid.reversal.day, paid.reversal.amount, paid.doubt))
        loans += [(*key, loan.left, loan.day, np.nan) for loan in openings if loan.left]
    return Ledger(
        _frame(loans, [*_BOOK, "principal", "opened", "repaid"], ["opened", "repaid"]),
        _frame(doubtful, ["date", "amount", "reading"], ["date"]),
    )


def _frame(rows: list[tuple], columns: list[str], dates: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=columns)
    return frame.assign(**{n: pd.to_datetime(frame[n].astype(float), unit="D") for n in dates})


def _repayments(
    openings: list[_Leg], reversals: list[_Leg], settings: InterbankSettings
) -> Iterator[_Repayment]:
    """Apply one account's reversals day by day. Both lists are in order of date.

    A partial or joint payment is applied at once. Otherwise a later reversal could be matched with
    a loan that this payment had closed. An `early` payment may instead belong to a loan from before
    the records. So it waits until an unmatched reversal that is not early, or the end, and full
    repayments are matched first.
    """
    live, waiting, seen = list[_Leg](), list[_Leg](), 0
    for day, today in groupby(reversals, key=lambda reversal: reversal.day):
        while seen < len(openings) and openings[seen].day <= day:
            live.append(openings[seen])
            seen += 1
        oldest = (waiting[0].day if waiting else day) - settings.max_term_days
        live = [loan for loan in live if loan.left and loan.day >= oldest]
        for reversal in today:
            if whole := _repay_whole(_owed(live, reversal, settings), reversal, settings):
                yield whole
            else:
                waiting.append(reversal)
        if waiting and not waiting[-1].early:
            yield from (_repay_in_parts(live, each, settings) for each in waiting)
            waiting = []
    yield from (_repay_in_parts(live, each, settings) for each in waiting)


def _owed(loans: list[_Leg], reversal: _Leg, settings: InterbankSettings) -> list[_Leg]:
    oldest = reversal.day - settings.max_term_days
    return [loan for loan in loans if loan.left and oldest <= loan.day <= reversal.day]


def _most_interest(loan: _Leg, day: int, settings: InterbankSettings) -> float:
    return loan.amount * settings.max_interest * max(day - loan.day, 1) / DAYS_IN_YEAR


def _named(loan: _Leg, reversal: _Leg) -> bool:
    return loan.reference is not None and loan.reference == reversal.reference


def _repay_whole(
    owed: list[_Leg], reversal: _Leg, settings: InterbankSettings
) -> _Repayment | None:
    # A partly repaid loan does not fit if the cash could repay open loans in parts instead:
    # closing that loan alone would leave the rest of the cash unapplied.
    fitting = [
        loan
        for loan in owed
        if 0 <= reversal.amount - loan.amount <= _most_interest(loan, reversal.day, settings)
        and (loan.left == loan.amount or not _payable(owed, reversal, settings))
    ]
    if not fitting:
        return None
    loan = min(fitting, key=lambda loan: _misfit(loan, reversal))
    parts, loan.left = [(loan.left, loan.day)], 0
    rolled = loan.day == reversal.day and reversal.amount > loan.amount
    return _Repayment(reversal, parts, SAME_DAY if rolled and not _named(loan, reversal) else None)


def _misfit(loan: _Leg, reversal: _Leg) -> tuple[bool, bool, float, int]:
    """Prefer the same reference, then an earlier day, the nearest amount, and the latest.

    Of equal loans the oldest stays, since it alone may fit a repayment with more interest.
    """
    return not _named(loan, reversal), loan.day == reversal.day, -loan.amount, -loan.day


def _payable(owed: list[_Leg], reversal: _Leg, settings: InterbankSettings) -> list[_Leg]:
    """The loans that the reversal may repay in parts; none if it exceeds them all."""
    loans = [loan for loan in owed if _named(loan, reversal)] or owed
    most = sum(loan.left + _most_interest(loan, reversal.day, settings) for loan in loans)
    return loans if reversal.amount <= most else []


def _repay_in_parts(live: list[_Leg], reversal: _Leg, settings: InterbankSettings) -> _Repayment:
    parts, cash, interest = [], reversal.amount, 0.0
    for loan in _payable(_owed(live, reversal, settings), reversal, settings):
        if cash <= interest:
            break
        part = min(cash, loan.left)
        parts.append((part, loan.day))
        loan.left -= part
        cash -= part
        interest += _most_interest(loan, reversal.day, settings)
    return _Repayment(reversal, parts, IN_PARTS if parts else NO_OPENING)
