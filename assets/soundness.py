"""Soundness: each entity's indicators, the system's heat map, and who needs attention."""

import pandas as pd

from solidez.pipeline.step import MonthData, history, monthly_step, this_month
from solidez.tables.capital import CAPITAL_COVERAGE, SOLVENCY
from solidez.tables.contagion import MACROPRUDENTIAL_RANGE
from solidez.tables.declaration import Table
from solidez.tables.soundness import ATTENTION, SOUNDNESS, SOUNDNESS_HEAT_MAP
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, REORGANISATIONS
from solidez.tables.srisk import SRISK
from solidez.tables.stress import STRESS_SUMMARY
from solidez.tables.stress_test import STRESS_TEST_BREACHES

_EVIDENCE = (
    SOUNDNESS,
    SOLVENCY,
    CAPITAL_COVERAGE,
    SRISK,
    MACROPRUDENTIAL_RANGE,
    STRESS_SUMMARY,
    STRESS_TEST_BREACHES,
)


@monthly_step(
    group="soundness",
    reads=[history(BALANCE_SHEETS), history(LOAN_BOOK), history(REORGANISATIONS)],
    needs=[(this_month(BALANCE_SHEETS), this_month(LOAN_BOOK))],
    writes=[SOUNDNESS, SOUNDNESS_HEAT_MAP],
    settings=[
        "soundness.duration",
        "soundness.min_history",
        "capital.solvency",
        "starting_point",
        "validation.balance_jump",
        "validation.equity_jump",
    ],
)
def soundness(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Earnings, arrears, provisions, leverage and liquidity, and their place in history."""
    from solidez.models.reorganisations import with_known
    from solidez.models.soundness.doubts import doubtful_sheets, unexplained_jumps
    from solidez.models.soundness.heat_map import monthly_heat_map
    from solidez.models.soundness.indicators import indicator_history, monthly_soundness

    sheets, settings = data[BALANCE_SHEETS], data.settings.soundness
    floor = data.settings.capital.solvency.leverage_minimum
    events, limits = with_known(data[REORGANISATIONS], data.month), data.settings.validation
    jumps = unexplained_jumps(sheets, events, limits.balance_jump, limits.equity_jump)
    doubtful = doubtful_sheets(sheets, jumps)
    found = indicator_history(sheets, data[LOAN_BOOK], settings, floor, events, doubtful)
    return {
        SOUNDNESS: monthly_soundness(
            *found, sheets, data.month, floor, data.settings.starting_point
        ),
        SOUNDNESS_HEAT_MAP: monthly_heat_map(*found, data.month, settings),
    }


@monthly_step(
    group="soundness",
    reads=[this_month(table) for table in (*_EVIDENCE, BALANCE_SHEETS)],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[ATTENTION],
    settings=["soundness.attention", "capital.solvency"],
)
def attention(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Alerts, which use reported figures, and watches, which may use a proxy or a model."""
    from solidez.models.soundness.attention import Evidence, monthly_attention

    evidence = Evidence(**{table.name: data[table] for table in _EVIDENCE})
    settings, limits = data.settings.soundness.attention, data.settings.capital.solvency
    return {ATTENTION: monthly_attention(evidence, settings, limits)}
