"""The `[capital]` section of the settings."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solidez.section import MonthText, Section


class IrbSettings(Section):
    """The one-factor model of credit losses."""

    pd_measure: Literal["past_due", "risky"] = "past_due"
    """The share of gross loans that stands for the probability of default."""
    pd_floor: float = Field(default=0.0003, ge=0.0001, lt=1)
    """The least probability of default, as in Basel II."""
    lgd: float = Field(default=0.4647, gt=0, le=1)
    """The loss given default where there are no loan records."""
    confidence: float = Field(default=0.999, gt=0.5, lt=1)
    """The quantile of losses that capital must cover."""
    maturity: float = Field(default=2.5, ge=1, le=5)
    """The effective maturity of commercial loans in Basel's formula, in years."""


class SolvencySettings(Section):
    """Regulatory capital and what is required of it, as shares of risk-weighted assets."""

    minimum: float = Field(default=0.09, gt=0, lt=1)
    """The minimum solvency ratio."""
    conservation_buffer: float = Field(default=0.015, ge=0, lt=1)
    """The conservation buffer, which every entity holds."""
    systemic_buffer: float = Field(default=0.01, ge=0, lt=1)
    """The further buffer of `systemic_banks`."""
    systemic_banks: tuple[str, ...] = ("1001", "1007", "1013", "1039")
    """The systemic banks: by default Bogotá, Bancolombia, BBVA and Davivienda."""
    tier2_limit: float = Field(default=1.0, ge=0)
    """Tier 2 counts up to this multiple of Tier 1."""
    housing_weight: float = Field(default=0.5, ge=0, le=1)
    """The risk weight of housing loans where risk-weighted assets are approximated."""


class BufferSettings(Section):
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
    """The months of growth that expanding estimates need."""
    thresholds: tuple[Annotated[float, Field(gt=0)], ...] = (0.2533, 0.5244, 0.8416, 1.2815)
    """The z-scores that part the bands, on either side of the mean."""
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


class GrowthSettings(Section):
    """The requirement on loan growth and secondary funding."""

    kappa: float = Field(default=0.134, ge=0, lt=1)
    """The usual nominal yearly growth of loans."""
    slope: float = Field(default=1.5, gt=0)
    """The capital asked for each point of growth above `kappa`."""
    usual_funding: float = Field(default=0.734, gt=0, le=1)
    """The share of secondary deposits at which growth counts at face value."""


class DeterminantsSettings(Section):
    """The panel regression of economic capital."""

    min_quarters: int = Field(default=8, ge=3)
    """The complete quarters that a bank needs to enter the panel."""
    min_banks: int = Field(default=3, ge=1)
    """The banks that the panel needs."""
    high_solvency_banks: tuple[str, ...] = ()
    """Banks funded mostly by equity. They share a dummy in every specification."""
    mergers: dict[str, MonthText] = Field(default_factory=dict)
    """Dummies of the even specifications, each 1 from a month: `{ "1007" = "2005-07" }`."""


class CapitalSettings(Section):
    """Capital requirements."""

    irb: IrbSettings = IrbSettings()
    solvency: SolvencySettings = SolvencySettings()
    buffer: BufferSettings = BufferSettings()
    growth: GrowthSettings = GrowthSettings()
    determinants: DeterminantsSettings = DeterminantsSettings()
