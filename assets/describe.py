"""What the Dagster UI shows of a table: its columns, row counts and a preview."""

from collections.abc import Sequence
from typing import Any

import dagster as dg
import pandas as pd

from resources.markdown import markdown_table
from solidez.store.month_file import read_month
from solidez.store.store import Store
from solidez.tables.declaration import Table

_PREVIEW_ROWS = 10


def schema_metadata(tables: Sequence[Table]) -> dict[str, Any]:
    """The columns of an asset's tables. Dagster shows the first table's as the asset's schema."""
    return {
        "dagster/table_name": tables[0].name,
        "dagster/column_schema": _schema(tables[0]),
        **{f"columns of {table.name}": _schema(table) for table in tables[1:]},
    }


def month_metadata(
    store: Store, tables: Sequence[Table], months: Sequence[pd.Timestamp]
) -> dict[str, Any]:
    """Row counts, a preview and the input files, for the stored months that make one partition."""
    main = tables[0]
    stored = [month for month in months if month in store.receipts(main)]
    metadata: dict[str, Any] = {
        "dagster/row_count": sum(receipt.rows for receipt in store.receipts(main).values()),
        "dagster/partition_row_count": _rows(store, main, stored),
        **{f"rows of {table.name}": _rows(store, table, stored) for table in tables[1:]},
    }
    if stored:
        metadata["input files"] = store.receipts(main)[stored[-1]].origin.files
    if stored and not main.confidential:
        rows = read_month(store.path(main, stored[-1]), store.receipts(main)[stored[-1]])
        rows = rows.slice(0, _PREVIEW_ROWS)
        filled = [name for name in rows.column_names if rows[name].null_count < len(rows)]
        preview = markdown_table(filled, (row.values() for row in rows.select(filled).to_pylist()))
        metadata["preview"] = dg.MetadataValue.md(preview if filled else "No rows.")
    return metadata


def _rows(store: Store, table: Table, months: Sequence[pd.Timestamp]) -> int:
    return sum(receipt.rows for month in months if (receipt := store.receipts(table).get(month)))


def _schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name,
                column.type,
                column.description,
                dg.TableColumnConstraints(other=["key"] if column.name in table.key else []),
                tags={"unit": column.unit.value} if column.unit else None,
            )
            for column in table.columns
        ]
    )
