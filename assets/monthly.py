"""Turns a monthly step into a Dagster asset."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import dagster as dg
import pandas as pd

from assets.charts import chart_metadata
from assets.describe import schema_metadata
from assets.groups import STEPS
from assets.lineage import monthly_asset
from assets.mirror import Mirror
from assets.runs import is_forced, run_months, wants_chart
from assets.stored import Metadata
from checks.sources import ingest
from resources.pool import map_months
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.core.months import describe_months, month_label
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.pipeline.step import Step


def step_asset(
    step: Step, months: dg.PartitionsDefinition, code_version: str | None = None
) -> dg.AssetsDefinition:
    """The asset that keeps the step's tables up to date."""

    @monthly_asset(
        step.name,
        months,
        description=step.description,
        group_name=step.group,
        code_version=code_version,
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
            show_computed(context, plan, refresh, own)
            if failed:
                cause = next(iter(refresh.failures.values()))
                raise dg.Failure(f"{step.name} failed for {describe_months(failed)}.\n{cause}")

    return asset


def show_computed(
    context: dg.AssetExecutionContext,
    plan: Plan,
    refresh: Refresh,
    own: Sequence[tuple[Step, pd.Timestamp]] = (),
) -> None:
    """Record in Dagster the run's `own` months, and any others that were computed for them."""
    months: dict[Step, dict[str, Metadata]] = defaultdict(dict)
    for step, month in own:
        months[step][month_label(month)] = {}
    for (step, month), seconds in refresh.seconds.items():
        months[step][month_label(month)] = {"state": "computed", "seconds": round(seconds, 3)}
    for step, month in dict(sorted(refresh.seconds, key=lambda done: done[1])).items():
        if wants_chart(context, step.name):
            months[step][month_label(month)] |= chart_metadata(plan, step, month)
    mirror = Mirror(context.instance, plan, context.log_event)
    for step in plan.steps:
        mirror.show(step.name, dict(sorted(months[step].items())))
