"""The monthly report: a page and a workbook in the project's reports folder."""

import time
from functools import partial

import dagster as dg
import pandas as pd

from assets.groups import STEPS
from assets.lineage import monthly_asset
from assets.mirror import Mirror
from assets.monthly import show_computed
from assets.runs import is_forced, run_months
from assets.stored import Metadata
from checks.sources import ingest
from resources.alerts import alert_reports
from resources.pool import map_months
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.core.errors import StoreError, UsageError
from solidez.core.months import month_label
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.refresh import Refresh
from solidez.report.editions import REPORT, Choice, Edition, ReportFiles
from solidez.tables.soundness import ATTENTION

REPORT_TAG = "solidez/report"
"""Which reports a run writes: `every_month`, `latest`, or editions' names with commas between."""
EVERY_MONTH = "every_month"
LATEST = "latest"
"""Whatever the run's months: all that is left to compute, the project's latest reports, and any
report that has gone out of date. A run's download may bring months that it did not plan for."""
_REGULAR = [step for step in STEPS if not step.on_request]
_DESCRIPTION = """The month's HTML report and Excel workbook, in the project's reports folder.

A range writes its last month that can be judged, and its last month with balance sheets. The
setting `report.every_month`, or the run tag `solidez/report` = `every_month`, asks for all.
The webhook is told of the project's latest reports.
"""


def report_asset(
    months: dg.PartitionsDefinition, code_version: str | None = None
) -> dg.AssetsDefinition:
    """The asset that keeps the reports up to date."""

    @monthly_asset(
        REPORT,
        months,
        description=_DESCRIPTION,
        group_name=REPORT,
        code_version=code_version,
        kinds={"python", "excel"},
    )
    def report(
        context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
    ) -> None:
        with warehouse.writing() as store:
            settings = project.settings()
            ingest(project.open(), settings, store)
            reports = ReportFiles(project.open(), Plan(STEPS, store, settings))
            editions = _asked(context, reports)
            reports = reports.writing(editions)
            is_all = context.run.tags.get(REPORT_TAG) == LATEST
            needed = reports.plan.calendar if is_all else _with_stale_bases(reports.plan, editions)
            failures = _compute_what_lacks(context, reports.plan, set(needed))
            made: dict[str, Metadata] = {}
            for edition in editions:
                try:
                    written = _bring_up_to_date(reports, edition, force=is_forced(context))
                    made.setdefault(month_label(edition.month), {}).update(written)
                except StoreError as error:
                    failures.append(str(error))
            own = [] if failures else context.partition_keys
            mirror = Mirror(context.instance, reports.plan, context.log_event)
            mirror.show(REPORT, {key: made.get(key, {}) for key in sorted({*own, *made})})
            alert_reports(reports)
        if failures:
            raise dg.Failure("\n".join(failures), allow_retries=False)

    return report


def _asked(context: dg.AssetExecutionContext, reports: ReportFiles) -> list[Edition]:
    tag = context.run.tags.get(REPORT_TAG, "")
    if tag == LATEST:
        return reports.wanted(reports.plan.calendar, Choice(open_ended=True))
    if tag in ("", EVERY_MONTH):
        return reports.wanted(run_months(context), Choice(open_ended=True, every_month=bool(tag)))
    editions = [Edition.named(name.strip()) for name in tag.split(",")]
    if not all(edition and edition.month in reports.plan.calendar for edition in editions):
        raise UsageError(
            f"The tag {REPORT_TAG} is {tag!r}. Give {EVERY_MONTH}, {LATEST}, "
            "or reports of the project's months, such as 2024-12,2024-12-anonymous."
        )
    return sorted(filter(None, editions))


def _with_stale_bases(plan: Plan, editions: list[Edition]) -> list[pd.Timestamp]:
    """A report reads no result that is out of date, and must not lose the alerts that stand."""
    months = [edition.month for edition in editions]
    bases = {plan.accounts.last_judged([m for m in plan.calendar if m < month]) for month in months}
    alerts = next(step for step in STEPS if ATTENTION in step.writes)
    return months + [m for m in bases if m and plan.state(alerts, m) is State.OUT_OF_DATE]


def _compute_what_lacks(
    context: dg.AssetExecutionContext, plan: Plan, months: set[pd.Timestamp]
) -> list[str]:
    """Compute the missing results, and return what failed. The report is written without it."""
    refresh = Refresh(plan, partial(map_months, plan.settings.compute))
    for step in _REGULAR:
        if pending := plan.pending(step, sorted(months.intersection(plan.months(step)))):
            refresh.run(step, pending)
    show_computed(context, plan, refresh)
    if not refresh.failures:
        return []
    names = ", ".join(dict.fromkeys(step.name for step, _ in refresh.failures))
    return [f"The report lacks {names}, which failed.\n{next(iter(refresh.failures.values()))}"]


def _bring_up_to_date(reports: ReportFiles, edition: Edition, *, force: bool) -> Metadata:
    if not (force or reports.state(edition).pending):
        return {}
    from solidez.report.publish import publish_report

    started = time.perf_counter()
    publish_report(reports, edition)
    return {"state": "written", "seconds": round(time.perf_counter() - started, 3)}
