"""Asset checks, which show each month's validation in the Dagster UI.

They report, and do not block: validation has already kept the failing rows out of the store.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import dagster as dg

from checks.monthly import MonthlyCheck, evaluation
from checks.suites import rules_for
from resources.markdown import markdown_table
from resources.project import ProjectResource
from solidez.core.months import month_label
from solidez.ingest.catalog import Catalog
from solidez.ingest.causes import by_cause
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.validation_log import ValidationLog
from solidez.settings import Settings
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable

_FINDINGS_SHOWN = 50
_READABLE = dg.AssetCheckSpec("readable", asset="inbox", description="Every file can be read.")


def check_of_source(table: SourceTable) -> MonthlyCheck:
    """What validation found in each month that has rows, stored or rejected.

    A month with errors fails. One with warnings only warns.
    """

    def results(
        store: Store, settings: Settings, keys: Collection[str]
    ) -> dict[str, dg.AssetCheckResult]:
        by_month: dict[str, list[Finding]] = defaultdict(list)
        by_month |= {month_label(max(m, settings.start)): [] for m in store.receipts(table)}
        for finding in ValidationLog.load(Catalog(store.folder), table).findings:
            by_month[max(finding.month, settings.first_month)].append(finding)
        return {key: _result(by_month[key]) for key in keys if key in by_month}

    names = ", ".join(dict.fromkeys(rule.name for rule in rules_for(table, Settings())))
    return MonthlyCheck(
        dg.AssetCheckKey(dg.AssetKey(table.name), "great_expectations"),
        f"The month's rows against the table's suite: {names}.",
        f"validate_{table.name}",
        results,
    )


def inbox_check() -> dg.AssetChecksDefinition:
    """The check that every file in the inbox could be read."""

    @dg.multi_asset_check(name="validate_inbox", specs=[_READABLE], can_subset=True)
    def check(
        context: dg.AssetCheckExecutionContext, project: ProjectResource
    ) -> Iterator[dg.AssetCheckEvaluation]:
        yield readable(context.instance, Catalog(project.open().store))

    return check


def readable(instance: dg.DagsterInstance, catalog: Catalog) -> dg.AssetCheckEvaluation:
    """That check's result."""
    return evaluation(instance, _READABLE.key, _result(catalog.findings()))


def _result(findings: Sequence[Finding]) -> dg.AssetCheckResult:
    errors = [finding for finding in findings if finding.severity is Severity.ERROR]
    warnings = [finding for cause in by_cause(findings) for finding in cause.warnings]
    metadata: dict[str, dg.MetadataValue] = {
        "held back": dg.MetadataValue.int(len(errors)),
        "warnings": dg.MetadataValue.int(len(warnings)),
    }
    if findings:
        rows = [(f.severity, f.rule, str(f)) for f in (errors + warnings)[:_FINDINGS_SHOWN]]
        table = markdown_table(["severity", "rule", "finding"], rows)
        metadata["findings"] = dg.MetadataValue.md(table)
    return dg.AssetCheckResult(
        passed=not findings,
        severity=dg.AssetCheckSeverity.ERROR if errors else dg.AssetCheckSeverity.WARN,
        metadata=metadata,
    )
