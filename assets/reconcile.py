"""When a run ends, tells Dagster of all that it changed beyond its own assets and months."""

import dagster as dg

from assets.groups import RESULT_CHECKS, STEPS
from assets.lineage import INBOX, PARENTS, RESULTS, monthly_partitions
from assets.mirror import INBOX_VERSION, Mirror
from assets.runs import NO_RECONCILE_TAG
from assets.sources import inbox_marks, inbox_metadata
from assets.up_to_date import up_to_date
from checks.asset_checks import check_of_source, readable
from checks.monthly import MonthlyCheck
from checks.result_checks import check_of_result
from resources.shown import mark_shown, materialized, shown_marks
from resources.warehouse import WarehouseResource
from solidez.digest import digest_of
from solidez.ingest.catalog import Catalog
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.store.store import writing
from solidez.tables.sources import SOURCE_TABLES

MONTHLY_CHECKS = [
    *map(check_of_source, SOURCE_TABLES),
    *(check_of_result(c, s.name) for s in STEPS for c in RESULT_CHECKS if c.table in s.writes),
]
_UP_TO_DATE = ".up_to_date"


class ReconciledWarehouse(WarehouseResource):
    """The warehouse, with the UI brought in line with it after each run, even one that fails."""

    def teardown_after_execution(self, context: dg.InitResourceContext) -> None:
        if context.instance and context.run and NO_RECONCILE_TAG not in context.run.tags:
            reconcile(context.instance, Project.open(self.folder))


def reconcile(instance: dg.DagsterInstance, project: Project) -> None:
    """Make Dagster's months, sync status and checks those of the store. It computes no result."""
    with writing(project.store) as store:
        mirror = Mirror(instance, Plan(STEPS, store, project.settings()))
        _show_inbox(instance, project)
        for asset in PARENTS:
            mirror.wipe_if_lost(asset)
            told = sorted({*mirror.behind(asset), *_wrongly_failed(mirror, asset)})
            mirror.show(asset, {key: {} for key in told})
            mirror.flag_out_of_date(asset, mirror.stored[asset].versions)
            for check in MONTHLY_CHECKS:
                if check.key.asset_key == dg.AssetKey(asset):
                    _show_check(mirror, check, told)
        _show_up_to_date(mirror)


def _show_inbox(instance: dg.DagsterInstance, project: Project) -> None:
    """Any asset reads the inbox, whether or not the run selected it."""
    catalog, marks = Catalog(project.store), inbox_marks(project)
    is_known = instance.get_latest_materialization_event(dg.AssetKey(INBOX))
    if catalog.exists and not (is_known and shown_marks(instance, INBOX) == marks):
        tags = {"dagster/data_version": INBOX_VERSION.value}
        instance.report_runless_asset_event(
            dg.AssetMaterialization(INBOX, metadata=inbox_metadata(project), tags=tags)
        )
        instance.report_runless_asset_event(readable(catalog))
        mark_shown(instance, INBOX, marks, [INBOX])


def _wrongly_failed(mirror: Mirror, asset: str) -> list[str]:
    """A run that is killed fails every month that it had not reached, even those that are done."""
    stored = mirror.stored[asset]
    if not stored.versions:
        return []
    months = monthly_partitions(mirror.plan.settings)
    shown = mirror.instance.get_status_by_partition(dg.AssetKey(asset), [*stored.versions], months)
    failed = [key for key, status in (shown or {}).items() if status and status.name == "FAILED"]
    return [key for key in failed if stored.is_current(key)]


def _show_check(mirror: Mirror, check: MonthlyCheck, told: list[str]) -> None:
    instance, plan = mirror.instance, mirror.plan
    shown = {
        info.partition_key
        for info in instance.event_log_storage.get_asset_check_partition_info([check.key])
        if info.is_current and info.latest_execution_status.name != "PLANNED"
    }
    known = mirror.made_from(check.key.asset_key.to_user_string())
    due = [key for key in mirror.months if key in told or (key in known and key not in shown)]
    for evaluation in check.evaluate(instance, plan.store, plan.settings, due) if due else ():
        instance.report_runless_asset_event(evaluation)


def _show_up_to_date(mirror: Mirror) -> None:
    """The UI shows a result only if it is later than the asset's last materialization."""
    instance, marks = mirror.instance, {}
    shown = shown_marks(instance, _UP_TO_DATE)
    for asset in RESULTS:
        result = up_to_date(asset, mirror.stored[asset])
        latest = max(materialized(instance, asset).values(), default=0)
        marks[asset] = digest_of(result.metadata["months"].value, latest)
        history = instance.event_log_storage.get_asset_check_execution_history
        if marks[asset] != shown.get(asset) or not history(result.asset_check_key, 1):
            instance.report_runless_asset_event(result)
    if marks != shown:
        mark_shown(instance, _UP_TO_DATE, marks, list(marks))
