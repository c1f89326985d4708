"""Follows coded loans from opening to reversal, keeping interest out of the principal."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.models.interbank.furfine import DAYS_IN_YEAR
from solidez.models.interbank.settings import InterbankSettings

_BOOK = ["lender", "borrower", "kind"]


@dataclass(frozen=True)
class Ledger:
    """What became of every opening and reversal."""

    loans: pd.DataFrame
    """lender, borrower, kind, principal, opened, and repaid if it was. A part repaid is a row."""
    inexact: pd.DataFrame
    """date, amount and `applied`, for the reversals that fit no single opening."""


@dataclass(eq=False)
class _Leg:
    day: int
    amount: float
    reference: str | None
    left: float


def follow_loans(legs: pd.DataFrame, settings: InterbankSettings) -> Ledger:
    """Pair reversals with openings of the same lender, borrower and kind.

    A reversal first looks for one loan that it repays whole, with interest. Those that find none
    then repay the loans still open, oldest first, as part or joint payments. One that exceeds all
    of those belongs to a loan that the records lack, and repays nothing.
    """
    legs = legs.sort_values(["date", "amount", "reference"])
    books: dict[tuple[str, ...], tuple[list[_Leg], list[_Leg]]] = defaultdict(lambda: ([], []))
    for *book, reversal, day, amount, reference in zip(
        *(legs[column].tolist() for column in (*_BOOK, "reversal")),
        legs["date"].to_numpy().astype("datetime64[D]").astype(np.int64).tolist(),
        legs["amount"].tolist(),
        legs["reference"].fillna("").tolist(),
        strict=True,
    ):
        books[tuple(book)][int(reversal)].append(_Leg(day, amount, reference or None, amount))

    loans, inexact = [], []
    for key, (openings, reversals) in sorted(books.items()):
        repaid, unpaired = _repay_whole(openings, reversals, settings)
        for reversal in unpaired:
            parts = _repay_in_parts(openings, reversal, settings)
            repaid += parts
            inexact.append((reversal.day, reversal.amount, bool(parts)))
        loans += [(*key, *part) for part in repaid]
        loans += [(*key, loan.left, loan.day, np.nan) for loan in openings if loan.left]
    return Ledger(
        _frame(loans, [*_BOOK, "principal", "opened", "repaid"], ["opened", "repaid"]),
        _frame(inexact, ["date", "amount", "applied"], ["date"]).astype({"applied": bool}),
    )


def _frame(rows: list[tuple], columns: list[str], dates: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=columns)
    return frame.assign(**{n: pd.to_datetime(frame[n].astype(float), unit="D") for n in dates})


def _most_interest(loan: _Leg, day: int, settings: InterbankSettings) -> float:
    return loan.amount * settings.max_interest * max(day - loan.day, 1) / DAYS_IN_YEAR


def _repay_whole(
    openings: list[_Leg], reversals: list[_Leg], settings: InterbankSettings
) -> tuple[list[tuple[float, int, int]], list[_Leg]]:
    """(principal, opened, repaid) of the loans repaid whole, and the reversals left over."""
    repaid, unpaired, live, seen = [], [], list[_Leg](), 0
    for reversal in reversals:
        while seen < len(openings) and openings[seen].day <= reversal.day:
            live.append(openings[seen])
            seen += 1
        oldest = reversal.day - settings.max_term_days
        live = [loan for loan in live if loan.left and loan.day >= oldest]
        fitting = [
            loan
            for loan in live
            if 0 <= reversal.amount - loan.amount <= _most_interest(loan, reversal.day, settings)
        ]
        if not fitting:
            unpaired.append(reversal)
            continue
        loan = min(fitting, key=lambda loan: _misfit(loan, reversal))
        repaid.append((loan.left, loan.day, reversal.day))
        loan.left = 0
    return repaid, unpaired


def _misfit(loan: _Leg, reversal: _Leg) -> tuple[bool, bool, float, int]:
    """Prefer the same reference, then an earlier day, the nearest amount, and the oldest."""
    named = loan.reference is not None and loan.reference == reversal.reference
    return not named, loan.day == reversal.day, -loan.amount, loan.day


def _repay_in_parts(
    openings: list[_Leg], reversal: _Leg, settings: InterbankSettings
) -> list[tuple[float, int, int]]:
    oldest = reversal.day - settings.max_term_days
    live = [loan for loan in openings if loan.left and oldest <= loan.day <= reversal.day]
    named = [loan for loan in live if loan.reference and loan.reference == reversal.reference]
    live = named or live
    owed = sum(loan.left + _most_interest(loan, reversal.day, settings) for loan in live)
    if reversal.amount > owed:
        return []
    parts, cash, interest = [], reversal.amount, 0.0
    for loan in live:
        if cash <= interest:
            break
        part = min(cash, loan.left)
        parts.append((part, loan.day, reversal.day))
        loan.left -= part
        cash -= part
        interest += _most_interest(loan, reversal.day, settings)
    return parts
