"""The few rows of a result that a run prints when it ends."""

from dataclasses import dataclass

from solidez.tables.declaration import Table


@dataclass(frozen=True)
class Headline:
    """A few rows of a result's latest month, which a run prints with `--details` or `--only`.

    Parameters
    ----------
    title : str
        Printed above the rows, followed by the month.
    table : Table
        The result to show.
    columns : tuple of str
        The columns to show, with those that name the row first. At least one must not be text.
        `status` is always added.
    where : str
        An SQL condition that selects the rows.
    order : str
        An SQL ordering, such as "srisk DESC". By default the rows are in the order of the key.
    limit : int
        The largest number of rows to show.
    peak : str
        A column. If it is given, the month in which it is highest is shown too.
    """

    title: str
    table: Table
    columns: tuple[str, ...]
    where: str = "true"
    order: str = ""
    limit: int = 8
    peak: str = ""
