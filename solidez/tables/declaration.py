"""What a table declaration says.

The DuckDB types, the validation suites, Dagster's column metadata and the data dictionary are all
generated from declarations.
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
    """A column. In a result table, `required` and the bounds bind the rows whose status is ok."""

    name: str
    type: SqlType
    description: str
    unit: Unit = Unit.NONE
    required: bool = True
    minimum: float | None = None
    maximum: float | None = None
    allowed: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A table. Its rows belong to the month of its `month` or `date` column."""

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...] = field(repr=False)
    confidential: bool = False
    """Loan- or payment-level records: kept out of the warehouse and of every preview."""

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
    """A table that files fill."""

    subject: str
    """With the month, what validation accepts or rejects whole: a bank, ticker or series."""
    unlocked_by: str
    """The file to get, in words that complete "waiting for ..."."""
    key_repeats: bool = False
    """Rows may share a key, and a newer file replaces all the rows with that key."""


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
NOTE = text("note", "The particulars of the status, or a caution on the figures.", required=False)


def result_table(
    name: str,
    description: str,
    key: list[Column],
    columns: list[Column],
    *,
    confidential: bool = False,
) -> Table:
    """A table of results: `month` and the rest of the key, the figures, `status` and `note`."""
    return Table(
        name,
        description,
        ("month", *(column.name for column in key)),
        (MONTH, *key, *columns, STATUS, NOTE),
        confidential,
    )
