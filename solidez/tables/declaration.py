"""The classes and functions with which a table is declared.

The DuckDB types, the validation suites, Dagster's column metadata and the data dictionary are all
generated from declarations. To declare an analysis's table, call `result_table` with columns from
`text`, `day`, `flag`, `count`, `pesos`, `fraction` and `number`. Each of those takes the column's
name and its description for the data dictionary. Pass `required=False` if it may be NULL in a row
whose status is `ok`.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Literal

import pyarrow as pa

SqlType = Literal["DATE", "VARCHAR", "DOUBLE", "BIGINT", "BOOLEAN"]

_ARROW_TYPES = {
    "DATE": pa.date32(),
    "VARCHAR": pa.string(),
    "DOUBLE": pa.float64(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
}


class Unit(StrEnum):
    """What a number measures. Ratios are fractions, never percentages."""

    NONE = ""
    PESOS = "pesos"
    FRACTION = "fraction"
    COUNT = "count"
    DAYS = "days"


@dataclass(frozen=True)
class Column:
    """A column. In a result table, `required` and the bounds apply to rows whose status is `ok`."""

    name: str
    type: SqlType
    description: str
    """Its entry in the data dictionary."""
    unit: Unit = Unit.NONE
    required: bool = True
    """Whether NULL is forbidden."""
    minimum: float | None = None
    """The lowest value that is allowed, if there is one."""
    maximum: float | None = None
    """The highest value that is allowed, if there is one."""
    allowed: tuple[str, ...] = ()
    """The only texts that are allowed. If this is empty, any text is."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table. Its rows belong to the month of its `month` or `date` column.

    Two tables are equal if they have the same name.
    """

    name: str
    description: str
    key: tuple[str, ...]
    """The columns that together identify a row."""
    columns: tuple[Column, ...] = field(repr=False)
    confidential: bool = False
    """True for records of loans or payments, which stay out of the warehouse and of previews."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    @cached_property
    def names(self) -> list[str]:
        """The columns' names, in order."""
        return [column.name for column in self.columns]

    @cached_property
    def arrow_schema(self) -> pa.Schema:
        """The columns' Arrow types."""
        return pa.schema([(column.name, _ARROW_TYPES[column.type]) for column in self.columns])

    @property
    def time_column(self) -> str:
        """The column that places a row in a month."""
        return "month" if "month" in self.names else "date"

    def column(self, name: str) -> Column:
        """The column with that name."""
        return self.columns[self.names.index(name)]


@dataclass(frozen=True, eq=False, kw_only=True)
class SourceTable(Table):
    """A table that is filled from the user's files."""

    subject: str
    """A column, such as `bank`. Validation accepts or rejects each one's month as a whole."""
    unlocked_by: str
    """The file to get, in words that complete "waiting for ..."."""
    key_repeats: bool = False
    """Whether rows may share a key. A newer file then replaces all the rows with that key."""


def text(name: str, description: str, *, required: bool = True, of: tuple[str, ...] = ()) -> Column:
    """A text column, limited to the values in `of` if given."""
    return Column(name, "VARCHAR", description, required=required, allowed=of)


def day(name: str, description: str, *, required: bool = True) -> Column:
    """A date column."""
    return Column(name, "DATE", description, required=required)


def flag(name: str, description: str, *, required: bool = True) -> Column:
    """A true-or-false column."""
    return Column(name, "BOOLEAN", description, required=required)


def count(name: str, description: str, *, required: bool = True) -> Column:
    """A whole number that is not negative."""
    return Column(name, "BIGINT", description, Unit.COUNT, required, minimum=0)


def pesos(name: str, description: str, *, required: bool = True, signed: bool = False) -> Column:
    """An amount of money, not negative unless `signed`."""
    return Column(name, "DOUBLE", description, Unit.PESOS, required, None if signed else 0)


def fraction(name: str, description: str, *, required: bool = True, bounded: bool = True) -> Column:
    """A ratio or probability, within [0, 1] if `bounded`."""
    bounds = (0, 1) if bounded else (None, None)
    return Column(name, "DOUBLE", description, Unit.FRACTION, required, *bounds)


def number(name: str, description: str, *, required: bool = True) -> Column:
    """A number in the unit that its description gives."""
    return Column(name, "DOUBLE", description, required=required)


MONTH = day("month", "The month, as its first day.")
BANK = text("bank", "The entity: SFC type x 1000 + code, the user's own id, or `system`.")
STATUS = text("status", "`ok`, or why the row's figures are NULL.")
NOTE = text("note", "The details of the status, or a caution about the figures.", required=False)


def result_table(
    name: str,
    description: str,
    key: list[Column],
    columns: list[Column],
    *,
    confidential: bool = False,
) -> Table:
    """Declare a table of results, which gets the columns `month`, `status` and `note`.

    Parameters
    ----------
    name : str
        Its name in the store and the warehouse.
    description : str
        Its entry in the data dictionary.
    key : list of Column
        The columns that identify a row within a month. It is empty for one row a month.
    columns : list of Column
        The figures.
    confidential : bool
        Keep the table out of the warehouse and of previews.

    Returns
    -------
    Table
        Its columns are `month`, `key`, `columns`, `status` and `note`, in that order.

    Examples
    --------
    >>> equity = pesos("equity", "Book equity.", signed=True)
    >>> result_table("leverage", "Each bank's leverage.", [BANK], [equity]).names
    ['month', 'bank', 'equity', 'status', 'note']
    """
    return Table(
        name,
        description,
        ("month", *(column.name for column in key)),
        (MONTH, *key, *columns, STATUS, NOTE),
        confidential,
    )
