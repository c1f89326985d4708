"""The results of SRISK."""

from solidez.tables.declaration import (
    BANK,
    Column,
    Unit,
    count,
    day,
    flag,
    fraction,
    number,
    pesos,
    result_table,
    text,
)
from solidez.tables.track_record import record_columns

AUTOCORRELATION_LAGS = (1, 5, 10)
MES_MODELS = ("dcc", "static", "rolling_mean")
LRMES_MODELS = ("paper", "beta")
_MODEL = text("model", "`paper` is `lrmes`, and `beta` is `lrmes_beta`.", of=LRMES_MODELS)
OWN, GROUP, MIXED = "bank", "group", "mixed"
GIVEN, PAID_IN = "shares", "paid_in_capital"
BASIS = (
    text(
        "liabilities_of",
        "Whose liabilities are used; `mixed` if the system has both kinds. The share values the "
        "group, so unless this is `group`, SRISK is a lower bound and a surplus may not exist.",
        of=(OWN, GROUP, MIXED),
        required=False,
    ),
    day(
        "last_reorganisation",
        "The month of the bank's latest reorganisation. Earlier months are not comparable.",
        required=False,
    ),
)
"""A bank's figures of two months can be compared only if these columns are equal."""


def _correlation(name: str, description: str, *, required: bool = True) -> Column:
    return Column(name, "DOUBLE", description, required=required, minimum=-1, maximum=1)


def _lrmes(description: str) -> Column:
    return Column("lrmes", "DOUBLE", description, Unit.FRACTION, minimum=-1, maximum=1)


def _share(name: str, description: str, *, required: bool = False) -> Column:
    return fraction(name, description, required=required, bounded=False)


LRMES = result_table(
    "lrmes",
    "Each listed bank's long-run marginal expected shortfall.",
    [BANK],
    [
        _lrmes("The expected fall of the bank's share if the market has a crisis."),
        fraction("std_error", "The simulation's standard error of `lrmes`."),
        count("crisis_paths", "Simulated paths on which the market has a crisis."),
        count("paths", "All simulated paths."),
        text("ticker", "The share class whose returns are modelled."),
        count("returns", "Daily returns in the sample."),
        _share("lrmes_beta", "The second model's LRMES: 1 - (1 - `market_fall`)^`beta`."),
        _share("lrmes_beta_std_error", "The standard error of `lrmes_beta`."),
        _share("market_fall", "The index's mean fall on the crisis paths."),
        number("beta", "The share's beta, from returns of `beta_days` days.", required=False),
        number("beta_std_error", "The standard error of `beta`.", required=False),
        number("implied_beta", "The beta that makes `lrmes_beta` equal `lrmes`.", required=False),
        _share(
            "beta_residual_std",
            "The standard deviation of the share's log return over the horizon, given the index's.",
        ),
        _share("residual_std", "As `beta_residual_std`, but on the simulated crisis paths."),
    ],
)

LRMES_BACKTEST = result_table(
    "lrmes_backtest",
    "Each model's past errors on the share's return when the market fell. `system` pools banks.",
    [BANK, _MODEL],
    record_columns("giving the share the index's return", "rmse"),
)

LRMES_BACKTEST_CASES = result_table(
    "lrmes_backtest_cases",
    "The forecasts behind the month's `lrmes_backtest`. Returns are arithmetic, over the horizon.",
    [day("origin", "The month whose model made the forecast."), BANK, _MODEL],
    [
        _share("market_return", "The index's return after that month.", required=True),
        _share("outcome", "The share's return.", required=True),
        _share("forecast", "The forecast of `outcome`, given `market_return`.", required=True),
        _share("low", "The lower end of the forecast's 90% band.", required=True),
        _share("high", "The upper end of the forecast's 90% band.", required=True),
    ],
)

LRMES_ESTIMATES = result_table(
    "lrmes_estimates",
    "The estimates of each bank's GJR-GARCH-DCC model with the market.",
    [
        BANK,
        text(
            "equation",
            "The model of the index, of the share, or of their correlation.",
            of=("market", "bank", "dcc"),
        ),
        text(
            "parameter",
            "constant, ar1, ar2, ..., ma1, omega, alpha, gamma or beta. For `dcc`, a or b.",
        ),
    ],
    [
        number("estimate", "The estimate, for log returns times 100."),
        number(
            "std_error",
            "The robust standard error. NULL if the likelihood is flat, or for a targeted omega.",
            required=False,
        ),
    ],
)

RETURN_STATISTICS = result_table(
    "return_statistics",
    "The daily log returns on which each bank's model is fitted.",
    [
        BANK,
        text(
            "series",
            "The index, on the days when the share traded, or the share.",
            of=("market", "bank"),
        ),
    ],
    [
        text("ticker", "The index or share class."),
        day("first_date", "The day of the first return."),
        day("last_date", "The day of the last return."),
        count("returns", "Daily returns in the sample."),
        count("price_changes", "The number of returns that are not zero."),
        fraction("mean", "The mean return.", bounded=False),
        fraction("std_deviation", "The standard deviation.", bounded=False),
        number("skewness", "The skewness."),
        number("kurtosis", "The kurtosis, which is 3 for a normal distribution."),
        fraction("percentile_5", "The 5th percentile.", bounded=False),
        fraction("percentile_95", "The 95th percentile.", bounded=False),
        *(
            _correlation(
                f"{name}_{lag}", f"The autocorrelation of the {what} at lag {lag}.", required=False
            )
            for name, what in (
                ("autocorrelation", "returns"),
                ("squares_autocorrelation", "squared returns"),
            )
            for lag in AUTOCORRELATION_LAGS
        ),
    ],
)

RETURN_CORRELATIONS = result_table(
    "return_correlations",
    "The correlation of daily log returns, for each pair among the shares and the index.",
    [
        text("ticker", "A bank's share class."),
        text("other_ticker", "Another bank's share class, or the index."),
    ],
    [
        _correlation("correlation", "Pearson's correlation."),
        count("returns", "Returns between the days on which both traded."),
    ],
)

LRMES_DIAGNOSTICS = result_table(
    "lrmes_diagnostics",
    "Tests of each bank's returns, and of the residuals of its model.",
    [
        BANK,
        text("series", "The index, the share, or both jointly.", of=("market", "bank", "pair")),
        text("sample", "The returns, or standardised residuals.", of=("returns", "residuals")),
        text(
            "test",
            "The null is no autocorrelation, no ARCH effects, normality or constant correlation.",
            of=("ljung_box", "ljung_box_squares", "arch_lm", "jarque_bera", "engle_sheppard"),
        ),
        count("lags", "The lags tested; 0 for normality."),
    ],
    [
        number("statistic", "The chi-squared statistic."),
        fraction("p_value", "A small value rejects the null."),
    ],
)

MES_BACKTEST = result_table(
    "mes_backtest",
    "Forecasts of each bank's one-day loss when the market falls. `system` pools the banks' days.",
    [BANK, text("model", "The fitted model, or one of two simpler ones.", of=MES_MODELS)],
    [
        flag("in_sample", "The model was fitted on the days scored, which favours it."),
        count("days", "Days scored, the same for the three models."),
        fraction("mean_loss", "Minus the mean log return on those days.", bounded=False),
        fraction("mean_forecast", "The mean MES forecast for those days.", bounded=False),
        number(
            "relative_mse",
            "The mean of ((loss - MES) / MES)^2; NULL if a forecast is zero.",
            required=False,
        ),
        fraction("rmse", "The root of the mean of (loss - MES)^2.", bounded=False),
    ],
)

COVAR = result_table(
    "covar",
    "Each listed bank's Delta-CoVaR for the next trading day. Losses are minus log returns.",
    [BANK],
    [
        fraction("quantile", "The tail probability."),
        _correlation("correlation", "The next day's correlation of the share with the index."),
        fraction("value_at_risk", "The share's value at risk.", bounded=False),
        fraction(
            "covar",
            "The index's value at risk when the share loses `value_at_risk`.",
            bounded=False,
        ),
        fraction(
            "delta_covar",
            "`covar`, less its value when the share has its median return.",
            bounded=False,
        ),
    ],
)

SRISK = result_table(
    "srisk",
    "The capital that each listed bank, and their system, would lack in a crisis.",
    [BANK, fraction("k", "The ratio of market value to unweighted assets that is required.")],
    [
        _lrmes("The bank's LRMES; for `system`, the mean weighted by market value."),
        pesos("market_cap", "The market value of all share classes at the month's end."),
        pesos("liabilities", "Book liabilities: the group's if they are given, or the bank's."),
        pesos("shortfall", "Capital lacking in a crisis; a surplus is negative.", signed=True),
        pesos("srisk", "The shortfall if positive; for `system`, the sum of positive shortfalls."),
        pesos("std_error", "The simulation's standard error of `shortfall`."),
        count("banks", "For `system`, the banks summed. `note` names them.", required=False),
        count("banks_left_out", "For `system`, the listed banks with no figures.", required=False),
        _share("lrmes_beta", "LRMES by the second model."),
        pesos("shortfall_beta", "The shortfall by the second model.", required=False, signed=True),
        pesos("srisk_beta", "SRISK by the second model.", required=False),
        pesos(
            "srisk_beta_std_error",
            "The standard error of `shortfall_beta`; for `system`, the sum of the banks' errors.",
            required=False,
        ),
        pesos("srisk_no_crisis", "SRISK with LRMES at zero. The crisis adds only the rest."),
        *BASIS,
        text(
            "shares_from",
            "Where the share count comes from: your table `shares`, or `paid_in_capital` over the "
            "par value. `mixed` if the system has both kinds.",
            of=(GIVEN, PAID_IN, MIXED),
            required=False,
        ),
    ],
)
