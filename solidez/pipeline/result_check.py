"""A check on a result, which Dagster shows on its asset."""

from dataclasses import dataclass

from solidez.tables.declaration import Table


@dataclass(frozen=True)
class ResultCheck:
    """A true-or-false column. A month warns if any of its rows is false."""

    table: Table
    column: str
