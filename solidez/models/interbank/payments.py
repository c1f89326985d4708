"""Reduces a month of CUD payments to the few that open or repay a loan."""

from dataclasses import dataclass

import pandas as pd

from solidez.models.interbank.cud_codes import CudSettings
from solidez.models.interbank.furfine import match_loans
from solidez.models.interbank.settings import MatchingSettings

_REVERSAL = "_reversal"


@dataclass(frozen=True)
class CudLoans:
    """The loans found in CUD payments."""

    coverage: pd.DataFrame
    """Rows of `cud_coverage`."""
    legs: pd.DataFrame
    """Rows of `cud_loan_legs`."""
    matched: pd.DataFrame
    """Rows of `cud_matched_loans`."""


def monthly_loans(
    payments: pd.DataFrame, month: pd.Timestamp, codes: CudSettings, settings: MatchingSettings
) -> CudLoans:
    """Find the month's payments that open or repay a loan.

    Parameters
    ----------
    payments : DataFrame
        Rows of `cud_payments` for the month and the month before, with no later ones. The earlier
        month is needed to match loans that were opened in it.
    month : Timestamp
        The first day of the month.
    codes : CudSettings
        The transaction codes of each kind of payment.
    settings : MatchingSettings
        The limits on a matched loan's amount, term and rate.

    Returns
    -------
    CudLoans
        The month's coverage, its coded openings and reversals, and the uncoded loans that were
        repaid in it.
    """
    payments = payments.assign(kind=payments["code"].map(codes.kinds).astype("str"))
    matched = match_loans(payments[payments["kind"].isna()], settings)
    matched = matched[matched["repaid"] >= month]
    current = payments[payments["date"] >= month]
    legs = _legs(current)
    coverage = {
        "first_day": current["date"].min(),
        "last_day": current["date"].max(),
        "days": current["date"].nunique(),
        "payments": len(current),
        "uncoded_payments": current["kind"].isna().sum(),
        "openings": (~legs["reversal"]).sum(),
        "reversals": legs["reversal"].sum(),
        "matched_loans": len(matched),
        "matched_principal": matched["principal"].sum(),
    }
    return CudLoans(
        pd.DataFrame([coverage]),
        legs.assign(leg=range(len(legs))),
        matched.assign(loan=range(len(matched))),
    )


def _legs(payments: pd.DataFrame) -> pd.DataFrame:
    coded = payments[payments["kind"].notna() & (payments["kind"] != "ordinary")]
    coded = coded[(coded["payer"] != coded["payee"]) & (coded["amount"] > 0)]
    reversal = coded["kind"].str.endswith(_REVERSAL)
    legs = coded[["date", "amount", "reference"]].assign(
        lender=coded["payer"].mask(reversal, coded["payee"]),
        borrower=coded["payee"].mask(reversal, coded["payer"]),
        kind=coded["kind"].str.removesuffix(_REVERSAL),
        reversal=reversal,
    )
    return legs.sort_values(list(legs.columns), ignore_index=True)
