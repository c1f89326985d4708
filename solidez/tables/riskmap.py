"""The results of the credit risk map.

A change is in points: of the series as published, of its yearly change, or of 100 times its log.
"""

from solidez.tables.declaration import count, day, flag, fraction, number, result_table, text

SECTOR = text("sector", "The borrowers: `households`, `firms` or a sector of the settings.")
_VARIABLE = text("variable", "The variable, as the settings name it.")
_STEP = count("step", "Months ahead; 0 is the month itself.")
_METHOD = text(
    "method",
    "`held` keeps one quantile in all months, as in the paper. `simulated` draws one each month.",
    of=("held", "simulated"),
)
_LACKING = [
    text("left_out", "The sector's variables that could not be used.", required=False),
    text("stand_ins", "The series that replace ones that could not be used.", required=False),
]
_STATISTICS = {"mean": "mean", "median": "median", "q95": "0.95 quantile"}
_BASE = [
    fraction(f"base_{key}", f"The {words} of the past-due ratio at the horizon, with no stress.")
    for key, words in _STATISTICS.items()
]
_DAMAGE = [
    fraction("damage_mean", "The rise in the ratio's mean: expected loss.", bounded=False),
    fraction("damage_q95", "The rise in the 0.95 quantile: unexpected loss.", bounded=False),
    fraction("damage_median", "The rise in the ratio's median.", bounded=False),
    *_BASE,
    *(
        fraction(f"stressed_{key}", f"The {words} of the ratio at the horizon, under stress.")
        for key, words in _STATISTICS.items()
    ),
    flag(
        "negative_damage",
        "The stress lowers the mean, the median or the 0.95 quantile. If the stress is adverse, "
        "the status is `wrong_sign`.",
    ),
    flag("explosive", "A quantile equation is explosive. The status is then `explosive`."),
    flag("short_sample", "The ratio's equation is fitted on under 120 months."),
    *_LACKING,
]
_RESIDUAL_TESTS = [
    fraction(
        "ljung_box_p",
        "The p-value for the null of no autocorrelation in the residuals.",
        required=False,
    ),
    fraction("jarque_bera_p", "The p-value for the null of normal residuals.", required=False),
    fraction(
        "arch_lm_p", "The p-value for the null of no ARCH effects in the residuals.", required=False
    ),
]

RISK_MAP = result_table(
    "risk_map",
    "What an adverse path of each variable does to the past-due ratio, and how likely it is.",
    [SECTOR, text("shock", "The variable that is stressed.")],
    [
        fraction(
            "probability",
            "The paper's probability: the share of the variable's held-quantile paths that take "
            "the ratio to `stressed_mean`. It is a rank among extreme paths.",
        ),
        *_DAMAGE,
        fraction("simulated_probability", "The same share, with a new quantile drawn each month."),
        fraction("simulated_std_error", "The standard error of `simulated_probability`."),
        fraction(
            "exceedance_probability",
            "The simulated chance that the ratio ends at `stressed_mean` or above, by any cause.",
        ),
        fraction("exceedance_std_error", "The standard error of `exceedance_probability`."),
        number("monthly_change", "The variable's mean monthly change under stress, in points."),
    ],
)

RISK_SCENARIOS = result_table(
    "risk_scenarios",
    "The damage when variables move together, as in a past episode or in the user's scenario.",
    [
        SECTOR,
        text("kind", "Where the scenario comes from.", of=("historical", "user")),
        text("scenario", "The scenario's name."),
    ],
    [*_DAMAGE, text("moved", "The variables that it moves. The rest follow their base paths.")],
)

RISK_DISTRIBUTIONS = result_table(
    "risk_distributions",
    "The past-due ratio's distribution at the horizon, on the grid of quantiles.",
    [
        SECTOR,
        text("kind", "What the variables follow.", of=("base", "shock", "historical", "user")),
        text("scenario", "`base`, or the name of the shock or scenario."),
        fraction("quantile", "The quantile's level, such as 0.95."),
    ],
    [fraction("ratio", "The past-due ratio.")],
)

RISK_PATHS = result_table(
    "risk_paths",
    "Each variable's base and stressed path, after any seasonal adjustment and deflation.",
    [SECTOR, _VARIABLE, _STEP],
    [
        number(
            "base",
            "The value under its mean equation, in its own unit (percent for a yearly change).",
        ),
        number(
            "stressed",
            "The value with its adverse quantile held. NULL if it has no shock, or explodes.",
            required=False,
        ),
    ],
)

RISK_BANDS = result_table(
    "risk_bands",
    "The past-due ratio's predicted quantiles for each month up to the horizon, with no stress.",
    [SECTOR, _METHOD, _STEP],
    [fraction(f"q{q:02d}", f"The {q / 100} quantile.") for q in (5, 25, 50, 75, 95)],
)

RISK_MODELS = result_table(
    "risk_models",
    "Each sector's past-due ratio, its base forecast, and how its mean equation fits.",
    [SECTOR],
    [
        fraction("ratio", "The month's past-due ratio."),
        *_BASE,
        count("observations", "The number of months fitted. They end at this month."),
        count("terms", "The number of coefficients in the mean equation."),
        number("r_squared", "The share of variance explained. It is uncentred with no constant."),
        number("aic", "Akaike's criterion, n ln(RSS / n) + 2k."),
        *_RESIDUAL_TESTS,
        count(
            "explosive_quantiles",
            "The number of explosive quantile equations. With any, there is no base forecast.",
        ),
        *_LACKING,
    ],
)

RISK_VARIABLES = result_table(
    "risk_variables",
    "Each variable's data and own equation, or why it is left out.",
    [SECTOR, _VARIABLE],
    [
        text("series", "The macro series, or `loans`."),
        day("first_month", "The first month used, which follows any gap."),
        day("last_month", "The last month observed."),
        count("months_extended", "The number of months that its own forecast fills."),
        count("own_lags", "The order of its autoregression."),
        text("lags", "The lags at which it enters the ratio's equation.", required=False),
        *_RESIDUAL_TESTS,
    ],
)

RISK_COEFFICIENTS = result_table(
    "risk_coefficients",
    "The equation of the change in the ratio's logit, at the mean, the median and 0.9.",
    [
        SECTOR,
        text(
            "equation", "The mean, median or 0.9-quantile equation.", of=("mean", "median", "q90")
        ),
        text("variable", "A variable, `past_due_ratio` or `constant`."),
        count("lag", "The lag, in months."),
    ],
    [
        number("estimate", "The change in the logit for a point of change in the variable."),
        number("std_error", "The estimate's standard error."),
        fraction("p_value", "The two-sided p-value of a zero coefficient.", required=False),
    ],
)

RISK_UNIT_ROOTS = result_table(
    "risk_unit_roots",
    "Unit-root tests of the ratio's logit and of each variable, in levels and in differences.",
    [
        SECTOR,
        text("variable", "A variable, or `past_due_ratio`."),
        text("form", "What is tested.", of=("level", "difference")),
        text("test", "ADF, Phillips-Perron, KPSS or DF-GLS."),
    ],
    [
        number("statistic", "The test's statistic."),
        fraction(
            "p_value",
            "The p-value. The null is stationarity for KPSS, and a unit root for the others.",
        ),
        count("lags", "The number of lags that the test used."),
        flag("stationary", "The test finds the series stationary, at the 5% level."),
    ],
)

RISK_BACKTEST = result_table(
    "risk_backtest",
    "How often the past-due ratio fell inside the band predicted a horizon earlier, to date.",
    [SECTOR, _METHOD, fraction("band", "The share of outcomes that it should contain.")],
    [
        count("forecasts", "The number of stored maps whose outcome is known."),
        fraction("coverage", "The share of outcomes inside the band."),
        count("below", "The number of outcomes below the band."),
        count("above", "The number of outcomes above the band."),
        fraction("mean_width", "The band's mean width."),
        fraction("median_error", "The mean absolute error of the predicted median."),
        fraction("no_change_error", "The mean absolute error of no change.", required=False),
        fraction("ratio", "This month's past-due ratio.", required=False),
        fraction("low", "The lower end of the band predicted for this month.", required=False),
        fraction("high", "The upper end of that band.", required=False),
    ],
)
