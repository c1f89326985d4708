"""What an analysis puts on the page. All of it is plain text, which the template escapes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

from solidez.models.status import Status
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.tables.declaration import Table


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


@dataclass(frozen=True)
class Indicator:
    """A figure on the system, for the first screen."""

    label: str
    value: str
    detail: str
    change: str
    """A sentence on its move since the previous month that has it; empty if there is none."""
    proxy: bool = False


@dataclass(frozen=True)
class Cell:
    """A figure in a table."""

    text: str = ABSENT
    proxy: bool = False
    alert: bool = False
    why_absent: str = ""


@dataclass(frozen=True)
class BankColumn:
    """A measure in the table of banks."""

    heading: str
    unit: str
    cells: Mapping[str, Cell]


@dataclass(frozen=True)
class Grid:
    """A small table. Its first `labels` columns are words, and the rest are figures."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


@dataclass(frozen=True)
class Content:
    """An analysis's part in the first screen, its own section and the table of banks."""

    sentences: Sequence[str] = ()
    cautions: Sequence[str] = ()
    indicators: Sequence[Indicator | None] = ()
    flags: Sequence[Flag] = ()
    columns: Sequence[BankColumn] = ()
    grids: Sequence[Grid] = ()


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


def ok(rows: pd.DataFrame, **equal: object) -> pd.DataFrame:
    """The rows that have figures, and the given values in the given columns."""
    for column, value in {"status": Status.OK.value, **equal}.items():
        rows = rows[rows[column] == value]
    return rows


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
    **values: str,
) -> BankColumn:
    """A column of fractions or of pesos, headed by the message `key`."""
    scale, unit = language.pesos_unit(rows[column].abs().max()) if pesos else (0.01, "%")
    cells = {
        row["bank"]: Cell(language.number(row[column] / scale, decimals), row["_p"], row["_a"])
        if row["status"] == Status.OK
        else Cell(why_absent=language.text(f"status.{row['status']}"))
        for row in rows.assign(_p=proxy, _a=alert).to_dict("records")
    }
    return BankColumn(language.text(key, **values), unit, cells)
