"""How Solidez talks to DuckDB. Values are always bound; only declared names enter SQL text."""

import glob
from collections.abc import Iterable
from pathlib import Path

import duckdb

from solidez.tables.declaration import Table

Connection = duckdb.DuckDBPyConnection

OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


def connect(spill_folder: Path) -> Connection:
    """An in-memory database that never uses the network, and spills large work to disk."""
    config = OFFLINE | {"memory_limit": "1500MB", "temp_directory": str(spill_folder)}
    connection = duckdb.connect(config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection


def write_ahead_log(database: Path) -> Path:
    """Where DuckDB keeps the changes to a database until it is closed."""
    return database.with_name(f"{database.name}.wal")


def quoted(names: Iterable[str]) -> str:
    """Column names, as a list for SQL."""
    return ", ".join(f'"{name}"' for name in names)


def read_parquet(connection: Connection, paths: Iterable[Path]) -> duckdb.DuckDBPyRelation:
    """The files' rows. A folder may be named `a=b` or `[1]`, which DuckDB would interpret."""
    return connection.read_parquet(
        [glob.escape(str(path)) for path in paths], hive_partitioning=False, union_by_name=True
    )


def as_declared(relation: duckdb.DuckDBPyRelation, table: Table) -> str:
    """A select list for the declared columns. One that the stored files lack reads as NULL."""
    return ", ".join(
        f'"{column.name}"'
        if column.name in relation.columns
        else f'NULL::{column.type} AS "{column.name}"'
        for column in table.columns
    )
