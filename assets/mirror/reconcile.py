"""When a run ends, records in Dagster all that it changed beyond its own assets and months."""

from collections.abc import Callable, Iterator
from functools import partial

import dagster as dg

from assets.groups import STEPS
from assets.lineage import PARENTS, RESULTS
from assets.mirror.checks import CHECKS
from assets.mirror.events import Mirror
from assets.runs import NO_RECONCILE_TAG, left_to_later_runs
from resources.warehouse import WarehouseResource
from solidez.ingest.catalog import Catalog
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.store.store import writing
from solidez.tables.sources import SOURCE_TABLES


class ReconciledWarehouse(WarehouseResource):
    """The warehouse. As each run ends, even one that fails, the UI is updated to match it."""

    def teardown_after_execution(self, context: dg.InitResourceContext) -> None:
        instance = context.instance
        run = instance.get_run_by_id(context.run.run_id) if instance and context.run else None
        # A canceled run must not wait for the store. The sensor finishes its work.
        if not instance or not run or run.status is not dg.DagsterRunStatus.STARTED:
            return
        if left_to_later_runs(run, NO_RECONCILE_TAG):
            return
        project = Project.open(self.folder)
        with writing(project.store) as store:
            for repair in _repairs(instance, Plan(STEPS, store, project.settings()), run):
                repair()


def is_reconciled(instance: dg.DagsterInstance, plan: Plan) -> bool:
    """Whether Dagster's months, sync status and checks are the store's. Any run makes them so."""
    return not any(_repairs(instance, plan))


def _repairs(
    instance: dg.DagsterInstance, plan: Plan, run: dg.DagsterRun | None = None
) -> Iterator[Callable[[], object]]:
    """Each is looked for only once the one before it has been made."""
    # A damaged source's months would look empty, until the next reading of the inbox makes them.
    if not Catalog(plan.store.folder).exists or any(map(plan.store.damaged, SOURCE_TABLES)):
        return
    # A history from release 0.5.0 or earlier has these assets, which hold nothing.
    if retired := instance.get_asset_records([dg.AssetKey(f"{name}_inputs") for name in RESULTS]):
        yield partial(instance.wipe_assets, [record.asset_entry.asset_key for record in retired])
    mirror = Mirror(instance, plan)
    for asset in PARENTS:
        if behind := mirror.behind(asset):
            yield partial(mirror.show, asset, {key: {} for key in behind})
    for check in CHECKS:
        for result in check.unshown(mirror):
            yield partial(_report, instance, result, run)


def _report(
    instance: dg.DagsterInstance, result: dg.AssetCheckEvaluation, run: dg.DagsterRun | None
) -> None:
    # Outside a run, Dagster takes a month's result only once. Inside one, a result overwrites the
    # run's earlier one, and so may not come last.
    if run and result.partition:
        kind = dg.DagsterEventType.ASSET_CHECK_EVALUATION.value
        event = dg.DagsterEvent(kind, run.job_name, event_specific_data=result)
        instance.report_dagster_event(event, run.run_id)
    else:
        instance.report_runless_asset_event(result)
