"""SRISK: from prices to LRMES, and with balance sheets to each bank's capital shortfall."""

import pandas as pd

from solidez.models.srisk.settings import SriskSettings
from solidez.pipeline.headline import Headline
from solidez.pipeline.step import MonthData, all_dates, history, monthly_step, this_month
from solidez.tables.declaration import Table
from solidez.tables.sources import (
    BALANCE_SHEETS,
    CORPORATE_ACTIONS,
    PRICES,
    REORGANISATIONS,
    SHARES,
)
from solidez.tables.srisk import (
    COVAR,
    LRMES,
    LRMES_BACKTEST,
    LRMES_BACKTEST_CASES,
    LRMES_DIAGNOSTICS,
    LRMES_ESTIMATES,
    MES_BACKTEST,
    RETURN_CORRELATIONS,
    RETURN_STATISTICS,
    SRISK,
)

_MARKET = [history(PRICES), all_dates(SHARES), history(CORPORATE_ACTIONS), history(REORGANISATIONS)]
_VALUATION_ONLY = ("k", "max_quote_age_days")
_BACKTEST_ONLY = ("backtest_return", "backtest_min_months")
_SERIES = ("market", "splices", "max_idle_days", "max_flat_days")
_LIMITS = ("max_gap_days", "max_jump", "suspension_days", "suspension_jump")

HEADLINE = Headline(
    "SRISK (at least, unless on the group's liabilities)",
    SRISK,
    ("bank", "k", "liabilities_of", "srisk_no_crisis", "srisk", "srisk_beta"),
    order="k DESC, bank = 'system', srisk DESC, bank",
    limit=10,
    peak="srisk",
)


@monthly_step(
    group="srisk",
    reads=_MARKET,
    needs=[this_month(PRICES)],
    writes=[
        LRMES,
        LRMES_ESTIMATES,
        RETURN_STATISTICS,
        RETURN_CORRELATIONS,
        LRMES_DIAGNOSTICS,
        MES_BACKTEST,
        COVAR,
    ],
    settings=[
        "seed",
        *(
            f"srisk.{key}"
            for key in SriskSettings.model_fields
            if key not in (*_VALUATION_ONLY, *_BACKTEST_ONLY)
        ),
    ],
)
def lrmes(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Each listed bank's expected fall in a market crisis, simulated from a GJR-GARCH-DCC model.

    The same fits give the model's diagnostics, its one-day backtest and Delta-CoVaR. A second
    model, `lrmes_beta`, applies the share's beta over some weeks to the same crises.
    """
    from solidez.models.srisk.analysis import analyse_fits
    from solidez.models.srisk.lrmes import monthly_lrmes

    market = data[PRICES], data[SHARES], data[CORPORATE_ACTIONS]
    settings, seed = data.settings.srisk, data.settings.seed
    result = monthly_lrmes(*market, data.month, settings, seed, data[REORGANISATIONS])
    analysis = analyse_fits(result, settings)
    return {LRMES: result.lrmes, LRMES_ESTIMATES: result.estimates} | analysis


@monthly_step(
    group="srisk",
    reads=[this_month(LRMES), history(BALANCE_SHEETS), *_MARKET],
    needs=[this_month(LRMES), this_month(BALANCE_SHEETS)],
    writes=[SRISK],
    settings=[f"srisk.{key}" for key in (*_VALUATION_ONLY, *_SERIES, "suspect_jump")],
)
def srisk(data: MonthData) -> dict[Table, pd.DataFrame]:
    """The capital that each listed bank, and their system, would lack in a market crisis."""
    from solidez.models.srisk.shortfall import monthly_srisk

    market = data[PRICES], data[SHARES], data[CORPORATE_ACTIONS]
    inputs = data[LRMES], data[BALANCE_SHEETS], *market
    rows = monthly_srisk(*inputs, data.month, data.settings.srisk, data[REORGANISATIONS])
    return {SRISK: rows}


@monthly_step(
    group="srisk",
    reads=[history(LRMES), *_MARKET],
    needs=[this_month(LRMES)],
    writes=[LRMES_BACKTEST, LRMES_BACKTEST_CASES],
    settings=[f"srisk.{key}" for key in (*_BACKTEST_ONLY, *_SERIES, "horizon", *_LIMITS)],
)
def lrmes_backtest(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Both models of LRMES against what the shares did in the market's falls so far."""
    from solidez.models.srisk.backtest import monthly_lrmes_backtest

    market = data[PRICES], data[SHARES], data[CORPORATE_ACTIONS]
    result = monthly_lrmes_backtest(
        data[LRMES], *market, data.month, data.settings.srisk, data[REORGANISATIONS]
    )
    return {LRMES_BACKTEST: result.record, LRMES_BACKTEST_CASES: result.cases}
