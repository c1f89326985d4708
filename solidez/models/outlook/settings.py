"""The `[outlook]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class OutlookSettings(SettingsSection):
    """The outlook for arrears and the sensitivities. Sectors and horizon are `[riskmap]`'s."""

    penalty: float = Field(default=0.3, gt=0)
    """The ridge penalty, for each observation, on standardised predictors."""
    subset_size: int = Field(default=3, ge=1, le=9)
    """The predictors in each of the regressions that are averaged."""
    min_outcomes: int = Field(default=60, ge=36)
    """The fewest months with a known outcome on which a regression is fitted."""
    unemployment: str = "unemployment_13_cities"
    """The macro series of that predictor."""
    confidence: str = "industrial_confidence"
    """The macro series of that predictor."""
    rate_variable: str = "interest_rate"
    """The variable of each sector that is its lending rate."""
    rate_stand_in: str = "policy_rate"
    """The macro series that replaces a lending rate that has ended, is absent or is too short."""
    shock_quantile: float = Field(default=0.9, gt=0.5, lt=1)
    """A shock is this quantile of a variable's adverse 12-month changes, less their median."""
    lender_months: int = Field(default=24, ge=12)
    """The last months that show how far a lender strays from the system. Half must be known."""
    min_lender_outcomes: int = Field(default=60, ge=20)
    """The fewest past lender-months, all lenders together, on which their bands are built."""
    max_lender_band: float = Field(default=10.0, gt=1)
    """A lender has no outlook if the odds at the top of its band are this times the bottom's."""
    backtest_min_months: int = Field(default=12, ge=1)
    """The fewest stored forecasts with a known outcome that make a record."""
