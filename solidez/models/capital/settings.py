"""The `[capital]` section of the settings."""

from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, StringConstraints, model_validator

from solidez.core.months import month_label
from solidez.core.settings_section import MonthText, SettingsSection

Year = Annotated[str, StringConstraints(pattern=r"^[12][0-9]{3}$")]


class IrbSettings(SettingsSection):
    """The one-factor model of credit losses."""

    pd_measure: Literal["past_due", "risky"] = "past_due"
    """Which share of gross loans is used as the probability of default."""
    pd_floor: float = Field(default=0.0003, ge=0.0001, lt=1)
    """The lowest probability of default that is used, as in Basel II."""
    lgd: float = Field(default=0.4647, gt=0, le=1)
    """The loss given default where there are no loan records."""
    confidence: float = Field(default=0.999, gt=0.5, lt=1)
    """The quantile of losses that capital must cover."""
    maturity: float = Field(default=2.5, ge=1, le=5)
    """The effective maturity of commercial loans in Basel's formula, in years."""


class SolvencySettings(SettingsSection):
    """Regulatory capital and what is required of it, as shares of risk-weighted assets."""

    minimum: float = Field(default=0.09, gt=0, lt=1)
    """The minimum solvency ratio."""
    conservation_buffer: float = Field(default=0.015, ge=0, lt=1)
    """The conservation buffer of every entity, when it is fully in force."""
    systemic_buffer: float = Field(default=0.01, ge=0, lt=1)
    """The additional buffer of `systemic_banks`, when it is fully in force."""
    systemic_banks: tuple[str, ...] = ("1001", "1007", "1013", "1039")
    """The systemic banks: by default Bogotá, Bancolombia, BBVA and Davivienda."""
    systemic_banks_by_year: dict[Year, tuple[str, ...]] = Field(default_factory=dict)
    """A list that replaces `systemic_banks` from a year on: `{ "2025" = ["1001", "1007"] }`."""
    phase_in: dict[MonthText, Annotated[float, Field(ge=0, le=1)]] = Field(
        default_factory=lambda: {"2021-01": 0.25, "2022-01": 0.5, "2023-01": 0.75, "2024-01": 1.0}
    )
    """The share of both buffers in force from each month. If empty, they always apply in full."""
    tier1_minimum: float = Field(default=0.06, ge=0, lt=1)
    """The minimum Tier 1 ratio. It rises to this from 4.5%, in the steps of `phase_in`."""
    cet1_minimum: float = Field(default=0.045, ge=0, lt=1)
    """The minimum CET1 ratio. It applies from the first step of `phase_in`."""
    leverage_minimum: float = Field(default=0.03, ge=0, lt=1)
    """The minimum leverage ratio. Solidez compares it with equity over assets."""
    tier2_limit: float = Field(default=1.0, ge=0)
    """Tier 2 counts up to this multiple of Tier 1."""
    housing_weight: float = Field(default=0.35, ge=0, le=1)
    """The risk weight of housing loans where risk-weighted assets are approximated."""
    retail_weight: float = Field(default=0.75, ge=0, le=1)
    """The approximate risk weight of consumer loans and microcredit."""
    interbank_weight: float = Field(default=0.2, ge=0, le=1)
    """The approximate risk weight of unsecured interbank loans and derivatives."""

    def phased_in(self, month: pd.Timestamp) -> float:
        """The share of the buffers that is in force."""
        started = [start for start in self.phase_in if start <= month_label(month)]
        return self.phase_in[max(started)] if started else float(not self.phase_in)

    def systemic_in(self, month: pd.Timestamp) -> tuple[str, ...]:
        """The systemic banks of the month's year."""
        years = [year for year in self.systemic_banks_by_year if int(year) <= month.year]
        return self.systemic_banks_by_year[max(years)] if years else self.systemic_banks


class BufferSettings(SettingsSection):
    """The countercyclical buffer."""

    deflator: str = "cpi"
    """The macro series that deflates loans."""
    mean: float = Field(default=0.05556, gt=-1, lt=1)
    """The mean of real yearly loan growth."""
    deviation: float = Field(default=0.11583, gt=0)
    """The standard deviation of real yearly loan growth."""
    expanding: bool = False
    """Estimate the mean and deviation at each month from the growth seen until then."""
    min_months: int = Field(default=60, ge=2)
    """The number of months of growth that `expanding` needs."""
    thresholds: tuple[Annotated[float, Field(gt=0)], ...] = (0.2533, 0.5244, 0.8416, 1.2815)
    """The z-scores that separate the bands, on either side of the mean."""
    levels: tuple[Annotated[float, Field(ge=0, le=1)], ...] = (0.005, 0.01, 0.015, 0.02, 0.025)
    """The buffer to reach in each band above the mean, nearest first."""
    releases: tuple[Annotated[float, Field(ge=0, le=1)], ...] = (0.0025, 0.005, 0.01, 0.0165, 0.025)
    """The release in each band below the mean, nearest first."""

    @model_validator(mode="after")
    def _one_value_a_band(self) -> Self:
        if list(self.thresholds) != sorted(set(self.thresholds)):
            raise ValueError("thresholds must rise")
        if not len(self.levels) == len(self.releases) == len(self.thresholds) + 1:
            raise ValueError("levels and releases each need one value more than thresholds")
        return self


class GrowthSettings(SettingsSection):
    """The requirement on loan growth and secondary funding."""

    kappa: float = Field(default=0.134, ge=0, lt=1)
    """The usual nominal yearly growth of loans."""
    slope: float = Field(default=1.5, gt=0)
    """The points of capital required for each point of growth above `kappa`."""
    usual_funding: float = Field(default=0.734, gt=0, le=1)
    """The usual share of deposits not on demand. Growth is scaled by a bank's share over this."""
    cap: float = Field(default=0.25, gt=0)
    """The highest requirement. The paper's formula has no limit, and can exceed 100%."""


class DeterminantsSettings(SettingsSection):
    """The panel regression of economic capital."""

    min_quarters: int = Field(default=8, ge=3)
    """The number of complete quarters that a bank needs to enter the panel."""
    min_banks: int = Field(default=3, ge=1)
    """The fewest banks with which the regression is estimated."""
    high_solvency_banks: tuple[str, ...] = ()
    """Banks funded mostly by equity. They share a dummy in every specification."""
    mergers: dict[str, MonthText] = Field(default_factory=dict)
    """Merger months, for the dummies of the even specifications: `{ "1007" = "2005-07" }`."""


class CapitalSettings(SettingsSection):
    """Capital requirements."""

    irb: IrbSettings = IrbSettings()
    solvency: SolvencySettings = SolvencySettings()
    buffer: BufferSettings = BufferSettings()
    growth: GrowthSettings = GrowthSettings()
    determinants: DeterminantsSettings = DeterminantsSettings()
