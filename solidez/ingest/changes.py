"""Compares the rows that are about to be stored with those that they replace."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import filterfalse

import pandas as pd

from solidez.core.months import describe_months, month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.derived import EXPECTED_GAP
from solidez.ingest.journal import Change
from solidez.ingest.merge import beyond_rounding
from solidez.ingest.periods import among, not_in_use
from solidez.store.sql import quoted
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable

_SUBJECTS_NAMED = 8


def describe_rows(
    table: SourceTable, count: int, labels: Iterable[str], subjects: Sequence[str] = ()
) -> str:
    """Such as `40 rows of prices (BOGOTA), 2020-01 to 2020-02`. Records name no subject."""
    named = [] if table.confidential else list(subjects[:_SUBJECTS_NAMED])
    if named and len(subjects) > len(named):
        named[-1] += f" and {len(subjects) - len(named):,} more"
    whose = f" ({', '.join(named)})" if named else ""
    months = describe_months([parse_month(label) for label in labels])
    return f"{count:,} {'row' if count == 1 else 'rows'} of {table.name}{whose}, {months}"


def removal(rows: str) -> Change:
    """The rows, as `describe_rows` gives them, leave the store."""
    return Change(text=f"Removed {rows}, which no file gives now.")


def changes_to(
    store: Store,
    catalog: Catalog,
    table: SourceTable,
    months: Collection[pd.Timestamp],
    derived: Collection[str],
) -> list[Change]:
    """What the view `accepted` would remove from those stored months, or take from another file."""
    if not months:
        return []
    store.relation(table, months).create_view("before")
    day, subject = f'"{table.time_column}"', f'"{table.subject}"'
    # Loans come and go within a month, so only a lender's whole month counts as removed.
    gone = (
        not_in_use(table)
        if table.confidential
        else f"ANTI JOIN accepted USING ({quoted(table.key)})"
    )
    ((count, labels, subjects),) = store.connection.execute(
        f"""SELECT count(*), list(DISTINCT strftime({day}, '%Y-%m')),
                   list_sort(list(DISTINCT {subject}))
        FROM before {gone}"""
    ).fetchall()
    removed = [removal(describe_rows(table, count, labels, subjects))] if count else []
    return removed if table.confidential else removed + _new_winners(store, catalog, table, derived)


def _new_winners(
    store: Store, catalog: Catalog, table: SourceTable, derived: Collection[str]
) -> list[Change]:
    """A file that revises its own figure is no news, unless another file gave the old one too."""
    groups = defaultdict(list)
    for row in filterfalse(_is_expected, _changed_figures(store, table, derived)):
        month = pd.Timestamp(row[table.time_column]).replace(day=1)
        former = sorted(set(row["former"] or ()) - {row["winner"]})
        if not row["former"]:
            behind = set(store.receipts(table)[month].origin.files.values())
            former = [
                left.name
                for left in catalog.withdrawn
                if any(version.sha256 in behind for version in left.entry.versions)
            ]
        if former:
            rest = [str(row[name]) for name in table.key if name not in ("month", table.subject)]
            values = f"from {_plain(row['older_value'])} to {_plain(row['newer_value'])}"
            unit = month_label(month), row[table.subject], row["winner"], " or ".join(former)
            groups[unit].append(" ".join([*rest, row["_column"], values]))
    return [
        Change(
            text=f"Changed {table.name} {subject} {label}: {winner} now wins over {former}.",
            figures=figures,
        )
        for (label, subject, winner, former), figures in groups.items()
    ]


def _is_expected(row: dict) -> bool:
    """Whether a printed figure took the place of a derived one near it, or left it its own."""
    printed = row["older_value" if row["now_derived"] else "newer_value"]
    swapped = not row["former"] if row["now_derived"] else row["was_derived"]
    return swapped and abs(row["newer_value"] - row["older_value"]) <= EXPECTED_GAP * abs(printed)


def _changed_figures(store: Store, table: SourceTable, derived: Collection[str]) -> list[dict]:
    """Each has its key, both values, the file that wins, and the files that have the old value.

    `was_derived` and `now_derived` say whether every file that has that value derives it.
    """
    figures = [column for column in table.columns if column.type == "DOUBLE"]
    if not figures:
        return []
    key, names = quoted(table.key), quoted(column.name for column in figures)
    differs = " OR ".join(f'before."{c.name}" <> accepted."{c.name}"' for c in figures)
    connection = store.connection
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE changed AS
        SELECT {key} FROM before JOIN accepted USING ({key}) WHERE {differs}"""
    )
    if not connection.execute("FROM changed LIMIT 1").fetchall():
        return []

    def cells(rows: str, value: str, more: str = "") -> str:
        wide = f"SELECT {key}, {names}{more} FROM {rows} SEMI JOIN changed USING ({key})"
        return f"(UNPIVOT ({wide}) ON {names} INTO NAME _column VALUE {value})"

    about = f", file, {'_derived' if derived else '[]::VARCHAR[]'} AS computed"
    used = f"(FROM loaded {among(table, 'in_use')}) JOIN versions USING (_version)"
    rows = connection.sql(
        f"""SELECT {key}, _column, older_value, newer_value,
            arg_max(used.file, used._version) FILTER (used_value = newer_value) AS winner,
            list(DISTINCT given.file) FILTER (given_value = older_value) AS former,
            bool_and(_column IN given.computed) FILTER (given_value = older_value) AS was_derived,
            bool_and(_column IN used.computed) FILTER (used_value = newer_value) AS now_derived
        FROM {cells("before", "older_value")}
        JOIN {cells("accepted", "newer_value")} USING ({key}, _column)
        JOIN {cells(used, "used_value", f"{about}, _version")} used USING ({key}, _column)
        JOIN {cells("loaded JOIN versions USING (_version)", "given_value", about)} given
            USING ({key}, _column)
        WHERE {beyond_rounding(figures[0])} GROUP BY ALL"""
    )
    in_order = rows.order(f"{key}, list_position({[c.name for c in figures]}, _column)")
    return in_order.to_arrow_table().to_pylist()


def _plain(value: float) -> str:
    return f"{value:,.0f}" if value.is_integer() else f"{value:,}"
