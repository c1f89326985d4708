"""A check on a result, which Dagster shows on its asset."""

from dataclasses import dataclass

from solidez.tables.declaration import Table


@dataclass(frozen=True)
class ResultCheck:
    """Declares that a column of a result should be true in every row.

    A month gets a warning if any row is false, or if no row has a value. It is still stored.

    Parameters
    ----------
    table : Table
        The result to check.
    column : str
        A boolean column of that table. The check takes its name and its description.
    """

    table: Table
    column: str
