"""Contagion: losses through fire sales and interbank debts, and the capital that they require."""

import pandas as pd

from solidez.models.contagion.settings import ContagionSettings
from solidez.pipeline.headline import Headline
from solidez.pipeline.result_check import ResultCheck
from solidez.pipeline.step import MonthData, monthly_step, this_month
from solidez.tables.contagion import (
    CONTAGION_LOSSES,
    CONTAGION_PROBABILITIES,
    CONTAGION_SUMMARY,
    MACROPRUDENTIAL_CAPITAL,
    MACROPRUDENTIAL_COMPARISON,
    MACROPRUDENTIAL_GROUPS,
    MACROPRUDENTIAL_ITERATIONS,
    MACROPRUDENTIAL_RANGE,
    SWEEP_AGREEMENT,
    SWEEP_CAPITAL,
)
from solidez.tables.declaration import Table
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.losses import LOSS_QUANTILES
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK

_BANKS = (BALANCE_SHEETS, LOAN_BOOK, INTERBANK_EXPOSURES)
_ELSEWHERE = ("sweep", "what_if", "fail_each_bank", "shock_range")
_KEYS = [key for key in ContagionSettings.model_fields if key not in _ELSEWHERE]
_SETTINGS = (
    "seed",
    "capital.solvency",
    "interbank.non_banks",
    *(f"contagion.{key}" for key in _KEYS),
)

CONVERGED = ResultCheck(CONTAGION_SUMMARY, "converged")

HEADLINE = Headline(
    "Macroprudential capital",
    MACROPRUDENTIAL_CAPITAL,
    ("bank", "capital", "required_capital", "solvency", "required_solvency"),
    # On a proxy, the gap between the two would only restate the proxy's error.
    where="capital_source IS DISTINCT FROM 'proxy' AND rwa_source IS DISTINCT FROM 'proxy'",
    order="capital DESC NULLS LAST, bank",
    limit=6,
)


@monthly_step(
    group="contagion",
    reads=[this_month(table) for table in (*_BANKS, LOSS_QUANTILES)],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[
        MACROPRUDENTIAL_CAPITAL,
        CONTAGION_SUMMARY,
        CONTAGION_LOSSES,
        CONTAGION_PROBABILITIES,
        MACROPRUDENTIAL_ITERATIONS,
        MACROPRUDENTIAL_COMPARISON,
        MACROPRUDENTIAL_GROUPS,
    ],
    settings=_SETTINGS,
)
def macroprudential_capital(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Each bank's losses under contagion, and the capital that its share of the risk requires."""
    from solidez.models.contagion.monthly import monthly_contagion

    sheets = data.settings.interbank.without_non_banks(data[BALANCE_SHEETS])
    inputs = sheets, data[LOAN_BOOK], data[INTERBANK_EXPOSURES], data[LOSS_QUANTILES]
    settings, solvency = data.settings.contagion, data.settings.capital.solvency
    result = monthly_contagion(*inputs, data.month, settings, solvency, data.settings.seed)
    return {
        MACROPRUDENTIAL_CAPITAL: result.capital,
        CONTAGION_SUMMARY: result.summary,
        CONTAGION_LOSSES: result.losses,
        CONTAGION_PROBABILITIES: result.probabilities,
        MACROPRUDENTIAL_ITERATIONS: result.iterations,
        MACROPRUDENTIAL_COMPARISON: result.comparison,
        MACROPRUDENTIAL_GROUPS: result.groups,
    }


@monthly_step(
    group="contagion",
    reads=[this_month(table) for table in (*_BANKS, MACROPRUDENTIAL_CAPITAL)],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[MACROPRUDENTIAL_RANGE],
    settings=[*_SETTINGS, "contagion.shock_range"],
)
def macroprudential_range(data: MonthData) -> dict[Table, pd.DataFrame]:
    """How far each bank's macroprudential capital moves with the assumed size of the shock."""
    from solidez.models.contagion.shock_range import monthly_range

    sheets = data.settings.interbank.without_non_banks(data[BALANCE_SHEETS])
    inputs = sheets, data[LOAN_BOOK], data[INTERBANK_EXPOSURES], data[MACROPRUDENTIAL_CAPITAL]
    settings, solvency = data.settings.contagion, data.settings.capital.solvency
    rows = monthly_range(*inputs, data.month, settings, solvency, data.settings.seed)
    return {MACROPRUDENTIAL_RANGE: rows}


@monthly_step(
    group="sweep",
    reads=[this_month(table) for table in _BANKS],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[SWEEP_AGREEMENT, SWEEP_CAPITAL],
    settings=[*_SETTINGS, "contagion.sweep"],
    on_request=True,
)
def sweep_agreement(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Macroprudential capital over a grid of gammas and shock sizes, and whether gammas agree."""
    from solidez.models.contagion.sweep import monthly_sweep

    sheets = data.settings.interbank.without_non_banks(data[BALANCE_SHEETS])
    inputs = sheets, data[LOAN_BOOK], data[INTERBANK_EXPOSURES]
    settings, solvency = data.settings.contagion, data.settings.capital.solvency
    verdicts, runs = monthly_sweep(*inputs, data.month, settings, solvency, data.settings.seed)
    return {SWEEP_AGREEMENT: verdicts, SWEEP_CAPITAL: runs}
