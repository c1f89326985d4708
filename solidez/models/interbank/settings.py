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
    """The lowest simple yearly interest, actual/360."""
    max_rate: float = Field(default=0.16, gt=0, le=1)
    """The highest. A narrow band around the policy rate gives fewer false matches."""
    rate_step: float = Field(default=0.0001, ge=0, le=0.01)
    """Rates are quoted in multiples of this: by default, whole basis points. 0 takes any rate."""

    @model_validator(mode="after")
    def _band_is_not_empty(self) -> Self:
        if self.min_rate >= self.max_rate:
            raise ValueError("min_rate must be below max_rate")
        return self


class InterbankSettings(SettingsSection):
    """The exposure matrix and its network indicators."""

    source: Literal["auto", "cud", "reported", "estimated"] = "auto"
    """Where the matrix comes from; `auto` takes the first of the other three that gives one."""
    measure: Literal["month_end", "average", "last_day_flows"] = "month_end"
    """From CUD: loans open at the month's end, their daily mean, or the paper's one day's flows."""
    max_term_days: int = Field(default=365, ge=1)
    """From CUD: a coded loan that is not repaid in so many days is dropped, with a note."""
    max_interest: float = Field(default=0.30, gt=0, le=1)
    """From CUD: the most yearly interest that a coded reversal may carry."""
    estimator: Literal["maximum_entropy", "minimum_density"] = "maximum_entropy"
    """From balance sheets: spread the totals evenly, or over few links as a pessimistic case."""
    density_draws: int = Field(default=50, ge=1, le=10_000)
    """Minimum density keeps the sparsest of this many random matrices."""
    include_secured: bool = False
    """Count repos and simultáneas in the totals that an estimated or reported matrix is held to."""
    non_banks: tuple[str, ...] = ()
    """Ids that belong to `outside`, besides the SFC's other credit institutions."""
    tolerance: float = Field(default=0.05, ge=0, le=1)
    """A total reconciles if it is within this share of the balance sheet's."""
    concentration: float = Field(default=0.5, gt=0, lt=1)
    """A bank depends on one lender if it owes it more than this share of its debt to banks."""
    matching: MatchingSettings = MatchingSettings()

    def without_non_banks(self, sheets: pd.DataFrame) -> pd.DataFrame:
        """The balance sheets, less those of `non_banks`."""
        return sheets[~sheets["bank"].isin(self.non_banks)]
