"""Loads the parsed rows of a batch into DuckDB, as the view `loaded`."""

import glob
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from solidez.ingest.credits import Credits, joined_to_credits
from solidez.ingest.derived import marks
from solidez.store.sql import Connection, as_declared, read_parquet
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import LOANS


def load(
    connection: Connection,
    table: SourceTable,
    files: Sequence[Path],
    month: pd.Timestamp | None,
    credits: Mapping[int, Credits] | None = None,
    of_accounts: Sequence[int] = (),
) -> frozenset[str]:
    """The table's columns, `place`, `partial`, `_version`, `_row` and `_month`.

    It returns the columns that are derived in some row. If there are any, the view also has
    `_derived`. `credits` is what `credit_tables` returns, and `of_accounts` what `from_accounts`
    does.
    """
    variables = {
        "files": [glob.escape(str(path)) for path in files],
        "month": None if month is None else month.date(),
    }
    for name, value in variables.items():
        connection.execute(f'SET VARIABLE "{name}" = ?', [value])
    time = f'"{table.time_column}"'
    its_month = time if table.time_column == "month" else f"date_trunc('month', {time})::DATE"
    stored = read_parquet(connection, files)
    marked = marks(stored.columns, of_accounts)
    connection.execute(
        f"""CREATE OR REPLACE TEMP VIEW parsed AS
        SELECT {as_declared(stored, table)}, place, "partial",
            {marked and f"{marked} AS _derived,"}
            file_index::INT AS _version, (file_index::BIGINT << 40) + file_row_number AS _row,
            {its_month} AS _month
        FROM read_parquet(getvariable('files'), hive_partitioning = false, union_by_name = true);
        DROP TABLE IF EXISTS held"""
    )
    rows = "FROM parsed WHERE true"
    if month is not None:
        first = "getvariable('month')"
        rows += f" AND {time} >= {first} AND {time} < ({first} + INTERVAL 1 MONTH)::DATE"
    if table == LOANS:
        rows += ' AND NOT "partial"'
    if credits:
        rows = joined_to_credits(connection, rows, credits)
    if credits or month is None or _scattered(connection, rows):
        connection.execute(f"CREATE TEMP TABLE held AS {rows}")
        rows = "FROM held"
    connection.execute(f"CREATE OR REPLACE TEMP VIEW loaded AS {rows}")
    listed = "SELECT DISTINCT unnest(_derived) FROM loaded"
    return frozenset(name for (name,) in (connection.execute(listed).fetchall() if marked else ()))


def _scattered(connection: Connection, rows: str) -> bool:
    """Whether other months' rows lie among these. Only then is a temporary copy faster."""
    spans = f"SELECT max(_row) - min(_row) AS span, count(*) AS n FROM ({rows}) GROUP BY _version"
    return connection.execute(f"SELECT sum(span) > 2 * sum(n) FROM ({spans})").fetchall()[0][0]
