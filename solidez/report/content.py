"""What an analysis puts on the page. All of it is plain text, which the template escapes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import reduce
from operator import and_
from typing import Any

import pandas as pd

from solidez.models.capital.risk_weights import TOTALS_ONLY
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.tables.declaration import Table
from solidez.tables.soundness import ALERT, WATCH
from solidez.tables.status import Status


class Concern(IntEnum):
    """How grave a flag is. Banks are listed by their gravest."""

    MODEL = 1
    CUSHION = 2
    BREACH = 3


@dataclass(frozen=True)
class Flag:
    """A reason to look at a bank."""

    bank: str
    concern: Concern
    reason: str
    proxy: bool = False
    """It rests on approximated capital or risk weights."""
    kind: str = ""
    """Two or three words that group it with its like. By default, its section's title."""
    rank: int | None = None
    """The bank's place in the table `attention`, if the flag comes from there."""

    @property
    def level(self) -> str:
        """A proxy gives at most a watch."""
        return ALERT if self.concern is Concern.BREACH and not self.proxy else WATCH


@dataclass(frozen=True)
class Indicator:
    """A figure on the system."""

    label: str
    value: str
    detail: str
    change: str
    """A sentence on its move since the previous month that has it; empty if there is none."""
    proxy: bool = False
    dated: pd.Timestamp | None = None
    """Its month, if that is an earlier one."""
    summary: bool = True
    """Whether it is on the first screen, or only in its section."""


@dataclass(frozen=True)
class Cell:
    """A figure in a table."""

    text: str = ABSENT
    proxy: bool = False
    alert: bool = False
    why_absent: str = ""
    watch: bool = False


@dataclass(frozen=True)
class BankColumn:
    """A measure in the table of banks."""

    heading: str
    unit: str
    cells: Mapping[str, Cell]
    in_table: bool = True
    """False keeps it to the entities' own pages."""


@dataclass(frozen=True)
class Grid:
    """A small table. Its first `labels` columns are words, and the rest are figures."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


@dataclass(frozen=True)
class HeatCell:
    """A figure in the heat map."""

    text: str
    shade: int = 0
    """From 1, the best, to 5, the worst; 0 if it has no rank."""
    about: str = ""


@dataclass(frozen=True)
class HeatMap:
    """A line for each indicator: its name, its cells, and the length of its history."""

    months: Sequence[str]
    lines: Sequence[tuple[str, Sequence[HeatCell], str]]


@dataclass(frozen=True)
class Content:
    """An analysis's part in the first screen, its own section and the table of banks."""

    sentences: Sequence[str] = ()
    cautions: Sequence[str] = ()
    indicators: Sequence[Indicator | None] = ()
    flags: Sequence[Flag] = ()
    columns: Sequence[BankColumn] = ()
    grids: Sequence[Grid] = ()
    heat_map: HeatMap | None = None
    below: "Subsection | None" = None


@dataclass(frozen=True)
class Subsection:
    """What follows a section's main results, under a heading of its own."""

    title: str
    about: str
    content: Content
    """Its sentences, cautions and grids are shown."""
    charts: tuple[str, ...] = ()
    """Those of the analysis's charts that belong here."""


@dataclass(frozen=True)
class Analysis:
    """A section of the report."""

    group: str
    """Its steps' group, and the first part of the keys of its messages."""
    tables: tuple[Table, ...]
    """The main one first. Their rows without figures are explained in the section."""
    charts: tuple[str, ...]
    write: Callable[[ReportData, Language], Content]
    leads: bool = False
    """Its first sentence is part of the page's opening paragraph."""
    optional: tuple[Table, ...] = ()
    """Those of `tables` that few can fill. A section that has figures does not wait for them."""
    gaps_where: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Only the rows with these values are explained, where the others would repeat them."""


def ok(rows: pd.DataFrame, **equal: object) -> pd.DataFrame:
    """The rows that have figures, and the given values in the given columns."""
    wanted = {"status": Status.OK.value, **equal}
    matches = (rows[column] == value for column, value in wanted.items())
    return rows[reduce(and_, matches)]


def reason_key(row: Mapping[Hashable, Any]) -> str:
    """The message that says why a row has no figures."""
    return "status.totals_only" if row.get("note") == TOTALS_ONLY else f"status.{row['status']}"


def bank_column(
    language: Language,
    key: str,
    rows: pd.DataFrame,
    column: str,
    *,
    pesos: bool = False,
    decimals: int = 1,
    proxy: "pd.Series[bool] | bool" = False,
    alert: "pd.Series[bool] | bool" = False,
    watch: "pd.Series[bool] | bool" = False,
    range_to: str | None = None,
    **values: str,
) -> BankColumn:
    """A column of fractions or of pesos, headed by the message `key`.

    With `range_to`, each cell is the range between `column` and that one.
    """
    ends = [column, range_to or column]
    rows = rows.filter(["bank", "status", "note", *dict.fromkeys(ends)])
    largest = rows[ends].astype(float).abs().max(axis=None)
    scale, unit = language.pesos_unit(largest) if pesos else (0.01, "%")
    cells = {
        row["bank"]: Cell(
            language.between(row[column] / scale, row[ends[1]] / scale, decimals),
            row["_p"],
            row["_a"],
            watch=row["_w"],
        )
        if row["status"] == Status.OK
        else Cell(why_absent=language.text(reason_key(row)))
        for row in rows.assign(_p=proxy, _a=alert, _w=watch).to_dict("records")
    }
    return BankColumn(language.text(key, **values), unit, cells)
