"""The inbox."""

import time

import dagster as dg

from assets.describe import schema_metadata
from assets.groups import FILES, STEPS
from assets.lineage import INBOX
from assets.mirror.events import FIXED_VERSION, VERSION_TAG, Mirror
from assets.mirror.stored import WHOLE
from assets.runs import is_forced
from checks.freshness import MONTHLY
from checks.sources import ingest
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.ingest.journal import read_changes
from solidez.pipeline.plan import Plan
from solidez.tables.records import INPUT_FILES

_CHANGES_LOGGED = 50


def inbox_asset(fed_by: list[dg.AssetsDefinition]) -> dg.AssetsDefinition:
    """The asset of the inbox, after any that download into it."""

    @dg.asset(
        group_name=FILES,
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
            mirror = Mirror(context.instance, Plan(STEPS, store, project.settings()))
            return dg.MaterializeResult(
                metadata=mirror.event(INBOX, WHOLE, {"files parsed": len(parsed)}).metadata,
                data_version=FIXED_VERSION,
                tags={VERSION_TAG: mirror.version(INBOX, WHOLE)},
            )

    return inbox
