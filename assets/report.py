"""The monthly report: a page and a workbook in the project's reports folder."""

import time
from functools import partial
from typing import Any

import dagster as dg
import pandas as pd

from assets.groups import STEPS
from assets.monthly import show_computed
from assets.runs import is_forced, run_months
from checks.sources import ingest
from resources.pool import map_months
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.errors import StoreError, UsageError
from solidez.months import month_label
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.report.editions import REPORT, Choice, Edition, Shelf

REPORT_TAG = "solidez/report"
"""Which reports a run writes: `every_month`, `latest`, or editions' names with commas between."""
EVERY_MONTH = "every_month"
LATEST = "latest"
"""Whatever the run's months: the project's latest report, and any that has gone out of date."""
_REGULAR = [step for step in STEPS if not step.on_request]


def report_asset(months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    """The asset that keeps the reports up to date."""

    @dg.asset(
        name=REPORT,
        group_name=REPORT,
        deps=[step.name for step in _REGULAR],
        partitions_def=months,
        backfill_policy=dg.BackfillPolicy.single_run(),
        kinds={"python", "excel"},
    )
    def report(
        context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
    ) -> None:
        """The month's HTML report and Excel workbook, in the project's reports folder.

        A range writes only its last month that has results, unless the setting
        `report.every_month` or the run tag `solidez/report` = `every_month` asks for all.
        """
        with warehouse.writing() as store:
            settings = project.settings()
            ingest(project.open(), settings, store)
            shelf = Shelf(project.open(), Plan(STEPS, store, settings))
            editions = _asked(context, shelf)
            failures = _compute_what_lacks(context, shelf.plan, {e.month for e in editions})
            metadata: dict[pd.Timestamp, dict[str, Any]] = {}
            for edition in editions:
                try:
                    made = _bring_up_to_date(shelf, edition, force=is_forced(context))
                    metadata[edition.month] = made | metadata.get(edition.month, {})
                except StoreError as error:
                    failures.append(str(error))
        _show(context, metadata, failed=bool(failures))
        if failures:
            raise dg.Failure("\n".join(failures), allow_retries=False)

    return report


def _asked(context: dg.AssetExecutionContext, shelf: Shelf) -> list[Edition]:
    tag = context.run.tags.get(REPORT_TAG, "")
    if tag == LATEST:
        return shelf.wanted(shelf.plan.calendar, Choice(open_ended=True))
    if tag in ("", EVERY_MONTH):
        return shelf.wanted(run_months(context), Choice(every_month=bool(tag)))
    editions = [Edition.named(name.strip()) for name in tag.split(",")]
    if not all(edition and edition.month in shelf.plan.calendar for edition in editions):
        raise UsageError(
            f"The tag {REPORT_TAG} is {tag!r}. Give {EVERY_MONTH}, {LATEST}, "
            "or reports of the project's months, such as 2024-12,2024-12-anonymous."
        )
    return sorted(filter(None, editions))


def _compute_what_lacks(
    context: dg.AssetExecutionContext, plan: Plan, months: set[pd.Timestamp]
) -> list[str]:
    """Returns what failed. The report goes ahead without it."""
    refresh = Refresh(plan, partial(map_months, plan.settings.compute))
    for step in _REGULAR:
        if pending := plan.pending(step, sorted(months.intersection(plan.months(step)))):
            refresh.run(step, pending)
    show_computed(context, plan, refresh)
    if not refresh.failures:
        return []
    names = ", ".join(dict.fromkeys(step.name for step, _ in refresh.failures))
    return [f"The report lacks {names}, which failed.\n{next(iter(refresh.failures.values()))}"]


def _bring_up_to_date(shelf: Shelf, edition: Edition, *, force: bool) -> dict[str, Any]:
    metadata: dict[str, Any] = {
        path.name: dg.MetadataValue.path(path)
        for path in (shelf.page(edition), shelf.workbook(edition))
    }
    if shelf.plan.settings.synthetic:
        metadata["data"] = "SYNTHETIC"
    if not (force or shelf.state(edition).pending):
        return metadata
    from solidez.report.publish import publish_report

    started = time.perf_counter()
    publish_report(shelf, edition)
    return metadata | {"seconds": round(time.perf_counter() - started, 3)}


def _show(
    context: dg.AssetExecutionContext, made: dict[pd.Timestamp, dict[str, Any]], *, failed: bool
) -> None:
    own = [] if failed else run_months(context)
    for month in sorted({*own, *made}):
        metadata = {"state": "not written: the month has no results, or the run did not ask for it"}
        if month in made:
            state = "written" if "seconds" in made[month] else "already up to date"
            metadata = made[month] | {"state": state}
        if month in own:
            context.add_asset_metadata(metadata, partition_key=month_label(month))
        else:
            event = dg.AssetMaterialization(REPORT, partition=month_label(month), metadata=metadata)
            context.log_event(event)
