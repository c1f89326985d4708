"""Turns a monthly step into a Dagster asset."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import dagster as dg
import pandas as pd

from assets.charts import chart_metadata
from assets.describe import month_metadata, schema_metadata
from assets.groups import STEPS
from assets.runs import is_forced, run_months, wants_chart
from checks.sources import ingest
from resources.pool import map_months
from resources.project import ProjectResource
from resources.shown import mark_shown, stored_marks
from resources.warehouse import WarehouseResource
from solidez.months import describe_months, month_label
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.pipeline.step import Step

_SPARE_MONTHS = 24


def step_asset(step: Step, months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    """The asset that keeps the step's tables up to date."""

    @dg.asset(
        name=step.name,
        description=step.description,
        group_name=step.group,
        deps=_dependencies(step, months),
        partitions_def=months,
        backfill_policy=dg.BackfillPolicy.single_run(),
        kinds={"python", "duckdb"},
        metadata=schema_metadata(step.writes),
    )
    def asset(
        context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
    ) -> None:
        with warehouse.writing() as store:
            settings = project.settings()
            # Whatever the run selected, no result is computed from less than the inbox holds.
            ingest(project.open(), settings, store)
            plan = Plan(STEPS, store, settings)
            refresh = Refresh(plan, partial(map_months, settings.compute))
            refresh.run(step, run_months(context), force=is_forced(context))
            failed = [month for other, month in refresh.failures if other is step]
            own = [(step, month) for month in run_months(context) if month not in failed]
            show_computed(context, plan, refresh, own, output=None if failed else step)
            if failed:
                cause = next(iter(refresh.failures.values()))
                raise dg.Failure(f"{step.name} failed for {describe_months(failed)}.\n{cause}")

    return asset


def _dependencies(step: Step, months: dg.PartitionsDefinition) -> list[dg.AssetDep]:
    # Dagster walks an offset month by month, so "all history" is no longer than it need be.
    history = months.get_num_partitions() + _SPARE_MONTHS
    producers = {table: other.name for other in STEPS for table in other.writes}
    reach: dict[str, int] = defaultdict(int)
    for window in step.reads:
        parent = producers.get(window.table, window.table.name)
        reach[parent] = max(reach[parent], history if window.lags is None else max(window.lags))
    return [
        dg.AssetDep(
            parent,
            partition_mapping=dg.TimeWindowPartitionMapping(
                start_offset=-back, allow_nonexistent_upstream_partitions=back > 0
            ),
        )
        for parent, back in reach.items()
    ]


def show_computed(
    context: dg.AssetExecutionContext,
    plan: Plan,
    refresh: Refresh,
    own: Sequence[tuple[Step, pd.Timestamp]] = (),
    output: Step | None = None,
) -> None:
    """Tell Dagster of the run's `own` months, and of any that were computed for their sake.

    Dagster itself records the months of `output`, when the asset returns.
    """
    latest = dict(sorted(refresh.seconds, key=lambda done: done[1]))
    partitions = defaultdict(list)
    for done, month in dict.fromkeys([*refresh.seconds, *own]):
        metadata, key = _metadata(done, month, plan, refresh), month_label(month)
        if latest.get(done) == month and wants_chart(context, done.name):
            metadata |= chart_metadata(plan, done, month)
        if done is output:
            context.add_asset_metadata(metadata, partition_key=key)
        else:
            context.log_event(dg.AssetMaterialization(done.name, partition=key, metadata=metadata))
        partitions[done].append(key)
    for done, keys in partitions.items():
        marks = stored_marks(plan.store, done, plan.settings.start)
        mark_shown(context.instance, done.name, marks, keys)


def _metadata(step: Step, month: pd.Timestamp, plan: Plan, refresh: Refresh) -> dict[str, Any]:
    metadata = month_metadata(plan.store, step.writes, [month])
    if month not in plan.months(step):
        metadata["state"] = f"before the first month of {step.group}"
    elif month not in plan.ready(step):
        metadata["state"] = f"waiting for {' and '.join(plan.waiting_for(step, month))}"
    elif (step, month) in refresh.seconds:
        metadata |= {"state": "computed", "seconds": round(refresh.seconds[step, month], 3)}
    else:
        metadata["state"] = "already up to date"
    return metadata | ({"data": "SYNTHETIC"} if plan.settings.synthetic else {})
