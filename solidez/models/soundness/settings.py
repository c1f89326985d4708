"""The `[soundness]` section of the settings."""

from typing import Self

from pydantic import Field, model_validator

from solidez.core.settings_section import SettingsSection


class AttentionSettings(SettingsSection):
    """The thresholds of alerts and watches."""

    losses_alert_years: float = Field(default=2.0, ge=0)
    """Alert if losses would reduce equity to the leverage minimum within this many years."""
    losses_alert_share: float = Field(default=0.33, ge=0)
    """The alert for losses also needs a yearly loss of at least this share of equity."""
    losses_watch_years: float = Field(default=4.0, ge=0)
    """Watch if losses would reduce equity to the leverage minimum within this many years."""
    ample_equity: float = Field(default=0.25, gt=0, le=1)
    """While equity is above this share of assets, `losses_alert_years` is halved."""
    equity_fall: float = Field(default=0.33, gt=0)
    """Watch if equity has fallen by more than this share in twelve months."""
    arrears_alert: float = Field(default=0.5, gt=0)
    """Alert if past-due loans exceed provisions by more than this share of equity."""
    arrears_watch: float = Field(default=0.25, gt=0)
    """Watch if past-due loans exceed provisions by more than this share of equity."""
    impairment_alert: float = Field(default=0.5, ge=0)
    """Alert if equity is under this share of paid-in capital: a legal ground for intervention."""
    impairment_watch: float = Field(default=0.6, ge=0)
    """Watch if equity is under this share of paid-in capital."""
    macroprudential_shortfall: float = Field(default=0.1, ge=0)
    """On reported capital, watch if every size of shock requires a rise of over this share."""
    irb_shortfall_on_proxy: float = Field(default=0.1, ge=0, lt=1)
    """If solvency is a proxy, the `irb` watch needs capital this share under the requirement."""
    stress_loss_on_proxy: float = Field(default=0.5, ge=0)
    """If solvency is estimated, the `stress_test` watch needs a loss of this share of capital."""

    @model_validator(mode="after")
    def _watch_comes_first(self) -> Self:
        if (
            self.losses_watch_years < self.losses_alert_years
            or self.arrears_watch > self.arrears_alert
            or self.impairment_watch < self.impairment_alert
        ):
            raise ValueError("a watch's threshold must be reached before its alert's")
        return self


class SoundnessSettings(SettingsSection):
    """Financial soundness indicators."""

    duration: float = Field(default=3.0, gt=0, le=30)
    """The assumed modified duration of debt securities at fair value, in years."""
    min_history: int = Field(default=4, ge=2)
    """The number of months with a figure that the heat map needs to rank an indicator."""
    attention: AttentionSettings = AttentionSettings()
