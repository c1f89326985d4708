"""A bank's accounts under a shock, quarter by quarter, on a balance sheet that does not change.

Nothing that a shock has cost comes back within the test: provisions made for a rise in arrears are
not released, securities do not recover, and a loss earns no tax credit. So each quarter's result
falls as a shock is multiplied, and arrears that fall and rise again are provisioned once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from solidez.models.credit_losses.books import by_modality, shifted
from solidez.models.credit_losses.rule import ChargeRule
from solidez.models.stress_test.settings import StressTestSettings


@dataclass(frozen=True, eq=False)
class Lending:
    """Banks' loans by modality, and their yearly flows, in pesos."""

    gross: np.ndarray
    past_due: np.ndarray
    own_charge: np.ndarray
    income: np.ndarray
    """Before provisions and tax."""

    @classmethod
    def of(cls, lenders: pd.DataFrame, loan_book: pd.DataFrame) -> Self:
        """From a month's loan book, and its `charge_rule_lenders` indexed by bank.

        A bank with no `income` has no flows. One that hardly lends repeats its last charge.
        """
        known = lenders["income"].notna()
        lends = (known & lenders["lends"].eq(True)).to_numpy(bool)
        gross, past_due = by_modality(loan_book, lenders.index) * lends[:, None]
        flows = (lenders[name].where(known, 0).to_numpy(float) for name in ("own_charge", "income"))
        return cls(gross, past_due, *flows)

    def arrears(self, shifts: np.ndarray) -> np.ndarray:
        """Past-due loans as (quarter, bank, modality), from the opening ones on."""
        later = shifted(self.gross, self.past_due, shifts[:, None])
        return np.concatenate([self.past_due[None], later])

    def provisions(self, arrears: np.ndarray, rule: ChargeRule) -> np.ndarray:
        """Each quarter's charge, as (quarter, bank). It is not below zero."""
        mean = (arrears[1:] + arrears[:-1]) / 2
        rise = np.diff(np.maximum.accumulate(arrears), axis=0).sum(axis=2)
        charge = (self.own_charge + mean @ rule.on_stock) / 4 + rule.on_change * rise
        return np.asarray(np.maximum(charge, 0))

    def earnings(self, cut: np.ndarray) -> np.ndarray:
        """Each quarter's income before provisions and tax. A cut deepens a loss."""
        return np.asarray((self.income - np.outer(cut, np.abs(self.income))) / 4)


def price_fall(yield_rise: np.ndarray, duration: float) -> np.ndarray:
    """The share of their value that securities have lost by each quarter, from quarter 0."""
    return np.asarray(duration * np.maximum.accumulate(np.r_[0, yield_rise]))


def paid_out(results: np.ndarray, spare: np.ndarray, settings: StressTestSettings) -> np.ndarray:
    """Tax and dividends on each quarter's result, for banks with `spare` capital over the buffers.

    No dividend takes a bank under its buffers. Were the whole share paid by one just above them,
    it would end with less capital than one that a larger shock had put just below.
    """
    paid = np.empty_like(results)
    for quarter, result in enumerate(results):
        profit = np.maximum(result, 0)
        tax = settings.tax * profit
        dividend = np.clip(spare + result - tax, 0, settings.payout * (profit - tax))
        paid[quarter] = tax + dividend
        spare = spare + result - paid[quarter]
    return paid
