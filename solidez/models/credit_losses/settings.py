"""The `[credit_losses]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class DefaultRule(SettingsSection):
    """The rule for a month with too few years to fit on. It comes from a study of 2021 to 2024."""

    commercial: float = Field(default=0.15, ge=0)
    """A year's charge for each peso of commercial loans that is past due."""
    consumer: float = Field(default=1.18, ge=0)
    """A year's charge for each peso of consumer loans that is past due."""
    housing: float = Field(default=0.42, ge=0)
    """A year's charge for each peso of housing loans that is past due."""
    micro: float = Field(default=0.63, ge=0)
    """A year's charge for each peso of microcredit that is past due."""
    on_change: float = Field(default=0.31, ge=0)
    """The charge for each peso by which past-due loans rise."""
    error: float = Field(default=0.3, gt=0)
    """The scale of the rule's error for a lender with a trillion pesos of loans, as a share of its
    credit cost plus `error_floor` of its loans."""
    error_by_size: float = Field(default=0.18, ge=0, le=0.5)
    """The error's scale is proportional to the lender's loans raised to minus this power."""


class CreditLossSettings(SettingsSection):
    """Loss distributions from public files, and the rule that turns arrears into provisions."""

    draws: int = Field(default=20_000, ge=1_000, le=1_000_000)
    """The number of simulated years."""
    confidence: float = Field(default=0.99, ge=0.5, le=0.999)
    """The level of the value at risk and of the expected shortfall."""
    min_lender_years: int = Field(default=20, ge=10)
    """The minimum number of full years, over all lenders, needed to fit the rule or its error."""
    max_jump: float = Field(default=1.5, gt=1)
    """The rule is not fitted on a year in which a lender's loans rose or fell by this factor."""
    max_age: int = Field(default=24, ge=0)
    """The maximum age of a lender's last income accounts, in months."""
    min_loans: float = Field(default=0.01, ge=0, lt=1)
    """An entity whose loans are under this share of its assets has no distribution."""
    min_changes: int = Field(default=48, ge=12)
    """The minimum number of past 12-month changes in the system's past-due ratios."""
    min_peers: int = Field(default=30, ge=10)
    """The minimum number of lenders' past 12-month deviations from the system to draw from."""
    peer_share: float = Field(default=0.25, gt=0, le=1)
    """The share of those deviations that is used for a lender. Solidez takes the cases that are
    nearest to it in past-due loans."""
    error_floor: float = Field(default=0.01, gt=0)
    """The rule's error grows with a lender's credit cost plus this share of its loans."""
    skew_floor: float = Field(default=0.005, gt=0)
    """The error is skewed where the expected charge is above about this share of loans."""
    error_degrees: float = Field(default=4.0, gt=2)
    """The degrees of freedom of the Student's t for the rule's error."""
    error_correlation: float = Field(default=0.25, ge=0, le=1)
    """The assumed correlation between two lenders' errors. It affects only the system's row."""
    default_rule: DefaultRule = DefaultRule()
