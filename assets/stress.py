"""What-ifs on the contagion model, for every month."""

import pandas as pd

from solidez.pipeline.headline import Headline
from solidez.pipeline.step import MonthData, monthly_step, this_month
from solidez.tables.declaration import Table
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from solidez.tables.stress import CONTAGION_BOUND, STRESS_RESULTS, STRESS_SUMMARY

_SYSTEM = ("capital", "market_var", "min_price", "min_coverage")

HEADLINE = Headline(
    "What-ifs that cost other banks most",
    STRESS_SUMMARY,
    ("description", "defaults", "breaches", "price", "capital_lost"),
    order="capital_lost DESC NULLS LAST, what_if",
    limit=5,
)


@monthly_step(
    group="contagion",
    reads=[this_month(BALANCE_SHEETS), this_month(LOAN_BOOK), this_month(INTERBANK_EXPOSURES)],
    needs=[this_month(BALANCE_SHEETS), this_month(INTERBANK_EXPOSURES)],
    writes=[STRESS_SUMMARY, STRESS_RESULTS],
    settings=[
        "capital.solvency",
        "interbank.non_banks",
        *(f"contagion.{key}" for key in (*_SYSTEM, "fail_each_bank", "what_if")),
    ],
)
def stress_summary(data: MonthData) -> dict[Table, pd.DataFrame]:
    """The what-ifs in the settings, and each bank's failure in turn: who defaults, who sells."""
    from solidez.models.contagion.stress import monthly_what_ifs

    summary, banks = monthly_what_ifs(
        data.settings.interbank.without_non_banks(data[BALANCE_SHEETS]),
        data[LOAN_BOOK],
        data[INTERBANK_EXPOSURES],
        data.settings.contagion,
        data.settings.capital.solvency,
    )
    return {STRESS_SUMMARY: summary, STRESS_RESULTS: banks}


@monthly_step(
    group="contagion",
    reads=[this_month(BALANCE_SHEETS), this_month(LOAN_BOOK)],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[CONTAGION_BOUND],
    settings=[
        "seed",
        "capital.solvency",
        "interbank.non_banks",
        "interbank.density_draws",
        *(f"contagion.{key}" for key in _SYSTEM),
    ],
)
def contagion_bound(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Each bank's failure on a pessimistic matrix: secured debts included, and over few links."""
    from solidez.models.contagion.bound import monthly_bound

    settings = data.settings
    sheets = settings.interbank.without_non_banks(data[BALANCE_SHEETS])
    models = settings.interbank, settings.contagion, settings.capital.solvency
    rows = monthly_bound(sheets, data[LOAN_BOOK], data.month, *models, settings.seed)
    return {CONTAGION_BOUND: rows}
