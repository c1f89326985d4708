"""A lender's provision charge over its last year, beside its arrears in the same months."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.months import QUARTER, YEAR
from solidez.models.capital.rows import amounts
from solidez.models.credit_losses.books import LoanBooks
from solidez.models.soundness.income import period_months, recent_flow


@dataclass(frozen=True, eq=False)
class LenderYear:
    """One lender's year, in pesos. Flows are scaled to twelve months.

    `loans` and `past_due` are NaN if the loan book lacks the last month.
    """

    bank: str
    end: pd.Timestamp
    """The last month."""
    months: int
    """The number of months over which the charge was measured."""
    charge: float
    """The net provision charge."""
    income: float
    """Income before provisions and tax. NaN if the accounts do not give it."""
    assets: float
    """Total assets at the end."""
    opening_loans: float
    """Gross loans at the start of those months. NaN if the loan book lacks them."""
    loans: float
    """Gross loans at the end."""
    past_due: np.ndarray
    """Mean past-due loans over those months, by modality."""
    rise: float
    """The change in all past-due loans. It is 0 if the book spans under half of those months."""
    provisions: float
    """The provisions held at the end. NaN if the accounts do not give them."""
    quarter_charge: float
    """The charge of the last three months. NaN if unknown."""
    quarter_income: float
    """The income of the last three months. NaN if unknown."""
    quarter_past_due: np.ndarray
    """Mean past-due loans over the last three months, by modality."""
    quarter_rise: float
    """The change in all past-due loans over those three months. NaN if unknown."""


class Accounts:
    """The income accounts of all entities.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`. Those with no `provision_charge` are ignored.
    """

    def __init__(self, sheets: pd.DataFrame) -> None:
        parts = ["net_income", "income_tax", "provision_charge"]
        rows = sheets[[*parts, "bank", "month", "total_assets", "provisions"]].assign(
            months=period_months(sheets), income=amounts(sheets, *parts).sum(axis=0)
        )
        self.rows = rows = rows[rows["provision_charge"].notna()]
        self.months: list[pd.Timestamp] = sorted(rows["month"].unique())

    def whole_year(self, column: str, end: pd.Timestamp) -> pd.Series:
        """An account's flow in pesos in the twelve months up to `end`, by entity, if known."""
        flow = recent_flow(self.rows, column, end)
        return flow.loc[flow["months"] == YEAR, "amount"]

    def years(self, books: LoanBooks, end: pd.Timestamp) -> Iterator[LenderYear]:
        """Join each entity's latest charge with its loans over the same months.

        Parameters
        ----------
        books : LoanBooks
            The lenders' loan books.
        end : Timestamp
            The last month. An entity needs a balance sheet in it, and at least three months of
            charges.

        Returns
        -------
        Iterator[LenderYear]
            One year for each such entity.
        """
        charges, earned = (recent_flow(self.rows, n, end) for n in ("provision_charge", "income"))
        income = (earned["amount"] * YEAR / earned["months"]).to_dict()
        last_income = (earned["quarter"] * YEAR / QUARTER).to_dict()
        closing = self.rows[self.rows["month"] == end].set_index("bank")
        assets, provisions = (closing[name].to_dict() for name in ("total_assets", "provisions"))
        for bank, amount, span, quarter in charges[charges["months"] >= QUARTER].itertuples():
            gross, past_due = books.during(bank, end, int(span))
            known = ~np.isnan(past_due[:, 0])
            first = int(known.argmax())
            rise = (past_due[-1] - past_due[first]).sum() * YEAR / max(span - first, 1)
            yield LenderYear(
                bank,
                end,
                int(span),
                charge=amount * YEAR / span,
                income=income.get(bank, np.nan),
                assets=assets[bank],
                opening_loans=gross[0].sum(),
                loans=gross[-1].sum(),
                past_due=_mean(past_due),
                rise=rise if first <= span / 2 else 0.0,
                provisions=provisions[bank],
                quarter_charge=quarter * YEAR / QUARTER,
                quarter_income=last_income.get(bank, np.nan),
                quarter_past_due=_mean(past_due[-QUARTER - 1 :]),
                quarter_rise=(past_due[-1] - past_due[-QUARTER - 1]).sum() * YEAR / QUARTER,
            )


def _mean(past_due: np.ndarray) -> np.ndarray:
    """The mean of the months that have a book. It is NaN if the last has none."""
    known = ~np.isnan(past_due[:, 0])
    return np.asarray(past_due[known].mean(axis=0) if known[-1] else past_due[-1])
