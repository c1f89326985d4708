"""The `[stress_test]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import MonthText, SettingsSection
from solidez.tables.stress_test import FULL_SAMPLE


class SatelliteSettings(SettingsSection):
    """The regressions that turn a macroeconomic path into arrears."""

    activity: str = "ise"
    """The series whose yearly growth is a scenario's `growth`. `gdp_real` stands in for `ise`."""
    unemployment: str = "unemployment"
    """The macro series of a scenario's `unemployment`."""
    policy_rate: str = "policy_rate"
    """The macro series of a scenario's `policy_rate`."""
    first_month: MonthText = "2006-01"
    """The first month of the regressions' sample."""
    left_out: tuple[tuple[MonthText, MonthText], ...] = (("2020-04", "2022-03"),)
    """Periods to omit, as first and last month. Relief for debtors hides a recession's harm."""
    min_quarters: int = Field(default=20, ge=16)
    """The number of quarters that a regression needs."""
    least_share: float = Field(default=1.0, ge=0, le=1)
    """A modality's response to growth or unemployment is at least this share of the mean one."""
    backtest_min_quarters: int = Field(default=FULL_SAMPLE, ge=16)
    """The backtest scores only the regressions that have this number of quarters."""
    backtest_min_origins: int = Field(default=8, ge=1)
    """The number of past forecasts that the backtest needs."""


class StressTestSettings(SettingsSection):
    """The stress test. It also uses `soundness.duration` and the settings under `[contagion]`."""

    income_cut: float = Field(default=0.25, ge=0, le=1)
    """The assumed fall in income before provisions and tax, in `crisis_1998`."""
    crisis_yield_rise: float = Field(default=0.03, ge=0, le=1)
    """The assumed rise in yields over the first year of `crisis_1998`; 0.03 is three points."""
    tax: float = Field(default=0.25, ge=0, lt=1)
    """The effective tax rate on a quarter's profit. A loss gives no tax credit."""
    payout: float = Field(default=0.5, ge=0, le=1)
    """The share of the profit after tax that is paid out, as far as the buffers allow."""
    max_multiple: float = Field(default=5.0, ge=1, le=20)
    """The largest multiple of a scenario that the reverse test tries."""
    satellites: SatelliteSettings = SatelliteSettings()
