"""Arrears ahead: from loans and macro series to the paper's map, the outlook and their records."""

import pandas as pd

from solidez.pipeline.headline import Headline
from solidez.pipeline.step import MonthData, history, monthly_step, this_month
from solidez.tables.declaration import Table
from solidez.tables.outlook import (
    OUTLOOK_TABLES,
    RISK_OUTLOOK,
    RISK_OUTLOOK_BACKTEST,
    RISK_OUTLOOK_LENDERS,
    RISK_SENSITIVITY,
    RISK_SENSITIVITY_BACKTEST,
)
from solidez.tables.riskmap import (
    RISK_BACKTEST,
    RISK_BANDS,
    RISK_COEFFICIENTS,
    RISK_DISTRIBUTIONS,
    RISK_MAP,
    RISK_MODELS,
    RISK_PATHS,
    RISK_SCENARIOS,
    RISK_UNIT_ROOTS,
    RISK_VARIABLES,
)
from solidez.tables.sources import LOAN_BOOK, MACRO, REORGANISATIONS, SCENARIOS

OUTLOOK_HEADLINE = Headline(
    "Outlook for arrears",
    RISK_OUTLOOK,
    ("sector", "ratio", "forecast", "q05", "q95"),
    order="sector DESC",
)
HEADLINE = Headline(
    "Credit risk map",
    RISK_MAP,
    ("sector", "shock", "monthly_change", "damage_mean"),
    order="sector DESC, damage_mean DESC NULLS LAST, shock",
)

_TABLES = (
    RISK_MAP,
    RISK_SCENARIOS,
    RISK_DISTRIBUTIONS,
    RISK_PATHS,
    RISK_BANDS,
    RISK_MODELS,
    RISK_VARIABLES,
    RISK_COEFFICIENTS,
    RISK_UNIT_ROOTS,
)
_SECTORS = [f"riskmap.{key}" for key in ("horizon", "households", "firms", "other_sectors")]
_SERIES = [f"riskmap.{key}" for key in ("min_months", "max_months_behind", "deflator")]
# In the order of the fields of `Forecasts`.
_SCORED = (RISK_OUTLOOK, RISK_OUTLOOK_LENDERS, RISK_BANDS, RISK_SENSITIVITY)


@monthly_step(
    group="riskmap",
    reads=[history(LOAN_BOOK), history(MACRO), history(SCENARIOS)],
    needs=[this_month(LOAN_BOOK), history(MACRO)],
    writes=_TABLES,
    settings=["seed", "riskmap"],
)
def risk_map(data: MonthData) -> dict[Table, pd.DataFrame]:
    """How much each macroeconomic shock would raise a sector's past-due ratio, and how likely."""
    from solidez.models.riskmap.monthly import monthly_map

    settings, seed = data.settings.riskmap, data.settings.seed
    rows = monthly_map(data[LOAN_BOOK], data[MACRO], data[SCENARIOS], data.month, settings, seed)
    return {table: pd.DataFrame(rows[table.name]) for table in _TABLES}


@monthly_step(
    group="riskmap",
    reads=[this_month(RISK_BANDS), history(LOAN_BOOK), history(MACRO), history(REORGANISATIONS)],
    needs=[this_month(RISK_BANDS)],
    writes=OUTLOOK_TABLES,
    settings=["outlook", "riskmap.min_swing", *_SECTORS, *_SERIES],
)
def risk_outlook(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Where each sector's and lender's past-due ratio is heading, and what each shock adds."""
    from solidez.models.outlook.monthly import monthly_outlook

    inputs, settings = (data[LOAN_BOOK], data[MACRO], data[RISK_BANDS]), data.settings
    return monthly_outlook(
        *inputs, data.month, settings.riskmap, settings.outlook, data[REORGANISATIONS]
    )


@monthly_step(
    group="riskmap",
    reads=[history(table) for table in (*_SCORED, LOAN_BOOK, REORGANISATIONS)],
    needs=[this_month(RISK_BANDS)],
    writes=[RISK_BACKTEST, RISK_OUTLOOK_BACKTEST, RISK_SENSITIVITY_BACKTEST],
    settings=["outlook.backtest_min_months", *_SECTORS],
)
def risk_backtest(data: MonthData) -> dict[Table, pd.DataFrame]:
    """The earlier maps, outlooks and sensitivities against what the past-due ratio then did."""
    from solidez.models.outlook.backtest import Forecasts, monthly_records

    made, settings = Forecasts(*(data[table] for table in _SCORED)), data.settings
    return monthly_records(
        made, data[LOAN_BOOK], data.month, settings.riskmap, settings.outlook, data[REORGANISATIONS]
    )
