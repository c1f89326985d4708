"""Freshness in the Dagster UI: of the last run, and of the data itself."""

from datetime import timedelta

import dagster as dg

from solidez.core.months import last_complete_month, month_label, months_between
from solidez.pipeline.plan import Plan
from solidez.tables import sources

MONTHLY = dg.FreshnessPolicy.time_window(
    warn_window=timedelta(days=35), fail_window=timedelta(days=45)
)

OCCASIONAL = (
    sources.SHARES,
    sources.CORPORATE_ACTIONS,
    sources.REORGANISATIONS,
    sources.SCENARIOS,
    sources.STRESS_SCENARIOS,
)
"""These get a row only when something happens. They are never late, and have no partitions."""


def recent_sources(plan: Plan) -> dg.AssetCheckResult:
    """Whether no source in use is older than the usual delay in publishing explains."""
    latest = {
        table.name: max(months)
        for table in sources.SOURCE_TABLES
        if table not in OCCASIONAL and (months := plan.store.receipts(table))
    }
    allowed, now = plan.settings.schedule.late_after_months, last_complete_month()
    late = [name for name, month in latest.items() if months_between(month, now) > allowed]
    return dg.AssetCheckResult(
        passed=not late,
        severity=dg.AssetCheckSeverity.WARN,
        description=f"Late: {', '.join(late)}." if late else "Every source is recent.",
        metadata={f"latest {name}": month_label(month) for name, month in latest.items()},
    )
