"""The `[contagion]` section of the settings."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from solidez.core.settings_section import SettingsSection
from solidez.models.contagion.what_if import EACH_BANK, WhatIf

Step = Annotated[float, Field(gt=0, le=1)]

_PAPER = {"shocked_loans": "commercial", "capital": "equity", "floor": 0.0, "adaptive": False}


class SweepSettings(SettingsSection):
    """The step sizes and shocks that `solidez run --only sweep` tries."""

    gammas: tuple[Step, ...] = Field(default=(0.1, 0.5, 0.9), min_length=2)
    """The values of `gamma` that are compared."""
    shock_means: tuple[Step, ...] = Field(default=(0.02, 0.05, 0.1, 0.25, 0.5), min_length=1)
    """The means of the normal shock at which the gammas are compared."""
    agreement: float = Field(default=0.005, gt=0, lt=1)
    """The gammas agree if no bank's required solvency differs between them by more than this."""


class ContagionSettings(SettingsSection):
    """Interbank contagion, fire sales and macroprudential capital."""

    preset: Literal["default", "paper"] = "default"
    """`paper` shocks only commercial loans, and uses book equity, no floor and a fixed step. A key
    that you set overrides the preset. `paper` has not converged on any real month."""
    capital: Literal["regulatory", "equity"] = "regulatory"
    """The capital that absorbs losses: regulatory capital where known, or always book equity."""
    market_var: float = Field(default=0.03, ge=0, le=1)
    """The market value at risk as a share of securities, for a bank that reports none. It sets
    how much a sale lowers risk-weighted assets, and does not add to them."""
    min_price: float = Field(default=0.87, gt=0, le=1)
    """The price of securities if every bank sold all of them. A value of 1 turns fire sales off."""
    min_coverage: float = Field(default=0.8, ge=0, le=1)
    """The share of the loan book's bank loans that the banks in the model must hold."""
    shocks: Literal["normal", "bootstrap"] = "normal"
    """Loss rates are normal, or drawn from each bank's distribution in `loss_quantiles`."""
    shocked_loans: Literal["all", "commercial"] = "all"
    """The loans on which the shock causes losses."""
    shock_mean: float = Field(default=0.05, gt=0, le=1)
    """The normal shock's mean, as a share of the shocked loans."""
    shock_range: tuple[Step, ...] = Field(default=(0.02, 0.05, 0.1), min_length=1)
    """The means of the normal shock that `macroprudential_range` tries."""
    shock_variation: float = Field(default=0.5, ge=0)
    """The normal shock's standard deviation, as a multiple of its mean."""
    shock_correlation: float = Field(default=0.5, ge=0, le=1)
    """The correlation between two banks' shocks."""
    scenarios: int = Field(default=20_000, ge=100, le=1_000_000)
    """The number of scenarios. Every iteration uses the same ones."""
    tail: float = Field(default=0.01, gt=0, lt=0.5)
    """The probability of a loss beyond the value at risk. The paper's is 0.0001."""
    quantile: Literal["harrell_davis", "arch"] = "harrell_davis"
    """The estimator of the value at risk. `arch` is the paper's quantile regression, and is
    slow."""
    arch_lags: int = Field(default=1, ge=1, le=20)
    """The number of lags in the `arch` regression."""
    floor: float = Field(default=0.09, ge=0, lt=1)
    """No bank is asked for less than this share of its risk-weighted assets."""
    gamma: Step = 0.5
    """The largest share of the gap to its target that a bank closes in one iteration."""
    adaptive: bool = True
    """Adapt each bank's step, then try Anderson acceleration, then expected shortfall. If false,
    every step is `gamma`."""
    tolerance: float = Field(default=0.0005, gt=0, lt=1)
    """The search has converged when every bank's solvency is within this distance of its target."""
    max_iterations: int = Field(default=150, ge=1, le=10_000)
    """The maximum number of iterations for each method of search."""
    shortfall_tail: float = Field(default=0.025, gt=0, lt=0.5)
    """The tail probability of the expected shortfall, which is used if the value at risk gives no
    fixed point."""
    fail_each_bank: bool = True
    """Every month, make each bank fail in turn, in a what-if named `fail:` and the bank's id."""
    what_if: tuple[WhatIf, ...] = ()
    sweep: SweepSettings = SweepSettings()

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, given: Any) -> Any:
        is_paper = isinstance(given, dict) and given.get("preset") == "paper"
        return _PAPER | given if is_paper else given

    @field_validator("what_if")
    @classmethod
    def _check_names(cls, what_ifs: tuple[WhatIf, ...]) -> tuple[WhatIf, ...]:
        names = [what_if.name for what_if in what_ifs]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"two what-ifs are named {name!r}")
            if name.startswith(EACH_BANK):
                raise ValueError(f"names that begin with {EACH_BANK!r} belong to `fail_each_bank`")
        return what_ifs
