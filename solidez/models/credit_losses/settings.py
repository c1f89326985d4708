"""The `[credit_losses]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class DefaultRule(SettingsSection):
    """The rule for a month with too few years to fit on. It is from a study of 2021 to 2024."""

    commercial: float = Field(default=0.15, ge=0)
    """A year's charge for each peso of commercial loans that is past due."""
    consumer: float = Field(default=1.18, ge=0)
    """The same for consumer loans."""
    housing: float = Field(default=0.42, ge=0)
    """The same for housing loans."""
    micro: float = Field(default=0.63, ge=0)
    """The same for microcredit."""
    on_change: float = Field(default=0.31, ge=0)
    """The charge for each peso by which past-due loans rise."""
    error: float = Field(default=0.3, gt=0)
    """The error's scale over credit cost plus `error_floor`, at a trillion pesos of loans."""
    error_by_size: float = Field(default=0.18, ge=0, le=0.5)
    """The power of a lender's loans by which that scale falls."""


class CreditLossSettings(SettingsSection):
    """Loss distributions from public files, and the rule that turns arrears into provisions."""

    draws: int = Field(default=20_000, ge=1_000, le=1_000_000)
    """The years that are simulated."""
    confidence: float = Field(default=0.99, ge=0.5, le=0.999)
    """The level of the value at risk and of the expected shortfall."""
    min_lender_years: int = Field(default=20, ge=10)
    """The fewest whole years, all lenders together, on which the rule or its error is fitted."""
    max_jump: float = Field(default=1.5, gt=1)
    """The rule is not fitted on a year in which a lender's loans rose or fell by this factor."""
    max_age: int = Field(default=24, ge=0)
    """A lender's last income accounts serve for so many months after their own."""
    min_loans: float = Field(default=0.01, ge=0, lt=1)
    """An entity whose loans are under this share of its assets has no distribution."""
    min_changes: int = Field(default=48, ge=12)
    """The fewest past 12-month changes of the system's ratios that are drawn from."""
    min_peers: int = Field(default=30, ge=10)
    """The fewest past 12-month moves of lenders that are drawn from."""
    peer_share: float = Field(default=0.25, gt=0, le=1)
    """A lender draws from this share of those moves: the ones nearest to it in past-due loans."""
    error_floor: float = Field(default=0.01, gt=0)
    """The rule's error grows with a lender's credit cost plus this share of its loans."""
    error_degrees: float = Field(default=4.0, gt=2)
    """The degrees of freedom of that error's Student's t."""
    error_correlation: float = Field(default=0.25, ge=0, le=1)
    """The assumed correlation between two lenders' errors. It bears on the system's row alone."""
    default_rule: DefaultRule = DefaultRule()
