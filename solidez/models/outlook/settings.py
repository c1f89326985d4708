"""The `[outlook]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class OutlookSettings(SettingsSection):
    """The outlook for arrears and the sensitivities. `[riskmap]` sets the sectors and horizon."""

    penalty: float = Field(default=0.3, gt=0)
    """The ridge penalty on the standardised predictors, per observation."""
    subset_size: int = Field(default=3, ge=1, le=9)
    """The number of predictors in each of the regressions that are averaged."""
    min_outcomes: int = Field(default=60, ge=36)
    """The number of months with a known outcome that a regression needs."""
    unemployment: str = "unemployment_13_cities"
    """The macro series for the predictor `unemployment`."""
    confidence: str = "industrial_confidence"
    """The macro series for the predictor `confidence`."""
    rate_variable: str = "interest_rate"
    """The variable of each sector that is its lending rate."""
    rate_stand_in: str = "policy_rate"
    """The macro series that replaces a lending rate that has ended, is absent or is too short."""
    shock_quantile: float = Field(default=0.9, gt=0.5, lt=1)
    """A shock is this quantile of a variable's adverse 12-month changes, minus their median."""
    lender_months: int = Field(default=24, ge=12)
    """The recent months that measure a lender's deviation from the system. Half must be known."""
    min_lender_outcomes: int = Field(default=60, ge=20)
    """The number of past outcomes, over all lenders and months, that the lenders' bands need."""
    max_lender_band: float = Field(default=10.0, gt=1)
    """A lender gets no outlook if the odds at its band's two ends differ by over this factor."""
    backtest_min_months: int = Field(default=12, ge=1)
    """The number of stored months with a known outcome that the backtest needs."""
