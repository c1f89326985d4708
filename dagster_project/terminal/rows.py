"""Prints rows: as a table for a person, as CSV for a program."""

import csv
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache

from rich import box
from rich.table import Table
from rich.text import Text

from dagster_project.terminal.console import console
from dagster_project.terminal.inert import no_formula, one_line, printable

_HARMLESS = frozenset({int, float, date, type(None)})
_TEXTS_REMEMBERED = 4096


def print_csv(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """CSV with a header on standard output. Numbers keep every digit, and text is no formula."""
    # A pipe may end in a terminal too, so a file keeps only its line feeds and tabs.
    clean = one_line if sys.stdout.isatty() else printable

    @lru_cache(_TEXTS_REMEMBERED)
    def inert(text: str) -> str:
        return clean(no_formula(text))

    def cell(value: object) -> object:
        return value if type(value) in _HARMLESS else inert(_text(value))

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(inert, headings))
    writer.writerows(map(cell, row) for row in rows)


def print_table(
    headings: Sequence[str], rows: Iterable[Iterable[object]], right: Sequence[bool] = ()
) -> None:
    """An aligned table on standard output. `right` says which columns hold numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, numeric in zip(headings, right or [False] * len(headings), strict=True):
        table.add_column(
            Text(printable(heading)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(one_line(_text(value))) for value in row))
    console().print(table, soft_wrap=False)


def _text(value: object) -> str:
    if value is None:
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)
