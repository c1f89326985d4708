"""A page for each entity: its flags, its indicators over time, and what each analysis finds."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import YEAR
from solidez.report.alerts import assessed, carried
from solidez.report.attention import Watched
from solidez.report.bank_table import BankTable
from solidez.report.carried import dropped_out
from solidez.report.content import BankColumn, Cell, Grid, confirmed, ok
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.report.section import ReportSection
from solidez.tables.soundness import ALERT, ATTENTION, SOUNDNESS, WORSE_WHEN

_AMOUNTS = ("total_assets", "equity")
_RATIOS = (*WORSE_WHEN, "deposit_run", "yield_rise")
_YEAR_ENDS = 3
# A duration is a poor estimate of the effect of a larger rise in yields.
_LARGEST_RISE = 0.2

_Row = dict[Hashable, Any]
_Rows = list[_Row]


@dataclass(frozen=True)
class BankPage:
    """All that the report has on one entity."""

    anchor: str
    name: str
    watched: Watched | None
    assessed: bool
    """Whether the month has the figures that the rules for an alert need."""
    earlier_alerts: str
    breaks: str
    """Why its months do not all compare: it dropped out, was reorganised, or awaits a check."""
    indicators: Grid
    measures: list[tuple[ReportSection, BankColumn, Cell]]


def bank_pages(
    data: ReportData, language: Language, table: BankTable, watched: Sequence[Watched]
) -> dict[str, BankPage]:
    """The page of each listed entity, by id. Its anchor is a number, and never the id."""
    flags, tested = {each.bank: each for each in watched}, assessed(data)
    listed = [bank for banks in table.ids.values() for bank in banks if bank != SYSTEM]
    by_bank: dict[str, _Rows] = defaultdict(list)
    history = confirmed(ok(data.history(SOUNDNESS))).sort_values("month", kind="stable")
    for row in history.to_dict("records"):
        by_bank[row["bank"]].append(row)
    alerts = data.history(ATTENTION)
    alerts = alerts[(alerts["level"] == ALERT) & (alerts["month"] < data.month)]
    banks = dict.fromkeys([*listed, *flags, *carried(data)["bank"]])
    return {
        bank: BankPage(
            f"bank-{number}",
            data.name(bank),
            flags.get(bank),
            bank in tested,
            _earlier_alerts(language, alerts.loc[alerts["bank"] == bank, "month"]),
            " ".join([dropped_out(data, language, bank), *_breaks(language, by_bank[bank])]),
            _indicators(language, by_bank[bank], by_bank[SYSTEM]),
            list(_measures(table, bank)),
        )
        for number, bank in enumerate(banks, start=1)
    }


def _earlier_alerts(language: Language, months: pd.Series) -> str:
    latest = [language.month(month) for month in sorted(set(months))[-4:]]
    return language.text("bank_page.earlier", months=language.listing(latest)) if latest else ""


def _breaks(language: Language, rows: _Rows) -> Iterator[str]:
    shown = _months_shown(rows)
    if shown and (event := pd.Timestamp(rows[-1]["reorganised_in"])) > shown[0]["month"]:
        yield language.text("bank_page.reorganised", month=language.month(event))
    for row in rows[-YEAR:]:
        if row["doubtful"] is True:
            yield language.text("bank_page.doubtful", month=language.month(row["month"]))


def _indicators(language: Language, rows: _Rows, system: _Rows) -> Grid:
    """The entity over time. Each ratio's latest figure is beside the system's of the same month."""
    own, of_system = _months_shown(rows), {row["month"]: row for row in system}
    lines, beside = [], {}
    for name in (*_AMOUNTS, *_RATIOS):
        if known := [row["month"] for row in own if pd.notna(row[name])]:
            lines.append((name, [_figure(language, name, row[name]) for row in own]))
            if name in _RATIOS and pd.notna(of_system.get(known[-1], {}).get(name)):
                beside[name] = of_system[known[-1]]
    headings = [language.month(row["month"], short=True) for row in own]
    months = {row["month"] for row in beside.values()}
    if months:
        one = language.month(min(months), short=True)
        headings.append(language.text(SYSTEM) + f", {one}" * (len(months) == 1))
        for name, cells in lines:
            cells.append(_system_cell(language, name, beside.get(name), dated=len(months) > 1))
    return Grid(
        language.text("bank_page.indicators"),
        [language.text("bank_page.indicator"), *headings],
        [[language.text(f"soundness.term.{name}"), *cells] for name, cells in lines],
    )


def _months_shown(rows: _Rows) -> _Rows:
    """The last year-ends, the last month with earnings, and each figure's latest month after it."""
    if not rows:
        return []
    full = [row["month"] for row in rows[:-1] if pd.notna(row["roa"])]
    year_ends = [m for m in full or [row["month"] for row in rows[:-1]] if m.month == 12]
    recent = [row for row in rows if not full or row["month"] > full[-1]]
    latest = {
        name: row["month"]
        for row in recent
        for name in (*_AMOUNTS, *_RATIOS)
        if pd.notna(row[name])
    }
    months = {*year_ends[-_YEAR_ENDS:], *full[-1:], *latest.values()}
    return [row for row in rows if row["month"] in months]


def _system_cell(language: Language, name: str, row: _Row | None, *, dated: bool) -> str:
    if row is None:
        return ABSENT
    notes = [language.month(row["month"], short=True)] if dated else []
    if name == "leverage" and pd.notna(row["entities"]):
        notes.append(language.text("bank_page.summed", n=int(row["entities"])))
    return _figure(language, name, row[name]) + f" ({', '.join(notes)})" * bool(notes)


def _figure(language: Language, name: str, value: float) -> str:
    if name in _AMOUNTS:
        return language.pesos(value)
    if name != "yield_rise":
        return language.percent(value)
    if value > _LARGEST_RISE:
        return ">\N{NO-BREAK SPACE}" + language.points(_LARGEST_RISE, 0, signed=False)
    return language.points(value, signed=False)


def _measures(table: BankTable, bank: str) -> Iterator[tuple[ReportSection, BankColumn, Cell]]:
    for section, column in table.measures:
        if SOUNDNESS not in section.analysis.tables and bank in column.cells:
            yield section, column, column.cells[bank]
