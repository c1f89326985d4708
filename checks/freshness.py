"""Freshness in the Dagster UI: of the last run, and of the data itself."""

from datetime import timedelta

import dagster as dg

from resources.project import ProjectResource
from solidez.core.months import last_complete_month, month_label, months_between
from solidez.project import Project
from solidez.store.store import reading
from solidez.tables.sources import CORPORATE_ACTIONS, REORGANISATIONS, SHARES, SOURCE_TABLES

MONTHLY = dg.FreshnessPolicy.time_window(
    warn_window=timedelta(days=35), fail_window=timedelta(days=45)
)

# These get a row only when something happens.
_OCCASIONAL = (SHARES, CORPORATE_ACTIONS, REORGANISATIONS)


@dg.asset_check(asset="inbox")
def recent(project: ProjectResource) -> dg.AssetCheckResult:
    """No source in use is older than the usual delay in publishing explains."""
    return recent_sources(project.open())


def recent_sources(project: Project) -> dg.AssetCheckResult:
    """That check's result."""
    with reading(project.store) as store:
        latest = {
            table.name: max(store.receipts(table))
            for table in SOURCE_TABLES
            if table not in _OCCASIONAL and store.receipts(table)
        }
    allowed, now = project.settings().schedule.late_after_months, last_complete_month()
    late = [name for name, month in latest.items() if months_between(month, now) > allowed]
    return dg.AssetCheckResult(
        passed=not late,
        severity=dg.AssetCheckSeverity.WARN,
        description=f"Late: {', '.join(late)}." if late else "Every source is recent.",
        metadata={f"latest {name}": month_label(month) for name, month in latest.items()},
    )
