"""What the Dagster UI shows of a table or the inbox: columns, row counts, a preview and links."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dagster as dg
import pandas as pd

from checks.asset_checks import files_of
from resources.markdown import markdown_table
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding, Severity
from solidez.pipeline.records import input_files
from solidez.project import Project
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


def inbox_metadata(project: Project, catalog: Catalog) -> dict[str, Any]:
    """The inbox as it was last read."""
    files = input_files(catalog)
    rows = files[["file", "format"]].fillna("rejected").values
    preview = dg.MetadataValue.md(markdown_table(["file", "format"], rows))
    return {"dagster/row_count": len(files), "preview": preview} | file_links(
        project.validation_page
    )


def findings_metadata(findings: Sequence[Finding]) -> dict[str, Any]:
    """The files that have a standing rejection or warning."""
    labels = {Severity.ERROR: "files with rejections", Severity.WARNING: "files with warnings"}
    return {label: files for kind, label in labels.items() if (files := files_of(findings, kind))}


def file_links(*files: Path) -> dict[str, Any]:
    """Links to files of the reports folder, which `solidez ui` serves."""
    return {file.name: dg.MetadataValue.url(f"/reports/{file.name}") for file in files}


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
