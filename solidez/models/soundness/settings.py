"""The `[soundness]` section of the settings."""

from typing import Self

from pydantic import Field, model_validator

from solidez.core.settings_section import SettingsSection


class AttentionSettings(SettingsSection):
    """When an entity gets an alert, and when a watch."""

    losses_alert_years: float = Field(default=2.0, ge=0)
    """Alert if losses would take equity to the leverage minimum within so many years."""
    losses_alert_share: float = Field(default=0.33, ge=0)
    """That alert also needs a year's loss of at least this share of equity."""
    losses_watch_years: float = Field(default=4.0, ge=0)
    """Watch if losses would take equity to that minimum within so many years."""
    ample_equity: float = Field(default=0.25, gt=0, le=1)
    """While equity is above this share of assets, the alert's years are halved."""
    equity_fall: float = Field(default=0.33, gt=0)
    """Watch if equity has fallen by more than this share in twelve months, whatever the cause."""
    arrears_alert: float = Field(default=0.5, gt=0)
    """Alert if past-due loans exceed provisions by more than this share of equity."""
    arrears_watch: float = Field(default=0.25, gt=0)
    """Watch if they do by more than this share."""
    impairment_alert: float = Field(default=0.5, ge=0)
    """Alert if equity is under this share of paid-in capital: a legal ground for intervention."""
    impairment_watch: float = Field(default=0.6, ge=0)
    """Watch if it is under this share."""
    macroprudential_shortfall: float = Field(default=0.1, ge=0)
    """Watch if every shock asks for this share more capital than the bank holds."""
    macroprudential_shortfall_on_proxy: float = Field(default=0.5, ge=0)
    """The same where capital or risk weights are approximated, whose error must be outweighed."""
    stress_loss_on_proxy: float = Field(default=0.5, ge=0)
    """An estimate under the minimum in `downturn_2023` is a watch if this share of capital goes."""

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
    """The months with a figure that the heat map needs to rank an indicator."""
    attention: AttentionSettings = AttentionSettings()
