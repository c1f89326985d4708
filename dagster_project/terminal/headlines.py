"""An analysis's headline results, as a table in the terminal."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from dagster_project.terminal.console import console
from dagster_project.terminal.inert import one_line
from dagster_project.terminal.rows import print_table
from solidez.core.entities import SYSTEM
from solidez.core.months import month_label
from solidez.core.names import entity_names
from solidez.pipeline.headline import Headline
from solidez.pipeline.plan import Plan
from solidez.tables.declaration import Column, Unit
from solidez.tables.sources import BALANCE_SHEETS


def print_headline(plan: Plan, headline: Headline, months: list[pd.Timestamp]) -> None:
    """The last of the months, after the peak among them if the headline has one."""
    peak = _peak(plan, headline, months)
    if peak not in (None, months[-1]):
        _print_month(plan, replace(headline, title=f"{headline.title}: peak"), peak)
    _print_month(plan, headline, months[-1])


def _peak(plan: Plan, headline: Headline, months: list[pd.Timestamp]) -> pd.Timestamp | None:
    if not headline.peak:
        return None
    rows = plan.store.relation(headline.table, months).filter(headline.where)
    ((month,),) = rows.aggregate(f"arg_max(month, {headline.peak})").fetchall()
    return month and pd.Timestamp(month)


def _print_month(plan: Plan, headline: Headline, month: pd.Timestamp) -> None:
    relation = plan.store.relation(headline.table, [month]).filter(headline.where)
    rows = (relation.order(headline.order) if headline.order else relation).to_arrow_table()
    if not rows:
        return
    latest = [m for m in plan.store.receipts(BALANCE_SHEETS) if m <= month][-1:]
    sheets = plan.store.relation(BALANCE_SHEETS, latest).project("bank, coalesce(name, '')")
    given = dict(sheets.fetchall())
    ranked = rows["bank"].drop_null().to_pylist() if "bank" in rows.column_names else []
    names = entity_names(given, [*given, *ranked])
    columns = [headline.table.column(name) for name in (*headline.columns, "status")]
    money = " (money in billions of pesos)" if any(c.unit is Unit.PESOS for c in columns) else ""
    console().print(f"\n{headline.title}, {month_label(month)}{money}", style="bold")
    shown = rows.slice(0, headline.limit).to_pylist()
    cells = [[_format(column, row[column.name], names) for column in columns] for row in shown]
    print_table(
        [column.name for column in columns],
        cells,
        [column.type in ("DOUBLE", "BIGINT") for column in columns],
    )
    if len(rows) > headline.limit:
        console().print(f"and {len(rows) - headline.limit} more in {headline.table.name}")
    _print_notes([row["note"] for row in shown], _labels(columns, cells))


def _labels(columns: list[Column], cells: list[list[object]]) -> list[str]:
    """What names each row: its cells before the first that holds a figure."""
    width = next(i for i, column in enumerate(columns) if column.type != "VARCHAR")
    return [" ".join(map(str, row[:width])) for row in cells]


def _print_notes(notes: list[str | None], labels: list[str]) -> None:
    """Each note once, with the rows that it is about unless that is all of them."""
    about = defaultdict(list)
    for note, label in zip(notes, labels, strict=True):
        if note:
            about[note].append(label)
    for note, rows in about.items():
        which = "" if len(rows) == len(notes) else f" on {', '.join(dict.fromkeys(rows))}"
        console().print(one_line(f"Note{which}: {note}"), style="dim")


def _format(column: Column, value: object, names: dict[str, str]) -> object:
    if column.name == "bank":
        return names.get(str(value), value) if value != SYSTEM else value
    if not isinstance(value, float):
        return value
    if column.unit is Unit.PESOS:
        return f"{value / 1e9:,.0f}"
    return f"{value:.2%}" if column.unit is Unit.FRACTION else f"{value:.3g}"
