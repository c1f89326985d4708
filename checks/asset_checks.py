"""The results of the asset checks on what validation found, and on the state of each month.

They report, and do not block: validation has already kept the failing rows out of the store.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import dagster as dg
import pandas as pd

from checks.suites import rules_for
from resources.markdown import markdown_table
from solidez.core.months import describe_months, parse_month
from solidez.ingest.causes import by_cause
from solidez.ingest.findings import Finding, Severity
from solidez.settings import Settings
from solidez.tables.declaration import SourceTable

_FINDINGS_SHOWN = 50


def describe_suite(table: SourceTable) -> str:
    """What the check of a source looks at."""
    names = ", ".join(dict.fromkeys(rule.name for rule in rules_for(table, Settings())))
    return f"The rows against the table's suite: {names}."


def files_of(findings: Sequence[Finding], severity: Severity) -> str:
    """The files that have findings of the severity, each with its months."""
    months: dict[str, set[pd.Timestamp]] = defaultdict(set)
    for finding in (finding for finding in findings if finding.severity is severity):
        months[finding.file] |= {parse_month(finding.month)} if finding.month else set()
    spans = {file: describe_months(sorted(each)) for file, each in months.items()}
    return "; ".join(f"{file} ({span})" if span else file for file, span in spans.items())


def of_states(states: Mapping[str, str], faults: tuple[str, ...]) -> dg.AssetCheckResult:
    """Names the months in each state. Warns if a state begins with one of the faults."""
    months = defaultdict(list)
    for key, state in states.items():
        months[str(state)].append(parse_month(key))
    rows = {state: describe_months(months[state]) for state in sorted(months)}
    wrong = [state for state in rows if state.startswith(faults)]
    return dg.AssetCheckResult(
        passed=not wrong,
        severity=dg.AssetCheckSeverity.WARN,
        description=" ".join(f"{rows[state]}: {state}." for state in wrong or rows),
        metadata={"months": dg.MetadataValue.md(markdown_table(["state", "months"], rows.items()))},
    )


def of_findings(findings: Sequence[Finding]) -> dg.AssetCheckResult:
    """Fails if there is an error. Warnings only warn."""
    errors = [finding for finding in findings if finding.severity is Severity.ERROR]
    warnings = [finding for cause in by_cause(findings) for finding in cause.warnings]
    metadata: dict[str, dg.MetadataValue] = {
        "held back": dg.MetadataValue.int(len(errors)),
        "warnings": dg.MetadataValue.int(len(warnings)),
    }
    if errors:
        metadata["files with rejections"] = dg.MetadataValue.text(files_of(errors, Severity.ERROR))
    if findings:
        rows = [(f.severity, f.rule, str(f)) for f in (errors + warnings)[:_FINDINGS_SHOWN]]
        table = markdown_table(["severity", "rule", "finding"], rows)
        metadata["findings"] = dg.MetadataValue.md(table)
    return dg.AssetCheckResult(
        passed=not findings,
        severity=dg.AssetCheckSeverity.ERROR if errors else dg.AssetCheckSeverity.WARN,
        metadata=metadata,
    )
