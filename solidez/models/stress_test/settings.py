"""The `[stress_test]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import MonthText, SettingsSection


class SatelliteSettings(SettingsSection):
    """The regressions that turn a macroeconomic path into arrears."""

    activity: str = "ise"
    """The macro series whose yearly growth is a scenario's `growth`."""
    unemployment: str = "unemployment"
    """The macro series of a scenario's `unemployment`."""
    policy_rate: str = "policy_rate"
    """The macro series of a scenario's `policy_rate`."""
    first_month: MonthText = "2006-01"
    """They are fitted from this month on."""
    left_out: tuple[tuple[MonthText, MonthText], ...] = (("2020-04", "2022-03"),)
    """First and last months to leave out. With debtors' relief in, recessions look harmless."""
    min_quarters: int = Field(default=32, ge=16)
    """The fewest quarters on which they are fitted."""
    least_share: float = Field(default=1.0, ge=0, le=1)
    """No modality responds to growth or unemployment by less than this share of their mean."""
    backtest_min_origins: int = Field(default=8, ge=1)
    """The fewest past forecasts that make a record."""


class StressTestSettings(SettingsSection):
    """The stress test. Securities have `soundness.duration`, and contagion is `[contagion]`'s."""

    income_cut: float = Field(default=0.25, ge=0, le=1)
    """The assumed fall in income before provisions and tax, in both replays."""
    crisis_yield_rise: float = Field(default=0.03, ge=0, le=1)
    """The assumed rise in yields over the first year of `crisis_1998`."""
    tax: float = Field(default=0.25, ge=0, lt=1)
    """The tax on a quarter's profit. A loss earns no credit."""
    payout: float = Field(default=0.5, ge=0, le=1)
    """The share of the profit after tax that is paid out, as far as the buffers allow."""
    max_multiple: float = Field(default=5.0, ge=1, le=20)
    """The largest multiple of a scenario that the reverse test tries."""
    satellites: SatelliteSettings = SatelliteSettings()
