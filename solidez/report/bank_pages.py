"""A page for each entity: its flags, its indicators over time, and what each analysis finds."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.report.alerts import assessed
from solidez.report.attention import Watched
from solidez.report.bank_table import BankTable
from solidez.report.content import BankColumn, Cell, Grid, ok
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.report.section import ReportSection
from solidez.tables.soundness import ALERT, ATTENTION, SOUNDNESS, WORSE_WHEN

_RATIOS = (*WORSE_WHEN, "deposit_run", "yield_rise")
_YEAR_ENDS = 3
# A duration is a poor estimate of the effect of a larger rise in yields.
_LARGEST_RISE = 0.2

_Rows = list[dict[Hashable, Any]]


@dataclass(frozen=True)
class BankPage:
    """All that the report has on one entity."""

    anchor: str
    name: str
    watched: Watched | None
    assessed: bool
    """Whether the month has the figures that the rules for an alert need."""
    earlier_alerts: str
    indicators: Grid
    measures: list[tuple[ReportSection, BankColumn, Cell]]


def bank_pages(
    data: ReportData, language: Language, table: BankTable, watched: Sequence[Watched]
) -> dict[str, BankPage]:
    """The page of each listed entity, by id. Its anchor is a number, and never the id."""
    flags, tested = {each.bank: each for each in watched}, assessed(data)
    listed = [bank for banks in table.ids.values() for bank in banks if bank != SYSTEM]
    by_bank: dict[str, _Rows] = defaultdict(list)
    for row in ok(data.history(SOUNDNESS)).to_dict("records"):
        by_bank[row["bank"]].append(row)
    system = [row for row in by_bank[SYSTEM] if row["month"] == data.month]
    alerts = data.history(ATTENTION)
    alerts = alerts[(alerts["level"] == ALERT) & (alerts["month"] < data.month)]
    return {
        bank: BankPage(
            f"bank-{number}",
            data.name(bank),
            flags.get(bank),
            bank in tested,
            _earlier_alerts(language, alerts.loc[alerts["bank"] == bank, "month"]),
            _indicators(data, language, by_bank[bank], system),
            list(_measures(table, bank)),
        )
        for number, bank in enumerate(dict.fromkeys([*listed, *flags]), start=1)
    }


def _earlier_alerts(language: Language, months: pd.Series) -> str:
    latest = [language.month(month) for month in sorted(set(months))[-4:]]
    return language.text("bank_page.earlier", months=language.listing(latest)) if latest else ""


def _indicators(data: ReportData, language: Language, rows: _Rows, system: _Rows) -> Grid:
    """The last year-ends, the last month with earnings, and this month beside the system."""
    earlier = [row for row in rows if row["month"] < data.month]
    full = [row for row in earlier if pd.notna(row["roa"])]
    year_ends = [row for row in full or earlier if row["month"].month == 12]
    months = {data.month, *(row["month"] for row in [*year_ends[-_YEAR_ENDS:], *full[-1:]])}
    own = [row for row in rows if row["month"] in months]
    lines = []
    for name in ("total_assets", "equity"):
        amounts = [language.pesos(row[name]) for row in own]
        lines.append([language.text(f"soundness.term.{name}"), *amounts, *[ABSENT] * len(system)])
    for name in _RATIOS:
        figures = [_figure(language, name, row[name]) for row in [*own, *system]]
        lines.append([language.text(f"soundness.term.{name}"), *figures])
    headings = [language.month(row["month"], short=True) for row in own]
    return Grid(
        language.text("bank_page.indicators"),
        [language.text("bank_page.indicator"), *headings, *[language.text(SYSTEM)] * len(system)],
        [line for line in lines if set(line[1 : 1 + len(own)]) - {ABSENT}],
    )


def _figure(language: Language, name: str, value: float) -> str:
    if name != "yield_rise":
        return language.percent(value)
    if value > _LARGEST_RISE:
        return ">\N{NO-BREAK SPACE}" + language.points(_LARGEST_RISE, 0, signed=False)
    return language.points(value, signed=False)


def _measures(table: BankTable, bank: str) -> Iterator[tuple[ReportSection, BankColumn, Cell]]:
    for section, column in table.measures:
        if SOUNDNESS not in section.analysis.tables and bank in column.cells:
            yield section, column, column.cells[bank]
