"""The SFC's open data, downloaded into the inbox before a scheduled run."""

import dagster as dg

from assets.groups import SOURCES
from resources.alerts import alert_failure
from resources.markdown import markdown_table
from resources.open_data import OpenDataResource
from resources.project import ProjectResource
from solidez.core.months import add_months, last_complete_month, month_label
from solidez.opendata.fetch import FetchStatus


@dg.asset(group_name=SOURCES, check_specs=[dg.AssetCheckSpec("fetched", asset="sfc_open_data")])
def sfc_open_data(
    context: dg.AssetExecutionContext, project: ProjectResource, open_data: OpenDataResource
) -> dg.MaterializeResult:
    """The latest months of CUIF accounts, loans by product and solvency, from datos.gov.co.

    If the portal is down the check fails, and the run goes on with what the inbox has.
    """
    last = last_complete_month()
    try:
        months = open_data.fetch(add_months(last, 1 - project.settings().schedule.months), last)
        problems = [month.problem for month in months if month.outcome is FetchStatus.FAILED]
    except dg.Failure as failure:
        months, problems = [], [str(failure.description)]
    if problems:
        alert_failure(project.open(), context.run.run_id, ["sfc_open_data"])
    rows = [(month.dataset.name, month_label(month.month), month.outcome) for month in months]
    preview = markdown_table(["data set", "month", "outcome"], rows)
    return dg.MaterializeResult(
        metadata={"preview": dg.MetadataValue.md(preview)},
        check_results=[dg.AssetCheckResult(passed=not problems, metadata={"problems": problems})],
    )
