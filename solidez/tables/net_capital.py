"""Net capital under stress, and its relation to the macro-financial series."""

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
from solidez.tables.srisk import BASIS

ALL = "all"
"""The key of a joint test of all variables, or of the row that says why there is no VAR."""

_K = fraction("k", "The ratio of market value to unweighted assets that is required.")
_DEFLATOR = text("deflator", "The price index used; NULL if there is none.", required=False)
_PRICE_MONTH = day("price_month", "Real figures are in pesos of this month.", required=False)
_SERIES = text("series", "A macro series, `market` (the stock index) or `gross_loans`.")
_VARIABLE = text("variable", "A variable of the VAR, or `all`.")
_STATISTIC = number("statistic", "The test's statistic.")
_P_VALUE = fraction("p_value", "The test's p-value.")


def _term(name: str, description: str) -> Column:
    return pesos(name, description, signed=True)


NET_CAPITAL = result_table(
    "net_capital",
    "The capital that each listed bank, and their system, would have to spare in a crisis.",
    [BANK, _K],
    [
        pesos("net_capital", "The shortfall with its sign changed.", signed=True),
        pesos("std_error", "The simulation's standard error of `net_capital`."),
        pesos("liabilities", "Book liabilities: the group's if they are given, or the bank's."),
        fraction("break_even_k", "The capital ratio at which net capital would be zero."),
        fraction(
            "srisk_share",
            "Share of the system's SRISK; NULL if that is 0, absent or on `mixed` liabilities.",
            required=False,
        ),
        pesos(
            "real_net_capital",
            "Net capital in pesos of `price_month`.",
            required=False,
            signed=True,
        ),
        pesos("real_srisk", "SRISK in pesos of `price_month`.", required=False),
        _DEFLATOR,
        _PRICE_MONTH,
        *BASIS,
    ],
)

NET_CAPITAL_DECOMPOSITION = result_table(
    "net_capital_decomposition",
    "The change in net capital since a base month, in six terms that sum to it.",
    [BANK, _K],
    [
        day("base_month", "The month from which the change is measured."),
        _term(
            "change", "The change, in pesos of `price_month`, or current pesos with no deflator."
        ),
        _term("equity_effect", "The change if only book equity had moved."),
        _term("valuation_effect", "The change if only market value over book equity had moved."),
        _term("lrmes_effect", "The change if only LRMES had moved."),
        _term("liabilities_effect", "The change if only liabilities had moved."),
        _term("cross_effect", "The interactions of equity, valuation and LRMES."),
        _term(
            "coverage_effect",
            "The part that is no economic change: reorganisations, a switch between the bank's "
            "and the group's liabilities, and banks that joined or left `system`.",
        ),
        _DEFLATOR,
        _PRICE_MONTH,
    ],
)

NET_CAPITAL_CORRELATIONS = result_table(
    "net_capital_correlations",
    "How the monthly change in the system's net capital has moved with each series' change.",
    [_K, _SERIES],
    [
        Column("correlation", "DOUBLE", "Pearson's correlation.", minimum=-1, maximum=1),
        fraction("p_value", "The two-sided p-value of no correlation."),
        count("observations", "Months with both changes."),
        day("last_month", "The last of those months."),
    ],
)

NET_CAPITAL_VAR = result_table(
    "net_capital_var",
    "The vector autoregression of net capital, activity and the financial component.",
    [_K],
    [
        text("variables", "The variables, in their Cholesky order."),
        count("lags", "The number of monthly lags in the VAR."),
        count("observations", "The months fitted, each with all of its lags."),
        day("first_month", "The first of those months."),
        day("last_month", "The last of those months."),
        number("largest_root", "The companion matrix's largest modulus; under 1 is stable."),
        _DEFLATOR,
    ],
)

FINANCIAL_COMPONENT = result_table(
    "financial_component",
    "The first principal component of the financial series' standardised changes.",
    [_K, _SERIES],
    [
        number("loading", "The series' weight. The squares sum to 1."),
        fraction("explained", "The share of all the series' variance that the component explains."),
    ],
)

NET_CAPITAL_UNIT_ROOTS = result_table(
    "net_capital_unit_roots",
    "Unit-root tests, with a constant and a trend, of the VAR's variables.",
    [_K, _VARIABLE, text("test", "adf, pp, kpss or dfgls. KPSS's null is stationarity.")],
    [
        _STATISTIC,
        _P_VALUE,
        count("lags", "The test's lags or bandwidth."),
        flag("stationary", "Whether the test finds the variable stationary."),
    ],
)

NET_CAPITAL_RESIDUAL_TESTS = result_table(
    "net_capital_residual_tests",
    "Tests of the VAR's residuals. A small p-value is evidence against the model.",
    [
        _K,
        _VARIABLE,
        text("test", "ljung_box, arch_lm or jarque_bera; for `all`, portmanteau or arch."),
        count("lags", "The lags tested; 0 for normality."),
    ],
    [_STATISTIC, _P_VALUE, count("degrees", "The chi-squared degrees of freedom.")],
)

NET_CAPITAL_GRANGER = result_table(
    "net_capital_granger",
    "F tests that one variable's past does not help to predict another.",
    [
        _K,
        text("cause", "The variable whose lags are tested."),
        text("effect", "The variable that is predicted."),
    ],
    [_STATISTIC, _P_VALUE],
)

NET_CAPITAL_RESPONSES = result_table(
    "net_capital_responses",
    "Cumulative responses to an orthogonal shock of one standard deviation.",
    [
        _K,
        text("shock", "The variable shocked."),
        text("variable", "The variable that responds."),
        count("horizon", "Months since the shock."),
    ],
    [
        number("response", "The sum of the responses so far, in the variable's own unit."),
        number("lower", "The lower end of the bootstrap's percentile band."),
        number("upper", "The upper end of that band."),
        number("std_error", "The standard deviation of the bootstrap's draws."),
    ],
)

VAR_TABLES = (
    NET_CAPITAL_VAR,
    FINANCIAL_COMPONENT,
    NET_CAPITAL_UNIT_ROOTS,
    NET_CAPITAL_RESIDUAL_TESTS,
    NET_CAPITAL_GRANGER,
    NET_CAPITAL_RESPONSES,
)
