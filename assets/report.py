"""The monthly report: a page and a workbook in the project's reports folder."""

import time

import dagster as dg
import pandas as pd

from assets.runs import is_forced, run_months
from resources.alerts import alert_reports
from solidez.core.errors import StoreError, UsageError
from solidez.core.months import month_label
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.project import Project
from solidez.report.editions import Choice, Edition, ReportFiles
from solidez.tables.soundness import ATTENTION

REPORT_TAG = "solidez/report"
"""Which reports a run writes: `every_month`, `latest`, or editions' names with commas between."""
EVERY_MONTH = "every_month"
LATEST = "latest"
"""Whatever the run's months: all that is left to compute, the project's latest reports, and any
report that has gone out of date. A run's download may bring months that it did not plan for."""
DESCRIPTION = """The month's HTML report and Excel workbook, in the project's reports folder.

A range writes its last month that can be judged, and its last month with balance sheets. The
setting `report.every_month`, or the run tag `solidez/report` = `every_month`, asks for all.
The other months are recorded as empty. The webhook is told of the project's latest reports.
"""


def write_reports(
    context: dg.AssetExecutionContext, project: Project, plan: Plan, refresh: Refresh
) -> tuple[dict[str, float], list[str]]:
    """Bring the run's reports up to date. Returns each written month's seconds, and the errors."""
    reports = ReportFiles(project, plan)
    editions = _asked(context, reports)
    reports = reports.writing(editions)
    is_all = context.run.tags.get(REPORT_TAG) == LATEST
    months = set(plan.calendar if is_all else _with_stale_bases(plan, editions))
    errors = _compute_what_lacks(plan, refresh, months, on_request=is_all)
    seconds: dict[str, float] = {}
    for edition in editions:
        if is_forced(context) or reports.state(edition).pending:
            from solidez.report.publish import publish_report

            started = time.perf_counter()
            try:
                publish_report(reports, edition)
                seconds[month_label(edition.month)] = time.perf_counter() - started
            except StoreError as error:
                errors.append(str(error))
    alert_reports(reports)
    return seconds, errors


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
    return months + plan.out_of_date(plan.producers[ATTENTION], filter(None, bases))


def _compute_what_lacks(
    plan: Plan, refresh: Refresh, months: set[pd.Timestamp], *, on_request: bool
) -> list[str]:
    """Compute the missing results, and return what failed. The report is written without it.

    With `on_request`, the stored months of the steps that run on request are kept up to date too.
    """
    for step in plan.steps:
        pending = plan.pending(step, sorted(months.intersection(plan.months(step))))
        if step.on_request:
            pending = plan.out_of_date(step, pending) if on_request else []
        if pending:
            refresh.run(step, pending)
    if not refresh.failures:
        return []
    names = ", ".join(dict.fromkeys(step.name for step, _ in refresh.failures))
    return [f"The report lacks {names}, which failed.\n{next(iter(refresh.failures.values()))}"]
