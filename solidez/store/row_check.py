"""Checks a month that has no checksum against the digest in its receipt."""

import os
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from solidez.store.encoding import held_digest, queried_digest, write_held
from solidez.store.sql import OFFLINE, read_parquet


def rows_agree(path: Path, count: int, digest: str) -> bool:
    """Whether the file holds those rows, as far as can be told.

    Only the version of the library that made a digest is sure to make it again. A file of another
    version passes if it can be read and has as many rows.
    """
    with pq.ParquetFile(path) as file:
        writer, footer = file.metadata.created_by, file.metadata.metadata
        if writer.startswith("DuckDB"):
            return _is_whole(path, file) and _queried_agree(path, writer, count, digest)
        rows = file.read(use_threads=False).replace_schema_metadata().combine_chunks()
    rows.validate(full=True)
    if len(rows) != count:
        return False
    if writer != f"parquet-cpp-arrow version {pa.cpp_version}":
        return True
    # DuckDB trusts the statistics, which the digest leaves out, so the bytes are compared too.
    # Another build may compress to another length, which a flipped bit does not change.
    again = pa.BufferOutputStream()
    write_held(rows, again, {key.decode(): value.decode() for key, value in footer.items()})
    expected, found = again.getvalue().to_pybytes(), path.read_bytes()
    return held_digest(rows) == digest and (found == expected or len(found) != len(expected))


def _is_whole(path: Path, file: pq.ParquetFile) -> bool:
    """Check what DuckDB's digest misses: names, and pages that DuckDB reads and Arrow cannot."""
    for index in range(file.num_row_groups):
        file.read_row_group(index, use_threads=False).validate(full=True)
    with path.open("rb") as raw:
        raw.seek(-file.metadata.serialized_size - 8, os.SEEK_END)
        footer = raw.read()
    # The footer names a column in the schema, and again in each row group.
    return all(footer.count(name.encode()) > file.num_row_groups for name in file.schema.names)


def _queried_agree(path: Path, writer: str, count: int, digest: str) -> bool:
    with duckdb.connect(config=OFFLINE) as connection:
        connection.execute("SET enable_progress_bar = false")
        rows = read_parquet(connection, [path])
        found_count, found = queried_digest(rows, rows.columns)
    same_version = f"v{duckdb.__version__}" in writer.split()
    return found_count == count and (found == digest or not same_version)
