"""What a reader gives back."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.tables.declaration import SourceTable

PLACE = "place"


def extract_schema(table: SourceTable) -> pa.Schema:
    """The table's columns, then `place`: where the row is, such as `line 12`."""
    return table.arrow_schema.append(pa.field(PLACE, pa.string()))


@dataclass(frozen=True)
class HeldBack:
    """A subject's month that the file has, and that gives no rows. The rest of the file does."""

    month: date
    subject: str
    rule: str
    error: InputError


def unless_all(held: Iterable[HeldBack], sound: int) -> tuple[HeldBack, ...]:
    """Refuses a file that has no sound row, with one error in place of one for each subject."""
    held = tuple(held)
    if held and not sound:
        raise held[0].error
    return held


@dataclass(frozen=True)
class Extract:
    """The rows that a file gives to one table. They are typed, but not validated yet."""

    table: SourceTable
    format: str
    """What the file was recognised as, in words for a user."""
    rows: pa.Table | pa.RecordBatchReader
    """In `extract_schema(table)`. A large file comes as a stream, which can be read once."""
    notes: tuple[str, ...] = ()
    """What the user should know of how the file was read. Each becomes a warning.

    Its first sentence is the cause, and any others say what to do.
    """
    partial: bool = False
    """The format may lack required columns. Its rows then wait for another file to give them."""
    issued: date | None = None
    """When the publisher made the file: the day that it states, else a download's last day."""
    held_back: tuple[HeldBack, ...] = ()
    """Each becomes a rejection, and the file's last good version of it stands in."""

    def batches(self) -> Iterable[pa.RecordBatch]:
        """The rows, a batch at a time."""
        return self.rows.to_batches() if isinstance(self.rows, pa.Table) else self.rows
