"""The credit risk map: from loans and macro series to damage, probability and a backtest."""

import pandas as pd

from solidez.pipeline.headline import Headline
from solidez.pipeline.step import MonthData, history, monthly_step, this_month
from solidez.tables.declaration import Table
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
from solidez.tables.sources import LOAN_BOOK, MACRO, SCENARIOS

HEADLINE = Headline(
    "Credit risk map",
    RISK_MAP,
    ("sector", "shock", "probability", "base_mean", "damage_mean", "damage_q95"),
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
    reads=[history(RISK_BANDS), history(LOAN_BOOK)],
    needs=[this_month(RISK_BANDS)],
    writes=[RISK_BACKTEST],
    settings=[f"riskmap.{key}" for key in ("horizon", "households", "firms", "other_sectors")],
)
def risk_backtest(data: MonthData) -> dict[Table, pd.DataFrame]:
    """How often the past-due ratio has fallen inside the bands that earlier maps predicted."""
    from solidez.models.riskmap.backtest import monthly_backtest

    rows = monthly_backtest(data[RISK_BANDS], data[LOAN_BOOK], data.month, data.settings.riskmap)
    return {RISK_BACKTEST: rows}
