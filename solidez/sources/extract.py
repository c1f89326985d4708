"""The result of a reader: typed rows for one table, with notes and rejected months."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.tables.declaration import SourceTable

PLACE = "place"


def extract_schema(table: SourceTable) -> pa.Schema:
    """Return the table's Arrow schema plus `place`, the row's position, such as `line 12`."""
    return table.arrow_schema.append(pa.field(PLACE, pa.string()))


@dataclass(frozen=True)
class HeldBack:
    """One month of one subject that a reader rejects, while it reads the rest of the file."""

    month: date
    """The month, as its first day."""
    subject: str
    """The bank or series."""
    rule: str
    """The name of the rule in the table `rejections`, such as `unique_key`."""
    error: InputError
    """The cause, the place in the file and the remedy."""


def unless_all(held: Iterable[HeldBack], sound: int) -> tuple[HeldBack, ...]:
    """Return the rejected months, unless the file has no valid row at all.

    Parameters
    ----------
    held : iterable of HeldBack
        The months that the reader rejected.
    sound : int
        The number of valid rows.

    Returns
    -------
    tuple of HeldBack
        The items of `held`.

    Raises
    ------
    InputError
        The first error of `held`, if `sound` is 0. The user then sees one error for the file,
        and not one for each subject.
    """
    held = tuple(held)
    if held and not sound:
        raise held[0].error
    return held


@dataclass(frozen=True)
class Extract:
    """The rows that a file gives to one table. They are typed, but not yet validated."""

    table: SourceTable
    """The table that the rows belong to."""
    format: str
    """The name of the recognised format, as the user will read it."""
    rows: pa.Table | pa.RecordBatchReader
    """The rows, in `extract_schema(table)`, with money in pesos.

    A large file gives a stream, which can be read only once.
    """
    notes: tuple[str, ...] = ()
    """What the user should know about how the file was read. Each note becomes a warning.

    The first sentence of a note gives the cause. Any other sentences say what to do.
    """
    partial: bool = False
    """Whether required columns may be missing. Such rows need another file to complete them."""
    issued: date | None = None
    """The day on which the file says it was made, or else the last day that a download covers."""
    held_back: tuple[HeldBack, ...] = ()
    """The rejected months. If the file had a valid version of one, that version stays in use."""
    derived: frozenset[str] = frozenset()
    """The columns that the reader computes, and that only approximate what the publisher prints.

    Their cells fill gaps: a file that prints the figure wins, unless it has a lower priority.
    """

    def batches(self) -> Iterable[pa.RecordBatch]:
        """Return the rows as Arrow batches."""
        return self.rows.to_batches() if isinstance(self.rows, pa.Table) else self.rows
