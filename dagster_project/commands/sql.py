"""`solidez sql`."""

import sys
from itertools import chain
from pathlib import Path

import duckdb

from dagster_project.terminal.rows import print_csv, print_table
from solidez.core.errors import UsageError
from solidez.project import Project
from solidez.store.warehouse import open_warehouse

_SCREEN_ROWS = 500


def print_query(folder: Path, query: str) -> None:
    """Print the query's rows."""
    with open_warehouse(Project.open(folder).warehouse) as connection:
        try:
            if not connection.extract_statements(query):
                raise UsageError("The query is empty. Try: SHOW TABLES")
            connection.execute(query)
            headings = [column[0] for column in connection.description]
            if not sys.stdout.isatty():
                print_csv(
                    headings, chain.from_iterable(iter(lambda: connection.fetchmany(9999), []))
                )
                return
            print_table(headings, connection.fetchmany(_SCREEN_ROWS))
            if connection.fetchone():
                print(f"Only the first {_SCREEN_ROWS} rows are shown. Redirect to a file for all.")
        except duckdb.Error as error:
            raise UsageError(str(error)) from None
