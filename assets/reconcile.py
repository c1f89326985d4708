"""When a run ends, records in Dagster all that it changed beyond its own assets and months."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import dagster as dg

from assets.groups import RESULT_CHECKS, STEPS
from assets.lineage import INBOX, PARENTS, RESULTS, monthly_partitions
from assets.mirror import INBOX_VERSION, Mirror
from assets.runs import NO_RECONCILE_TAG
from assets.sources import inbox_digests, inbox_metadata
from assets.stored import report_files_of
from assets.up_to_date import up_to_date
from checks.asset_checks import check_of_source, readable
from checks.freshness import recent, recent_sources
from checks.monthly import MonthlyCheck, evaluation
from checks.result_checks import check_of_result
from resources.shown import record_shown, shown_digests
from resources.warehouse import WarehouseResource
from solidez.ingest.catalog import Catalog
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.store.store import writing
from solidez.tables.sources import SOURCE_TABLES

MONTHLY_CHECKS = [
    *map(check_of_source, SOURCE_TABLES),
    *(check_of_result(c, s.name) for s in STEPS for c in RESULT_CHECKS if c.table in s.writes),
]
Repair = Callable[[dg.DagsterRun], object]
"""Corrects one difference, within the run that it is given."""


class ReconciledWarehouse(WarehouseResource):
    """The warehouse. As each run ends, even one that fails, the UI is updated to match it."""

    def teardown_after_execution(self, context: dg.InitResourceContext) -> None:
        instance = context.instance
        run = instance.get_run_by_id(context.run.run_id) if instance and context.run else None
        # A canceled run must not wait for the store. The sensor finishes its work.
        if not instance or not run or run.status is not dg.DagsterRunStatus.STARTED:
            return
        # A run that the UI executes again inherits the tags of a command's run.
        if NO_RECONCILE_TAG in run.tags and not run.parent_run_id:
            return
        project = Project.open(self.folder)
        with writing(project.store) as store:
            for repair in _repairs(instance, Plan(STEPS, store, project.settings())):
                repair(run)


def is_reconciled(instance: dg.DagsterInstance, plan: Plan) -> bool:
    """Whether Dagster's months, sync status and checks are the store's. Any run makes them so."""
    return not any(_repairs(instance, plan))


def _repairs(instance: dg.DagsterInstance, plan: Plan) -> Iterator[Repair]:
    """Each is looked for only once the one before it has been made."""
    if any(map(plan.store.damaged, SOURCE_TABLES)):
        # Its months would look lost, until the next reading of the inbox makes them again.
        return
    mirror = Mirror(instance, plan)
    yield from _of_inbox(instance, report_files_of(plan).project)
    for asset in PARENTS:
        yield from _of_months(mirror, asset)
    for asset in RESULTS:
        yield from _of_up_to_date(mirror, asset)


def _of_inbox(instance: dg.DagsterInstance, project: Project) -> Iterator[Repair]:
    """Any asset reads the inbox, whether or not the run selected it."""
    catalog = Catalog(project.store)
    digests = inbox_digests(catalog)

    def show(run: dg.DagsterRun) -> None:
        tags = {"dagster/data_version": INBOX_VERSION.value}
        instance.report_runless_asset_event(
            dg.AssetMaterialization(INBOX, metadata=inbox_metadata(project, catalog), tags=tags)
        )
        late = evaluation(instance, recent.check_key, recent_sources(project))
        _report(instance, [readable(instance, catalog), late], run)
        record_shown(instance, INBOX, digests, [INBOX])

    is_known = instance.get_latest_materialization_event(dg.AssetKey(INBOX))
    if catalog.exists and not (is_known and shown_digests(instance, INBOX) == digests):
        yield show


def _of_months(mirror: Mirror, asset: str) -> Iterator[Repair]:
    instance = mirror.instance
    if mirror.has_lost(asset):
        yield lambda _: mirror.wipe_if_lost(asset)
    if told := sorted({*mirror.behind(asset), *_wrongly_failed(mirror, asset)}):
        yield lambda _: mirror.show(asset, {key: {} for key in told})
    if stale := mirror.unflagged(asset, mirror.stored[asset].versions):
        yield lambda _: mirror.flag_out_of_date(asset, stale)
    for check in MONTHLY_CHECKS:
        if check.key.asset_key == dg.AssetKey(asset) and (due := _unchecked(mirror, check, told)):
            results = check.evaluate(instance, mirror.plan.store, mirror.plan.settings, due)
            yield partial(_report, instance, results)


def _wrongly_failed(mirror: Mirror, asset: str) -> list[str]:
    """A run that is killed fails every month that it had not reached, even those that are done."""
    instance, stored, key = mirror.instance, mirror.stored[asset], dg.AssetKey(asset)
    months = monthly_partitions(mirror.plan.settings)
    shown = instance.get_status_by_partition(key, mirror.months, months) or {}
    failed = {month for month, status in shown.items() if status and status.name == "FAILED"}
    if failed.difference(stored.versions):
        # The cache keeps a month with no data as failed, though a later run of it has ended well.
        instance.wipe_asset_cached_status([key])
    return [month for month in failed if month in stored.versions and stored.is_current(month)]


def _unchecked(mirror: Mirror, check: MonthlyCheck, told: list[str]) -> list[str]:
    shown = {
        info.partition_key
        for info in mirror.instance.event_log_storage.get_asset_check_partition_info([check.key])
        if info.is_current and info.latest_execution_status.name != "PLANNED"
    }
    known = mirror.made_from(check.key.asset_key.to_user_string())
    return [key for key in mirror.months if key in told or (known.get(key) and key not in shown)]


def _of_up_to_date(mirror: Mirror, asset: str) -> Iterator[Repair]:
    instance = mirror.instance
    result = up_to_date(instance, asset, mirror.stored[asset])
    last = instance.event_log_storage.get_asset_check_execution_history(result.asset_check_key, 1)
    if not last or last[0].evaluation != result:
        yield partial(_report, instance, [result])


def _report(
    instance: dg.DagsterInstance, results: Iterable[dg.AssetCheckEvaluation], run: dg.DagsterRun
) -> None:
    # Outside a run, Dagster takes a month's check once and refuses the next.
    kind = dg.DagsterEventType.ASSET_CHECK_EVALUATION.value
    for result in results:
        event = dg.DagsterEvent(kind, run.job_name, event_specific_data=result)
        instance.report_dagster_event(event, run.run_id)
