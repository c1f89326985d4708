"""The outlook for arrears: from loans, macro series and the map's band to forecasts and records."""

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
from solidez.tables.riskmap import RISK_BANDS
from solidez.tables.sources import LOAN_BOOK, MACRO

HEADLINE = Headline(
    "Outlook for arrears",
    RISK_OUTLOOK,
    ("sector", "ratio", "forecast", "q05", "q95"),
    order="sector DESC",
)

_SECTORS = [f"riskmap.{key}" for key in ("horizon", "households", "firms", "other_sectors")]
_SERIES = [f"riskmap.{key}" for key in ("min_months", "max_months_behind", "deflator")]
# In the order of the fields of `Forecasts`.
_SCORED = (RISK_OUTLOOK, RISK_OUTLOOK_LENDERS, RISK_BANDS, RISK_SENSITIVITY)


@monthly_step(
    group="riskmap",
    reads=[this_month(RISK_BANDS), history(LOAN_BOOK), history(MACRO)],
    needs=[this_month(RISK_BANDS)],
    writes=OUTLOOK_TABLES,
    settings=["outlook", *_SECTORS, *_SERIES],
)
def risk_outlook(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Where each sector's and lender's past-due ratio is heading, and what each shock adds."""
    from solidez.models.outlook.monthly import monthly_outlook

    inputs, settings = (data[LOAN_BOOK], data[MACRO], data[RISK_BANDS]), data.settings
    return monthly_outlook(*inputs, data.month, settings.riskmap, settings.outlook)


@monthly_step(
    group="riskmap",
    reads=[history(table) for table in (*_SCORED, LOAN_BOOK)],
    needs=[this_month(RISK_OUTLOOK)],
    writes=[RISK_OUTLOOK_BACKTEST, RISK_SENSITIVITY_BACKTEST],
    settings=["outlook.backtest_min_months", *_SECTORS],
)
def risk_outlook_backtest(data: MonthData) -> dict[Table, pd.DataFrame]:
    """The outlook, the paper's map and the sensitivities against what arrears then did."""
    from solidez.models.outlook.backtest import Forecasts, monthly_records

    made, settings = Forecasts(*(data[table] for table in _SCORED)), data.settings
    return monthly_records(made, data[LOAN_BOOK], data.month, settings.riskmap, settings.outlook)
