"""What a reader gives back."""

from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow as pa

from solidez.tables.declaration import SourceTable

PLACE = "place"


def extract_schema(table: SourceTable) -> pa.Schema:
    """The table's columns, then `place`: where the row is, such as `line 12`."""
    return table.arrow_schema.append(pa.field(PLACE, pa.string()))


@dataclass(frozen=True)
class Extract:
    """The rows that a file gives to one table. They are typed, but not validated yet."""

    table: SourceTable
    format: str
    """What the file was recognised as, in words for a user."""
    rows: pa.Table | pa.RecordBatchReader
    """In `extract_schema(table)`. A large file comes as a stream, which can be read once."""
    notes: tuple[str, ...] = ()
    """What the user should know of how the file was read. Each becomes a warning."""
    partial: bool = False
    """The format may lack required columns. Its rows then wait for another file to give them."""

    def batches(self) -> Iterable[pa.RecordBatch]:
        """The rows, a batch at a time."""
        return self.rows.to_batches() if isinstance(self.rows, pa.Table) else self.rows
