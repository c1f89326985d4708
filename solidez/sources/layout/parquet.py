"""Parquet files, whose column names serve as the row of headings."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from solidez.errors import InputError
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.containers import DOWNLOAD_AGAIN
from solidez.sources.layout.margins import Row
from solidez.sources.layout.sheet import HEAD_ROWS, Body, Heading, Sheet


class ParquetSheet(Sheet):
    """A Parquet file. It has no titles and no footer."""

    prefix = "row"

    def __init__(self, path: Path) -> None:
        self.path = path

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
            names = {name: file.schema_arrow.names[i] for name, i in heading.columns.items()}
            table = file.read(columns=list(names.values()))
            places = numbered(self.prefix, range(1, table.num_rows + 1))
            columns = {
                name: Cells.from_arrow(own, table[own].combine_chunks(), places)
                for name, own in names.items()
            }
        return Body(columns, places)

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        try:
            with pq.ParquetFile(self.path) as file:
                yield file
        except (pa.ArrowException, OSError) as error:
            raise InputError("the Parquet file is truncated or damaged", DOWNLOAD_AGAIN) from error
