"""The inbox, and the source tables that its files fill."""

import time

import dagster as dg

from assets.describe import schema_metadata
from assets.groups import SOURCES, STEPS
from assets.lineage import INBOX, monthly_asset
from assets.mirror import INBOX_VERSION, Mirror
from assets.runs import is_forced
from assets.stored import Metadata
from checks.freshness import MONTHLY
from checks.sources import ingest
from resources.markdown import markdown_table
from resources.project import ProjectResource
from resources.shown import record_shown
from resources.warehouse import WarehouseResource
from solidez.core.digest import digest_of
from solidez.ingest.catalog import Catalog
from solidez.ingest.journal import read_changes
from solidez.pipeline.plan import Plan
from solidez.pipeline.records import input_files
from solidez.project import Project
from solidez.tables.declaration import SourceTable
from solidez.tables.records import INPUT_FILES

_CHANGES_LOGGED = 50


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
            began = time.time_ns()
            parsed = ingest(project.open(), project.settings(), store, force=is_forced(context))
            for change in read_changes(store.folder, began)[:_CHANGES_LOGGED]:
                context.log.warning(" ".join([change.text, "; ".join(change.figures)]))
            catalog = Catalog(store.folder)
            metadata = inbox_metadata(project.open(), catalog) | {"files parsed": len(parsed)}
            record_shown(context.instance, INBOX, inbox_digests(catalog), [INBOX])
        return dg.MaterializeResult(metadata=metadata, data_version=INBOX_VERSION)

    return inbox


def inbox_metadata(project: Project, catalog: Catalog) -> Metadata:
    """What the UI shows of the inbox as it was last read."""
    files = input_files(catalog)
    rows = files[["file", "format"]].fillna("rejected").values
    return {
        "dagster/row_count": len(files),
        "validation page": dg.MetadataValue.path(project.validation_page),
        "preview": dg.MetadataValue.md(markdown_table(["file", "format"], rows)),
    }


def inbox_digests(catalog: Catalog) -> dict[str, str]:
    """A digest that changes when the inbox is read with another result."""
    return {INBOX: digest_of({name: entry.reading for name, entry in catalog.entries.items()})}


def source_asset(table: SourceTable, months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    """The asset of a source table. Its first partition also carries all earlier history."""

    @monthly_asset(
        table.name,
        months,
        description=table.description,
        group_name=SOURCES,
        kinds={"duckdb", "parquet"},
        metadata=schema_metadata([table]),
    )
    def asset(
        context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
    ) -> None:
        with warehouse.writing() as store:
            settings = project.settings()
            ingest(project.open(), settings, store)
            mirror = Mirror(context.instance, Plan(STEPS, store, settings), context.log_event)
            mirror.show(table.name, {key: {} for key in context.partition_keys})

    return asset
