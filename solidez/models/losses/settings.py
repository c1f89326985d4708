"""The `[losses]` section of the settings."""

from typing import Annotated, Literal

from pydantic import Field

from solidez.core.settings_section import SettingsSection
from solidez.models.losses.guarantees import Guarantee

Share = Annotated[float, Field(ge=0, le=1)]
Rating = Literal["B", "C", "D", "E"]


class CommercialLgd(SettingsSection):
    """The loss given default of commercial loans, by guarantee."""

    inadmissible: Share = 0.55
    """With a guarantee that is not admissible."""
    financial_collateral: Share = 0.12
    """With admissible financial collateral. The default is the top of the paper's 0 to 12%."""
    real_estate: Share = 0.40
    """With commercial or residential real estate."""
    real_estate_leasing: Share = 0.35
    """With leased real estate."""
    other_leasing: Share = 0.45
    """With other leased goods."""
    other_collateral: Share = 0.50
    """With other collateral."""
    receivables: Share = 0.45
    """With receivables."""
    unsecured: Share = 0.55
    """With no guarantee, or one whose name is unknown."""


class MicroLgd(CommercialLgd):
    """The loss given default of microcredit, by guarantee."""

    inadmissible: Share = 0.60
    """With a guarantee that is not admissible."""
    unsecured: Share = 0.65
    """With no guarantee, or one whose name is unknown."""


class DefaultRatings(SettingsSection):
    """The best rating that counts as a default. Loans rated better are performing."""

    commercial: Rating = "C"
    """For commercial loans."""
    consumer: Rating = "C"
    """For consumer loans."""
    housing: Rating = "C"
    """For housing loans."""
    micro: Rating = "B"
    """For microcredit."""


class LossSettings(SettingsSection):
    """Credit loss distributions from loan records."""

    resamples: int = Field(default=100_000, ge=1_000, le=10_000_000)
    """The number of portfolios that are drawn, with replacement, from each cohort."""
    confidence: float = Field(default=0.99, ge=0.5, le=0.999)
    """The level of the value at risk and of the expected shortfall."""
    sampling_z: float = Field(default=2.576, gt=0, le=10)
    """The normal quantile in the formula for the sample size."""
    sampling_error: float = Field(default=0.01, ge=0.001, lt=1)
    """The margin of error in the formula for the sample size."""
    sample_size: int = Field(default=0, ge=0, le=1_000_000)
    """The number of loans in each resample, or 0 to use the formula. A smaller sample gives a
    higher unexpected loss."""
    min_defaults: int = Field(default=5, ge=0, le=1_000)
    """The formula's sample is enlarged until it holds this many defaults on average."""
    growth_series: str = Field(default="gdp_real", min_length=1)
    """The macro series whose annual growth `default_cycle` compares with the default rate."""
    min_cycle_cohorts: int = Field(default=5, ge=3)
    """The minimum number of cohorts for `default_cycle`."""
    guarantee_names: dict[str, Guarantee] = Field(default_factory=dict)
    """Your own names or codes of guarantees, such as `{ "7" = "real_estate" }`."""
    consumer_lgd: dict[Guarantee, Share] = Field(default_factory=dict)
    """LGDs of consumer loans, such as `{ unsecured = 0.75 }`. Other guarantees use the commercial
    LGD."""
    housing_lgd: dict[Guarantee, Share] = Field(default_factory=dict)
    """LGDs of housing loans, such as `{ real_estate = 0.3 }`. Other guarantees use the commercial
    LGD."""
    commercial_lgd: CommercialLgd = CommercialLgd()
    micro_lgd: MicroLgd = MicroLgd()
    default_from: DefaultRatings = DefaultRatings()
