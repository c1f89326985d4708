"""Asset checks, which show each month's validation in the Dagster UI.

They report, and do not block: validation has already kept the failing rows out of the store.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import dagster as dg

from checks.suites import rules_for
from resources.markdown import markdown_table
from resources.project import ProjectResource
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.ledger import Ledger
from solidez.settings import Settings
from solidez.tables.declaration import SourceTable

_FINDINGS_SHOWN = 50


def source_check(table: SourceTable, months: dg.PartitionsDefinition) -> dg.AssetChecksDefinition:
    """The check of a source table. A month with errors fails; one with warnings only warns."""
    names = ", ".join(dict.fromkeys(rule.name for rule in rules_for(table, Settings())))
    spec = dg.AssetCheckSpec(
        "great_expectations",
        asset=table.name,
        description=f"The month's rows against the table's suite: {names}.",
        partitions_def=months,
    )

    @dg.multi_asset_check(name=f"validate_{table.name}", specs=[spec], can_subset=True)
    def check(
        context: dg.AssetCheckExecutionContext, project: ProjectResource
    ) -> Iterator[dg.AssetCheckEvaluation]:
        first = project.settings().first_month
        by_month = defaultdict(list)
        for finding in Ledger.load(Catalog(project.open().store), table).findings:
            by_month[max(finding.month, first)].append(finding)
        for month in context.partition_keys:
            yield _evaluation(spec, by_month[month], month)

    return check


def inbox_check() -> dg.AssetChecksDefinition:
    """The check that every file in the inbox could be read."""
    spec = dg.AssetCheckSpec("readable", asset="inbox", description="Every file can be read.")

    @dg.multi_asset_check(name="validate_inbox", specs=[spec], can_subset=True)
    def check(project: ProjectResource) -> Iterator[dg.AssetCheckEvaluation]:
        yield _evaluation(spec, Catalog(project.open().store).findings(), None)

    return check


def _evaluation(
    spec: dg.AssetCheckSpec, findings: Sequence[Finding], month: str | None
) -> dg.AssetCheckEvaluation:
    errors = [finding for finding in findings if finding.severity is Severity.ERROR]
    warnings = [finding for finding in findings if finding.severity is Severity.WARNING]
    metadata: dict[str, dg.MetadataValue] = {
        "held back": dg.MetadataValue.int(len(errors)),
        "warnings": dg.MetadataValue.int(len(warnings)),
    }
    if findings:
        rows = [(f.severity, f.rule, str(f)) for f in (errors + warnings)[:_FINDINGS_SHOWN]]
        table = markdown_table(["severity", "rule", "finding"], rows)
        metadata["findings"] = dg.MetadataValue.md(table)
    return dg.AssetCheckEvaluation(
        asset_key=spec.asset_key,
        check_name=spec.name,
        passed=not findings,
        severity=dg.AssetCheckSeverity.ERROR if errors else dg.AssetCheckSeverity.WARN,
        metadata=metadata,
        partition=month,
    )
