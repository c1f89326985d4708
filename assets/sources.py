"""The inbox, and the source tables that its files fill."""

import dagster as dg

from assets.describe import month_metadata, schema_metadata
from assets.groups import SOURCES
from assets.runs import is_forced, run_months
from checks.freshness import MONTHLY
from checks.sources import ingest
from resources.markdown import markdown_table
from resources.project import ProjectResource
from resources.shown import mark_shown, stored_marks
from resources.warehouse import WarehouseResource
from solidez.ingest.catalog import Catalog
from solidez.months import month_label
from solidez.pipeline.records import input_files
from solidez.tables.declaration import SourceTable
from solidez.tables.records import INPUT_FILES


def inbox_asset(fed_by: list[dg.AssetsDefinition]) -> dg.AssetsDefinition:
    """The asset of the inbox, after any that download into it."""

    @dg.asset(
        group_name=SOURCES,
        deps=fed_by,
        kinds={"file"},
        freshness_policy=MONTHLY,
        metadata=schema_metadata([INPUT_FILES]),
    )
    def inbox(
        context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
    ) -> dg.MaterializeResult:
        """The user's files, each recognised by its content, parsed once and validated.

        A file spans months, so this asset has no partitions.
        """
        with warehouse.writing() as store:
            parsed = ingest(project.open(), project.settings(), store, force=is_forced(context))
            files = input_files(Catalog(store.folder))
        preview = markdown_table(
            ["file", "format"], files[["file", "format"]].fillna("rejected").values
        )
        return dg.MaterializeResult(
            metadata={
                "dagster/row_count": len(files),
                "validation page": dg.MetadataValue.path(project.open().validation_page),
                "files parsed": len(parsed),
                "preview": dg.MetadataValue.md(preview),
            }
        )

    return inbox


def source_asset(table: SourceTable, months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    """The asset of a source table. Its first partition also carries all earlier history."""

    @dg.asset(
        name=table.name,
        description=table.description,
        group_name=SOURCES,
        deps=["inbox"],
        partitions_def=months,
        backfill_policy=dg.BackfillPolicy.single_run(),
        kinds={"duckdb", "parquet"},
        metadata=schema_metadata([table]),
    )
    def asset(
        context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
    ) -> None:
        with warehouse.writing() as store:
            settings = project.settings()
            ingest(project.open(), settings, store)
            earlier = [month for month in store.receipts(table) if month < settings.start]
            for month in run_months(context):
                carried = [*earlier, month] if month == settings.start else [month]
                metadata = month_metadata(store, [table], carried)
                context.add_asset_metadata(metadata, partition_key=month_label(month))
            marks = stored_marks(store, table, settings.start)
            mark_shown(context.instance, table.name, marks, list(context.partition_keys))

    return asset
