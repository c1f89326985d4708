"""The few rows of a result that a run prints when it ends."""

from dataclasses import dataclass

from solidez.tables.declaration import Table


@dataclass(frozen=True)
class Headline:
    """Some columns of a table's latest month, with the first rows by `order` or by key."""

    title: str
    table: Table
    columns: tuple[str, ...]
    where: str = "true"
    order: str = ""
    limit: int = 8
    peak: str = ""
    """A column: the month in which it is highest is shown too."""
