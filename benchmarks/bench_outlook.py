"""The CPU time that the outlook, the sensitivities and their records add to a month's map.

The demo's lenders are copied up to about the real system's number, and ten years are on record.
"""

import time
from collections.abc import Iterator

import pandas as pd

from benchmarks.measure import Measurement, best_time
from solidez.core.entities import SYSTEM
from solidez.core.months import add_months
from solidez.demo import accounts, macro
from solidez.demo.system import LAST_MONTH
from solidez.models.blas import one_blas_thread
from solidez.models.outlook.backtest import Forecasts, monthly_records
from solidez.models.outlook.monthly import monthly_outlook
from solidez.models.riskmap.backtest import monthly_backtest
from solidez.models.riskmap.monthly import monthly_map
from solidez.settings import Settings
from solidez.tables.outlook import RISK_OUTLOOK, RISK_OUTLOOK_LENDERS, RISK_SENSITIVITY

_COPIES, _MONTHS_STORED = 4, 120


def _loan_book(copies: int) -> pd.DataFrame:
    book = accounts.loan_book()
    lenders = book[book["bank"] != SYSTEM]
    more = [lenders.assign(bank=lenders["bank"] + f"_{n}") for n in range(1, copies)]
    return pd.concat([book, *more], ignore_index=True)


def _stored(rows: pd.DataFrame) -> pd.DataFrame:
    months = (add_months(LAST_MONTH, -back) for back in range(_MONTHS_STORED))
    return pd.concat([rows.assign(month=month) for month in months], ignore_index=True)


def run(scale: int = 1) -> Iterator[Measurement]:
    """`scale` multiplies the lenders."""
    book, series, settings = _loan_book(_COPIES * scale), macro.macro(), Settings()
    month, both = LAST_MONTH, (settings.riskmap, settings.outlook)

    def the_map() -> pd.DataFrame:
        rows = monthly_map(book, series, macro.scenarios(), month, settings.riskmap, seed=1)
        return pd.DataFrame(rows["risk_bands"]).assign(status="ok")

    bands = the_map()
    now = monthly_outlook(book, series, bands, month, *both)
    tables = (now[RISK_OUTLOOK], now[RISK_OUTLOOK_LENDERS], bands, now[RISK_SENSITIVITY])
    made = Forecasts(*map(_stored, tables))
    with one_blas_thread():
        outlook, records, own_record, mapping = (
            best_time(work, clock=time.process_time)
            for work in (
                lambda: monthly_outlook(book, series, bands, month, *both),
                lambda: monthly_records(made, book, month, *both),
                lambda: monthly_backtest(made.bands, book, month, settings.riskmap),
                the_map,
            )
        )
    yield Measurement(
        f"CPU added by the outlook, sensitivities and records, {book['bank'].nunique()} lenders",
        outlook + records - own_record,
        "the paper's map and its backtest",
        mapping + own_record,
    )
