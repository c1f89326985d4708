"""A lender's provision charge over its last year, beside its arrears in the same months."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.months import YEAR
from solidez.models.credit_losses.books import LoanBooks
from solidez.models.soundness.income import period_months, recent_flow

_SHORTEST_SPAN = 3


@dataclass(frozen=True, eq=False)
class LenderYear:
    """Flows are scaled to a year. Stocks are NaN if the loan book lacks the last month."""

    bank: str
    end: pd.Timestamp
    months: int
    """The months that the charge was measured over."""
    charge: float
    income: float
    """Before provisions and tax. NaN if the accounts do not give it."""
    assets: float
    opening_loans: float
    """NaN if the loan book does not reach back to the first of those months."""
    loans: float
    past_due: np.ndarray
    """The mean over those months, by modality."""
    rise: float
    """The change in all past-due loans. It is 0 where the book holds under half of those months."""


class Accounts:
    """The income accounts of all entities, up to a month."""

    def __init__(self, sheets: pd.DataFrame) -> None:
        rows = sheets.assign(months=period_months(sheets)).dropna(subset="provision_charge")
        parts = rows[["net_income", "income_tax", "provision_charge"]]
        rows = rows.assign(income=parts.sum(axis=1, skipna=False))
        self.rows = rows[[*parts, "bank", "month", "months", "income", "total_assets"]]
        self.months: list[pd.Timestamp] = sorted(rows["month"].unique())

    def whole_year(self, column: str, end: pd.Timestamp) -> pd.Series:
        """By entity, an account's flow in the twelve months up to `end`, where that is known."""
        flow = recent_flow(self.rows, column, end)
        return flow.loc[flow["months"] == YEAR, "amount"]

    def years(self, books: LoanBooks, end: pd.Timestamp) -> Iterator[LenderYear]:
        """The year up to `end` of every entity that has a quarter's charge or more by then."""
        charges, earned = (recent_flow(self.rows, n, end) for n in ("provision_charge", "income"))
        income = (earned["amount"] * YEAR / earned["months"]).to_dict()
        assets = self.rows[self.rows["month"] == end].set_index("bank")["total_assets"].to_dict()
        for bank, amount, span in charges[charges["months"] >= _SHORTEST_SPAN].itertuples():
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
                past_due=past_due[known].mean(axis=0) if known[-1] else past_due[-1],
                rise=rise if first <= span / 2 else 0.0,
            )
