"""Prints rows: as a table for a person, as CSV for a program."""

import csv
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from dagster_project.terminal.console import console


def print_csv(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """CSV with a header on standard output. Numbers keep every digit."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows([_plain(value) for value in row] for row in rows)


def print_table(
    headings: Sequence[str], rows: Iterable[Iterable[object]], right: Sequence[bool] = ()
) -> None:
    """An aligned table on standard output. `right` says which columns hold numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, numeric in zip(headings, right or [False] * len(headings), strict=True):
        table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if value is None else str(_plain(value))) for value in row))
    console().print(table, soft_wrap=False)


def _plain(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value
