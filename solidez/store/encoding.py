"""How rows are encoded as Parquet, and their digests. Both may vary with a library's version."""

import hashlib
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from solidez.store.sql import quoted


def held_digest(rows: pa.Table) -> str:
    """The digest of sorted rows in memory."""
    encoded = pa.BufferOutputStream()
    pq.write_table(rows, encoded, compression="none", store_schema=False)
    return hashlib.sha256(encoded.getvalue()).hexdigest()[:32]


def queried_digest(rows: duckdb.DuckDBPyRelation, names: list[str]) -> tuple[int, str]:
    """How many rows a query has, and their digest in any order."""
    summed = f"count(*), coalesce(sum(hash(hash({quoted(names)}))), 0)"
    ((count, total),) = rows.aggregate(summed).fetchall()
    return count, f"{count:x}-{total:x}"


def write_held(rows: pa.Table, where: Path | pa.NativeFile, footer: dict[str, str]) -> None:
    """Write rows in memory, with these entries in the footer."""
    with pq.ParquetWriter(where, rows.schema, compression="zstd", store_schema=False) as writer:
        writer.write_table(rows)
        writer.add_key_value_metadata(footer)
