"""The `[net_capital]` section of the settings."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from solidez.core.settings_section import MonthText, SettingsSection

Variable = Literal["ise", "unemployment", "net_capital", "financial"]
Financial = Literal["vix", "cds", "tes_10y", "market"]
Seasonal = Literal["ise", "unemployment", "gross_loans"]
TestLags = Annotated[
    tuple[Annotated[int, Field(ge=1, le=120)], ...],
    AfterValidator(lambda lags: tuple(sorted(set(lags)))),
]


class NetCapitalSettings(SettingsSection):
    """Net capital under stress, and its relation to the macro-financial series."""

    deflators: tuple[str, ...] = ("cpi_ex_food", "cpi")
    """The price indices that convert amounts to real pesos, with the preferred one first."""
    price_month: MonthText | None = None
    """Real figures are in pesos of this month; by default `first_month`."""
    base_month: MonthText | None = None
    """Changes are decomposed since this month; by default since each bank's first figures."""
    financial_series: tuple[Financial, ...] = ("vix", "cds", "tes_10y", "market")
    """The series in the financial component. It rises with the first series that is available."""
    seasonal_series: tuple[Seasonal, ...] = ("ise", "unemployment")
    """The series to adjust for seasons, by subtracting each calendar month's median change."""
    min_coverage: float = Field(default=0.8, gt=0, le=1)
    """The VAR leaves out a series that covers less than this share of net capital's months."""
    max_delay_months: int = Field(default=3, ge=0)
    """The VAR leaves out a series that ends more months than this before net capital does."""
    min_correlation_months: int = Field(default=12, ge=4)
    """The fewest monthly changes for a correlation."""
    min_var_months: int = Field(default=36, ge=16)
    """The fewest months, each with all of its lags, on which the VAR is fitted."""
    ordering: tuple[Variable, ...] = ("ise", "unemployment", "net_capital", "financial")
    """The VAR's variables. In its first month, a shock moves only its variable and later ones."""
    lags: int = Field(default=3, ge=1, le=12)
    """The number of monthly lags in the VAR."""
    test_lags: TestLags = Field(default=(5, 10, 15, 20, 25, 30), min_length=1)
    """The lags at which the VAR's residuals are tested."""
    horizon: int = Field(default=12, ge=1, le=60)
    """The months over which impulse responses accumulate."""
    draws: int = Field(default=5_000, ge=100, le=100_000)
    """Bootstrap draws for the bands of the impulse responses."""
    significance: float = Field(default=0.05, gt=0, lt=0.5)
    """The significance level of the unit-root tests. The bands cover 1 minus this."""

    @model_validator(mode="after")
    def _variables_are_usable(self) -> Self:
        for key in ("ordering", "financial_series", "seasonal_series"):
            if len(set(names := getattr(self, key))) < len(names):
                raise ValueError(f"{key} names a series twice")
        if "net_capital" not in self.ordering or len(self.ordering) < 2:
            raise ValueError("ordering needs net_capital and at least one other variable")
        return self
