"""The outlook for arrears, the sensitivities, and their records."""

from solidez.tables.declaration import (
    BANK,
    Column,
    count,
    day,
    flag,
    fraction,
    number,
    pesos,
    result_table,
    text,
)
from solidez.tables.riskmap import SECTOR
from solidez.tables.track_record import record_columns

QUANTILES = {"q05": 0.05, "q25": 0.25, "q75": 0.75, "q95": 0.95}
OUTLOOK_MODELS = ("outlook", "lenders", "map_held", "map_simulated")

ENDED = "_ended"

_SHOCK = text(
    "shock", f"The variable. `{ENDED}` marks a lending rate that is used up to its last month."
)
_SHORT = flag("short_sample", "`observations` is under 120.")
_SERIES = [
    text("series", "The series that was used."),
    flag("stand_in", "`series` replaces one that has ended, is absent or is too short."),
]


def _band(*, required: bool = True) -> list[Column]:
    return [
        fraction(name, f"The predicted {quantile} quantile.", required=required)
        for name, quantile in QUANTILES.items()
    ]


_OUTLOOK = [
    fraction("ratio", "The month's past-due ratio."),
    fraction("forecast", "The ratio expected at the horizon: twelve months later, by default."),
    *_band(),
]

RISK_OUTLOOK = result_table(
    "risk_outlook",
    "The forecast of each sector's past-due ratio.",
    [SECTOR],
    [
        *_OUTLOOK,
        count("horizon", "The number of months ahead."),
        count("regressions", "The number of regressions that are averaged."),
        count("observations", "The number of months in the regression that has the most."),
        _SHORT,
        text("left_out", "The predictors that could not be used.", required=False),
    ],
)

RISK_OUTLOOK_LENDERS = result_table(
    "risk_outlook_lenders",
    "Each lender's past-due ratio in a sector, if it moves as the system's is expected to.",
    [SECTOR, BANK],
    [pesos("gross", "Its gross loans to the sector."), *_OUTLOOK],
)

RISK_OUTLOOK_PATHS = result_table(
    "risk_outlook_paths",
    "The fan chart: five years of the ratio, then a straight path of its logit to the forecast.",
    [SECTOR, day("target_month", "The month that the row is about.")],
    [
        fraction("ratio", "The past-due ratio: observed up to `month`, and forecast after it."),
        *_band(required=False),
    ],
)

RISK_OUTLOOK_PREDICTORS = result_table(
    "risk_outlook_predictors",
    "Each predictor's contribution to the outlook, or why it is left out.",
    [SECTOR, text("predictor", "The predictor.")],
    [*_SERIES, number("contribution", "Its part of the forecast change in the ratio's logit.")],
)

RISK_SENSITIVITY = result_table(
    "risk_sensitivity",
    "How much higher the past-due ratio has been after a bad year of each variable.",
    [SECTOR, _SHOCK],
    [
        number(
            "shock_size", "The variable's change in a bad year minus `usual_change`, in points."
        ),
        fraction("damage", "The rise in the ratio."),
        flag("adverse", "False if the fit makes a bad year lower the ratio."),
        fraction("std_error", "The standard error of `damage`.", bounded=False),
        flag(
            "clear",
            "The adverse effect is significant at 5%, one-sided, on ten years or more "
            "that include a crisis.",
        ),
        *_SERIES,
        flag("in_logs", "The variable is 100 times a log, so one point is about 1%."),
        number("coefficient", "The change in the ratio's logit for a point of the variable."),
        number("usual_change", "The median of the variable's 12-month changes."),
        number("latest_change", "Its change in the 12 months to this one.", required=False),
        count("observations", "The number of overlapping yearly changes that are fitted."),
        day("last_month", "The month in which the last of them ends."),
        _SHORT,
    ],
)

RISK_OUTLOOK_BACKTEST = result_table(
    "risk_outlook_backtest",
    "How well each model has forecast the past-due ratio at the horizon, to date.",
    [
        SECTOR,
        text(
            "model",
            "The outlook, the lenders' outlooks pooled, or the median and band of `risk_bands`.",
            of=OUTLOOK_MODELS,
        ),
    ],
    record_columns("no change", "mae"),
)

RISK_SENSITIVITY_BACKTEST = result_table(
    "risk_sensitivity_backtest",
    "How well each adverse sensitivity predicted the next year, given the variable's change.",
    [SECTOR, _SHOCK],
    record_columns("no change", "mae", band=False),
)

OUTLOOK_TABLES = (
    RISK_OUTLOOK,
    RISK_OUTLOOK_LENDERS,
    RISK_OUTLOOK_PATHS,
    RISK_OUTLOOK_PREDICTORS,
    RISK_SENSITIVITY,
)
