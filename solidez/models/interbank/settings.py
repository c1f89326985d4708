"""The `[interbank]` section of the settings."""

from typing import Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from solidez.core.settings_section import SettingsSection


class MatchingSettings(SettingsSection):
    """Which pairs of uncoded payments count as a loan and its repayment."""

    min_amount: float = Field(default=500e6, gt=0)
    """The smallest loan, in pesos."""
    round_to: float = Field(default=1e6, ge=1)
    """A loan is a multiple of this many pesos, and its repayment is not."""
    max_days: int = Field(default=7, ge=1, le=28)
    """The longest term, in calendar days."""
    min_rate: float = Field(default=0.01, gt=0, le=1)
    """The lowest simple yearly interest rate, actual/360."""
    max_rate: float = Field(default=0.16, gt=0, le=1)
    """The highest such rate. A narrow band around the policy rate gives fewer false matches."""
    rate_step: float = Field(default=0.0001, ge=0, le=0.01)
    """A rate must be a multiple of this step. The default is one basis point, and 0 accepts any
    rate."""

    @model_validator(mode="after")
    def _band_is_not_empty(self) -> Self:
        if self.min_rate >= self.max_rate:
            raise ValueError("min_rate must be below max_rate")
        return self


class InterbankSettings(SettingsSection):
    """The exposure matrix and its network indicators."""

    source: Literal["auto", "cud", "reported", "estimated"] = "auto"
    """The source of the matrix. `auto` uses the first of the other three that gives one."""
    measure: Literal["month_end", "average", "last_day_flows"] = "month_end"
    """What a CUD matrix holds: the loans open at the end of the month, their daily mean, or the
    last day's payments, as in the paper."""
    max_term_days: int = Field(default=365, ge=1)
    """A coded CUD loan that is not repaid within this many days is dropped, with a note."""
    max_interest: float = Field(default=0.30, gt=0, le=1)
    """The highest yearly interest rate that a coded CUD reversal may include."""
    estimator: Literal["maximum_entropy", "minimum_density"] = "maximum_entropy"
    """How an estimated matrix spreads the totals: evenly, or over few links (pessimistic)."""
    density_draws: int = Field(default=50, ge=1, le=10_000)
    """Minimum density keeps the sparsest of this many random matrices."""
    include_secured: bool = False
    """Include repos and simultáneas in the totals that are used to estimate a matrix, and to
    reconcile an estimated or reported one."""
    non_banks: tuple[str, ...] = ()
    """Ids that are not banks and belong to `outside`. The SFC's other credit institutions go there
    without being listed."""
    tolerance: float = Field(default=0.05, ge=0, le=1)
    """A total in the matrix reconciles if it is within this share of the balance sheet's total."""
    concentration: float = Field(default=0.5, gt=0, lt=1)
    """A bank is `concentrated` if one lender holds more than this share of its debt to banks."""
    matching: MatchingSettings = MatchingSettings()

    def without_non_banks(self, sheets: pd.DataFrame) -> pd.DataFrame:
        """The balance sheets, without those of `non_banks`."""
        return sheets[~sheets["bank"].isin(self.non_banks)]
