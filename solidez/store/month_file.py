"""How a month's rows become a Parquet file: sorted by key, with their receipt in the footer."""

import hashlib
from functools import lru_cache
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from solidez.store.receipt import FOOTER_KEY, Receipt
from solidez.store.sql import Connection, quoted
from solidez.tables.declaration import Table

_SMALL_ROWS = 1_000


class HeldRows:
    """Rows in memory. Arrow writes a small file several times faster than DuckDB plans the COPY."""

    def __init__(self, table: Table, rows: pa.Table) -> None:
        typed = rows.select(table.names).cast(table.arrow_schema).replace_schema_metadata()
        self._rows = typed.sort_by([(name, "ascending") for name in _order(table)]).combine_chunks()
        encoded = pa.BufferOutputStream()
        pq.write_table(self._rows, encoded, compression="none", store_schema=False)
        self.count = len(rows)
        self.digest = hashlib.sha256(encoded.getvalue()).hexdigest()[:32]

    def write(self, path: Path, receipt: Receipt) -> None:
        with pq.ParquetWriter(
            path, self._rows.schema, compression="zstd", store_schema=False
        ) as writer:
            writer.write_table(self._rows)
            writer.add_key_value_metadata({FOOTER_KEY: receipt.to_json()})


class QueriedRows:
    """Rows that may not fit in memory, and stream through DuckDB."""

    def __init__(self, table: Table, rows: duckdb.DuckDBPyRelation, connection: Connection) -> None:
        self._table, self._rows, self._connection = table, rows, connection
        summed = f"count(*), coalesce(sum(hash(hash({quoted(table.names)}))), 0)"
        ((self.count, total),) = rows.aggregate(summed).fetchall()
        self.digest = f"{self.count:x}-{total:x}"

    def write(self, path: Path, receipt: Receipt) -> None:
        self._rows.create_view("outgoing")
        columns, order = quoted(self._table.names), quoted(_order(self._table))
        self._connection.execute(
            f"COPY (SELECT {columns} FROM outgoing ORDER BY {order}) TO $path "
            f"(FORMAT parquet, COMPRESSION zstd, KV_METADATA {{{FOOTER_KEY}: $receipt}})",
            {"path": str(path), "receipt": receipt.to_json()},
        )


def read_month(path: Path, receipt: Receipt) -> pa.Table:
    """A month's rows. Many steps read the same history, so small months are kept in memory."""
    return (_read if receipt.rows <= _SMALL_ROWS else _read.__wrapped__)(path, receipt.digest)


@lru_cache(maxsize=5_000)
def _read(path: Path, _digest: str) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False).replace_schema_metadata()


def _order(table: Table) -> list[str]:
    """The key, then the other columns, so that rows that share a key have one order too."""
    return list(dict.fromkeys([*table.key, *table.names]))
