"""The `[riskmap]` section of the settings."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from solidez.core.settings_section import MonthText, SettingsSection

RATIO = "past_due_ratio"
"""The name of the explained variable in the result tables."""
CONSTANT = "constant"
LOANS = "loans"
"""The name of the series that means the sector's own gross loans."""
CRISES = {"crisis_1998": "1998-07", "pandemic_2020": "2020-03"}
"""The default historical scenarios. They are known to be adverse, and a user's own may not be."""

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]+$")]
Modality = Literal["commercial", "consumer", "housing", "micro"]
Lags = dict[Name, tuple[Annotated[int, Field(ge=0, le=12)], ...]]


class Variable(SettingsSection):
    """A variable that explains a sector's past-due ratio."""

    series: str
    """The macro series, or `loans` for the sector's gross loans."""
    transform: Literal["level", "log", "yearly_change"] = "level"
    """The form whose monthly change enters the equation."""
    real: bool = False
    """Divide the series by the deflator first."""
    seasonal: bool = False
    """Remove the seasonal pattern."""
    shock: Literal["up", "down"] | None = None
    """The adverse direction. A variable without one gets no shock on the map."""


class Sector(SettingsSection):
    """A group of borrowers. The defaults are those of households."""

    modalities: tuple[Modality, ...] = Field(default=("consumer", "housing"), min_length=1)
    """The kinds of credit that make up the sector."""
    variables: dict[Name, Variable] = Field(
        default={
            "interest_rate": Variable(series="rate_households", shock="up"),
            "house_prices": Variable(series="house_prices", transform="log"),
            "unemployment": Variable(
                series="unemployment_13_cities", transform="log", seasonal=True, shock="up"
            ),
            "inflation": Variable(series="cpi", transform="yearly_change"),
            "credit": Variable(series=LOANS, transform="log", shock="down"),
        }
    )
    """The variables that explain the ratio, each with its series, form and shock."""
    preset_lags: Lags = Field(
        default={
            RATIO: (2,),
            "interest_rate": (0, 2, 4),
            "house_prices": (0, 2, 3),
            "unemployment": (0, 1, 3, 4),
            "credit": (3,),
        }
    )
    """The lags that `lags = "preset"` uses: by default the paper's table 1."""

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        if taken := {RATIO, CONSTANT} & set(self.variables):
            raise ValueError(f"a variable cannot be called {min(taken)}")
        if 0 in self.preset_lags.get(RATIO, ()):
            raise ValueError(f"the lags of {RATIO} start at 1")
        return self


class Firms(Sector):
    """Firms."""

    modalities: tuple[Modality, ...] = Field(default=("commercial",), min_length=1)
    """The kinds of credit that make up the sector."""
    variables: dict[Name, Variable] = Field(
        default={
            "interest_rate": Variable(series="rate_firms", shock="up"),
            "producer_prices": Variable(series="ppi", transform="yearly_change", shock="up"),
            "sales": Variable(series="sales_index", seasonal=True, shock="down"),
            "confidence": Variable(series="industrial_confidence"),
            "credit": Variable(series=LOANS, transform="log", real=True, shock="down"),
        }
    )
    """The variables that explain the ratio, each with its series, form and shock."""
    preset_lags: Lags = Field(
        default={
            RATIO: (2, 3, 4, 5),
            "interest_rate": (1, 3, 4),
            "producer_prices": (1, 3, 5),
            "sales": (0,),
            "confidence": (2,),
            "credit": (0, 5),
        }
    )
    """The lags that `lags = "preset"` uses: by default the paper's table 2."""


class RiskMapSettings(SettingsSection):
    """The credit risk map."""

    horizon: int = Field(default=12, ge=1, le=36)
    """The number of months that the map looks ahead."""
    lags: Literal["aic", "preset"] = "aic"
    """Choose the ratio's equation by AIC, or take each sector's `preset_lags`."""
    max_lag: int = Field(default=5, ge=1, le=12)
    """The longest lag that AIC may choose."""
    constant: bool = False
    """Give the ratio's mean equation a constant. The paper's has none."""
    stress_quantile: float = Field(default=0.9, gt=0.5, le=0.95)
    """The quantile of a stressed path. If a fall is adverse, 1 minus this is used."""
    grid_edge: float = Field(default=0.02, gt=0, le=0.05)
    """The lowest quantile of the grid. The highest is 1 minus this."""
    grid_points: int = Field(default=97, ge=19, le=999)
    """The number of evenly spaced quantiles in the grid."""
    simulations: int = Field(default=10_000, ge=100, le=1_000_000)
    """The number of simulated paths, which draw a new quantile each month."""
    min_months: int = Field(default=60, ge=36)
    """The number of consecutive monthly changes that a series needs."""
    min_swing: float = Field(default=2.5, ge=1)
    """A damage needs a sample whose highest past-due odds are this many times the lowest."""
    max_months_behind: int = Field(default=3, ge=0, le=12)
    """A series up to this many months behind is extended by forecast. An older one is left out."""
    deflator: str = "cpi"
    """The price index that turns a series into real terms."""
    significance: float = Field(default=0.05, gt=0, lt=1)
    """A residual test with a p-value under this is mentioned in the note."""
    historical: dict[Name, MonthText] = Field(default=CRISES)
    """The historical scenarios, each with the first month whose changes it repeats."""
    main_variables: dict[Name, tuple[Name, ...]] = Field(
        default={"crisis_1998": ("interest_rate",), "pandemic_2020": ("unemployment", "sales")}
    )
    """The variables that drove each episode. A sector that leaves one out gets no result for it."""
    households: Sector = Sector()
    firms: Firms = Firms()
    other_sectors: dict[Name, Sector] = Field(default_factory=dict)
    """More sectors, by name."""

    @property
    def sectors(self) -> dict[str, Sector]:
        """Every sector, by name."""
        return {"households": self.households, "firms": self.firms, **self.other_sectors}

    @model_validator(mode="after")
    def _presets_cover_the_shocks(self) -> Self:
        for name, sector in self.sectors.items() if self.lags == "preset" else ():
            if unknown := set(sector.preset_lags) - {RATIO, *sector.variables}:
                raise ValueError(f"{name}.preset_lags names {min(unknown)}, which is no variable")
            for key, variable in sector.variables.items():
                if variable.shock and not sector.preset_lags.get(key):
                    raise ValueError(f"{name}.preset_lags needs a lag of {key}, which is shocked")
        return self
