"""The `[srisk]` section of the settings."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from solidez.core.settings_section import SettingsSection


def _ordered_set(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(sorted(set(values)))


Ticker = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Lags = Annotated[tuple[Annotated[int, Field(ge=1, le=30)], ...], AfterValidator(_ordered_set)]
Ratios = Annotated[tuple[Annotated[float, Field(gt=0, lt=1)], ...], AfterValidator(_ordered_set)]


class MarginSettings(SettingsSection):
    """The model of one series' daily returns."""

    ar_lags: Lags = (1,)
    """The autoregressive lags of the mean, such as [1, 9]."""
    automatic_lags: bool = False
    """Ignore `ar_lags`, and keep the lags up to `max_lag` that are significant at 5%."""
    max_lag: int = Field(default=9, ge=1, le=30)
    """The longest lag that the automatic choice tries."""
    moving_average: bool = False
    """Add an MA(1) term to the mean."""
    constant: bool = True
    """Give the mean a constant."""
    asymmetric: bool = True
    """Let falls raise the variance more than rises do (GJR). False gives plain GARCH."""
    variance_targeting: bool = False
    """Set the long-run variance to the sample variance, instead of estimating omega."""
    first_variance: Literal["early", "sample"] = "early"
    """Start the variance from the first 75 days, as `arch` does, or from the whole sample."""


class MarginOverride(SettingsSection):
    """The settings in which one ticker differs from `[srisk.margin]`."""

    ticker: Ticker
    """The share class or index."""
    ar_lags: Lags | None = None
    """This ticker's autoregressive lags. Giving them turns the automatic choice off."""
    automatic_lags: bool | None = None
    """Whether this ticker's lags are chosen automatically."""
    moving_average: bool | None = None
    """Whether this ticker's mean has an MA(1) term."""
    constant: bool | None = None
    """Whether this ticker's mean has a constant."""
    asymmetric: bool | None = None
    """Whether this ticker's variance has the GJR term."""
    variance_targeting: bool | None = None
    """Whether this ticker's long-run variance is set to the sample variance."""


class Splice(SettingsSection):
    """A change of ticker. The new ticker is used from its first close."""

    old: Ticker
    """The earlier ticker, such as BCOLOMBIA or IGBC."""
    new: Ticker
    """The ticker that continues it, such as CIBEST or COLCAP."""


class SriskSettings(SettingsSection):
    """SRISK and the long-run marginal expected shortfall."""

    k: Ratios = Field(default=(0.115, 0.15), min_length=1)
    """The prudential capital ratios. Each gives its own rows in `srisk`."""
    market: Ticker = "COLCAP"
    """The ticker of the market index."""
    horizon: int = Field(default=63, ge=1, le=504)
    """The length of the crisis, in trading days."""
    crisis_return: float = Field(default=-0.225, gt=-1, lt=0)
    """A path is a crisis when the index's arithmetic return over the horizon is below this."""
    paths: int = Field(default=50_000, ge=100, le=100_000_000)
    """The number of paths simulated first. More are added until `target_std_error` is met."""
    max_paths: int = Field(default=5_000_000, ge=100, le=100_000_000)
    """The simulation stops at this many paths, or at `paths` if that is larger."""
    target_std_error: float = Field(default=0.003, gt=0, le=1)
    """The simulation stops when the standard error of LRMES is no larger than this."""
    min_crisis_paths: int = Field(default=50, ge=2)
    """With fewer crisis paths than this, there is no LRMES."""
    trim: float = Field(default=0.01, ge=0, le=0.25)
    """The fraction of the bank's crisis returns left out of each tail."""
    min_returns: int = Field(default=500, ge=100)
    """The fewest daily returns on which a model is fitted."""
    beta_days: int = Field(default=21, ge=1, le=252)
    """The length, in trading days, of the overlapping returns used for `lrmes_beta`."""
    beta_min_windows: int = Field(default=20, ge=10)
    """Beta needs at least this many non-overlapping returns of `beta_days` days."""
    backtest_return: float = Field(default=-0.05, gt=-1, le=0)
    """`lrmes_backtest` scores the months after which the index's return was below this."""
    backtest_min_months: int = Field(default=6, ge=1)
    """`lrmes_backtest` needs at least this many months to score."""
    max_persistence: float = Field(default=1.01, ge=1, le=1.5)
    """A variance whose unconstrained persistence is above this is explosive."""
    collapse_fall: float = Field(default=0.75, gt=0, le=1)
    """A price this far below its highest close of the last `horizon` days has collapsed."""
    suspect_jump: float = Field(default=1.5, gt=1)
    """A daily rise or fall of an adjusted close by this factor adds a note."""
    max_jump: float = Field(default=3.0, gt=1)
    """A daily rise or fall by this factor gives `missing_input` until corrected or confirmed."""
    max_gap_days: int = Field(default=30, ge=5)
    """A return that spans more calendar days than this is left out."""
    max_idle_days: int = Field(default=10, ge=3)
    """The most calendar days from a series' last close to the month's end, if it still trades."""
    max_flat_days: int = Field(default=5, ge=1)
    """A share's close that repeats more times than this is frozen: the repeats are missed days."""
    max_quote_age_days: int = Field(default=92, ge=3)
    """The greatest age, in calendar days, of a close that is used for the market value."""
    suspension_days: int = Field(default=5, ge=1)
    """A share that misses this many consecutive trading days counts as suspended."""
    suspension_jump: float = Field(default=0.15, gt=0)
    """A move this large after a suspension adds a note, unless there is a corporate action."""
    ljung_box_lags: Lags = Field(default=(5, 10, 15, 20, 25, 30), min_length=1)
    """The lags up to which Ljung-Box tests look for autocorrelation."""
    test_lags: int = Field(default=5, ge=1, le=30)
    """The lags in the tests of ARCH effects and of constant correlation."""
    mes_threshold: float = Field(default=-0.02, gt=-0.5, lt=0)
    """The MES backtest scores the days when the index's log return is below this."""
    mes_window_years: int = Field(default=4, ge=1, le=50)
    """The number of years in the MES backtest's rolling mean."""
    mes_min_days: int = Field(default=5, ge=1)
    """The fewest days below `mes_threshold` that a forecast needs, and that a backtest needs."""
    covar_quantile: float = Field(default=0.05, ge=0.01, lt=0.5)
    """The tail probability of VaR and CoVaR."""
    margin: MarginSettings = MarginSettings()
    """The model of each series' returns."""
    overrides: tuple[MarginOverride, ...] = ()
    """The tickers whose model differs from `margin`."""
    splices: tuple[Splice, ...] = ()
    """Changes of ticker, besides those of the listed banks that Solidez knows."""

    @model_validator(mode="after")
    def _tickers_are_unambiguous(self) -> Self:
        for place, tickers in {
            "`old` in splices": [splice.old for splice in self.splices],
            "`new` in splices": [splice.new for splice in self.splices],
            "`ticker` in overrides": [override.ticker for override in self.overrides],
        }.items():
            if repeated := sorted({t for t in tickers if tickers.count(t) > 1}):
                raise ValueError(f"{', '.join(repeated)} is given more than once as {place}")
        for splice in self.splices:
            self.names_of(splice.old)
        return self

    def names_of(self, ticker: str) -> tuple[str, ...]:
        """Every name under which the ticker's series has traded, oldest first."""
        earlier = {splice.new: splice.old for splice in self.splices}
        later = {splice.old: splice.new for splice in self.splices}
        names = [ticker]
        while names[0] in earlier:
            names.insert(0, earlier[names[0]])
            if names[0] == ticker:
                raise ValueError(f"the splices of {ticker} go round in a circle")
        while names[-1] in later:
            names.append(later[names[-1]])
        return tuple(names)

    def margin_of(self, ticker: str) -> MarginSettings:
        """The model for a ticker. An override applies to all of the series' names."""
        margin = self.margin
        for override in self.overrides:
            if override.ticker in self.names_of(ticker):
                changes = override.model_dump(exclude={"ticker"}, exclude_none=True)
                if "ar_lags" in changes:
                    changes.setdefault("automatic_lags", False)
                margin = margin.model_copy(update=changes)
        return margin
