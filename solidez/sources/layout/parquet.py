"""Parquet files, whose column names serve as the row of headings."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from solidez.core.errors import InputError
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.containers import DOWNLOAD_AGAIN
from solidez.sources.layout.margins import Row
from solidez.sources.layout.sheet import HEAD_ROWS, Body, Heading, Sheet

BATCH_ROWS = 250_000


class ParquetSheet(Sheet):
    """A Parquet file. It has no titles and no footer."""

    prefix = "row"

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            self.is_large = file.metadata.num_rows > BATCH_ROWS

    def rows(self) -> Iterator[Row]:
        """The names as row 0, then the records."""
        with self._open() as file:
            yield 0, file.schema_arrow.names
            batches = file.iter_batches(batch_size=HEAD_ROWS)
            records = (
                record
                for batch in batches
                for record in zip(*(column.to_pylist() for column in batch.columns), strict=True)
            )
            yield from enumerate(records, start=1)

    def body(self, heading: Heading) -> Body:
        """The wanted columns. The others are not read."""
        with self._open() as file:
            names = self._names(file, heading)
            table = file.read(columns=list(names.values()))
            return self._part(
                names, {own: table[own].combine_chunks() for own in table.schema.names}, 1
            )

    def batches(self, heading: Heading) -> Iterator[Body]:
        """`body`, a batch of records at a time."""
        if not self.is_large:
            yield self.body(heading)
            return
        with self._open() as file:
            names, row = self._names(file, heading), 1
            for batch in file.iter_batches(BATCH_ROWS, columns=list(names.values())):
                yield self._part(names, {own: batch[own] for own in batch.schema.names}, row)
                row += len(batch)

    def _names(self, file: pq.ParquetFile, heading: Heading) -> dict[str, str]:
        return {name: file.schema_arrow.names[i] for name, i in heading.columns.items()}

    def _part(self, names: dict[str, str], arrays: dict[str, pa.Array], row: int) -> Body:
        places = numbered(self.prefix, range(row, row + max(map(len, arrays.values()))))
        columns = {name: Cells.from_arrow(own, arrays[own], places) for name, own in names.items()}
        return Body(columns, places)

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        try:
            with pq.ParquetFile(self.path) as file:
                yield file
        except (pa.ArrowException, OSError) as error:
            raise InputError("the Parquet file is truncated or damaged", DOWNLOAD_AGAIN) from error
