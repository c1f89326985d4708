"""The assets of the sources, the steps and the report."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import dagster as dg

from assets import report
from assets.describe import schema_metadata
from assets.groups import SOURCES, STEPS
from assets.lineage import PARENTS, PARTITIONED, code_versions, monthly_partitions
from assets.mirror.events import Mirror
from assets.mirror.stored import WHOLE, Metadata
from assets.mirror.turns import asset_in_turn
from assets.runs import BACKFILL_TAG, assets_of, is_forced, run_months, wants_chart
from checks.sources import ingest
from resources.pool import map_months
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.core.months import describe_months, month_label
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.report.editions import REPORT
from solidez.settings import Settings
from solidez.tables.sources import SOURCE_TABLES

_STEPS = {step.name: step for step in STEPS}


def store_assets(settings: Settings) -> Iterator[dg.AssetsDefinition]:
    """An asset for each source, for each step, and for the report."""
    months, versions = monthly_partitions(settings), code_versions(settings)

    def asset(
        name: str, text: str, group: str, kinds: set[str], **more: Any
    ) -> dg.AssetsDefinition:
        spec = dg.AssetSpec(
            name,
            deps=PARENTS[name],
            description=text,
            group_name=group,
            kinds=kinds,
            code_version=versions.get(name),
            partitions_def=months if name in PARTITIONED else None,
            **more,
        )
        return asset_in_turn(spec, list(PARENTS).index(name))(_materialize)

    for table in SOURCE_TABLES:
        schema = schema_metadata([table])
        yield asset(table.name, table.description, SOURCES, {"duckdb", "parquet"}, metadata=schema)
    for step in STEPS:
        schema = schema_metadata(step.writes)
        yield asset(step.name, step.description, step.group, {"python", "duckdb"}, metadata=schema)
    yield asset(REPORT, report.DESCRIPTION, REPORT, {"python", "excel"})


def _materialize(
    context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
) -> Iterator[dg.Output]:
    name = context.asset_key.to_user_string()
    with warehouse.writing() as store:
        settings = project.settings()
        # Whatever the run selected, no result is computed from less than the inbox holds.
        ingest(project.open(), settings, store)
        work = _Work(context, Plan(STEPS, store, settings))
        for asset in assets_of(context):
            work.do(asset, project)
        # A user's own asset or check is skipped unless it gets an output. That marks every month
        # of the run, so it goes first, and the months' own events then correct it.
        awaited = context.job_def.dependency_structure.output_to_downstream_inputs_for_node(name)
        if awaited and not work.errors:
            yield dg.Output(None)
        work.show()
    if work.errors:
        raise dg.Failure("\n".join(work.errors), allow_retries=False)


class _Work:
    """What a step of a run has brought up to date, and what it could not."""

    def __init__(self, context: dg.AssetExecutionContext, plan: Plan) -> None:
        self._context, self._plan = context, plan
        self._refresh = Refresh(plan, partial(map_months, plan.settings.compute))
        self._made: dict[str, dict[str, Metadata]] = defaultdict(dict)
        self._asked: list[str] = []
        self._failed: set[str] = set()
        self.errors: list[str] = []

    def do(self, asset: str, project: ProjectResource) -> None:
        """Bring the run's months of the asset up to date."""
        context, refresh = self._context, self._refresh
        self._asked.append(asset)
        if step := _STEPS.get(asset):
            # What is stored from before the group's first month is left as it is.
            months = sorted(set(run_months(context)).intersection(self._plan.months(step)))
            refresh.run(step, months, force=is_forced(context))
            if failed := [month for other, month in refresh.failures if other is step]:
                cause = next(iter(refresh.failures.values()))
                self.errors.append(f"{asset} failed for {describe_months(failed)}.\n{cause}")
                self._failed.update(map(month_label, failed))
        elif asset == REPORT:
            seconds, errors = report.write_reports(context, project.open(), self._plan, refresh)
            self.errors += errors
            self._failed.update(context.partition_keys if errors else ())
            self._made[REPORT] = {key: _took(each, "written") for key, each in seconds.items()}

    def show(self) -> None:
        """Record the run's months that did not fail, and any others that were computed for them."""
        context, mirror = self._context, Mirror(self._context.instance, self._plan)
        for (step, month), seconds in self._refresh.seconds.items():
            self._made[step.name][month_label(month)] = _took(seconds, "computed")
        for asset in filter({*self._asked, *self._made}.__contains__, PARENTS):
            months = self._made[asset]
            if asset in self._asked:
                keys = context.partition_keys if asset in PARTITIONED else [WHOLE]
                own = (mirror.stored(asset).states.keys() & keys) - self._failed
                months = {key: Metadata() for key in own} | months
                if BACKFILL_TAG in context.run.tags:
                    # A backfill succeeds if its months are materialized, even by a run that fails.
                    months = {key: each for key, each in months.items() if key not in self._failed}
            mirror.show(asset, months, context.log_event, draw=wants_chart(context, asset))


def _took(seconds: float, state: str) -> Metadata:
    return {"state": state, "seconds": round(seconds, 3)}
