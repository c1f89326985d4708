"""`solidez run`."""

import time
from collections.abc import Sequence
from pathlib import Path

from assets.groups import GROUPS, STEPS
from dagster_project.backlog import Scope
from dagster_project.runner import run_project
from dagster_project.terminal.console import console, showing_progress
from dagster_project.terminal.summary import print_reports, print_summary
from solidez.core.errors import UsageError
from solidez.core.months import last_complete_month, month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Severity
from solidez.ingest.validation_log import all_findings
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.report.editions import REPORT, ReportFiles
from solidez.settings import Settings
from solidez.store.store import reading


def run_and_summarise(
    folder: Path,
    first: str | None = None,
    last: str | None = None,
    groups: Sequence[str] = (),
    force: bool = False,
    *,
    language: str | None = None,
    anonymous: bool | None = None,
    details: bool = False,
) -> int:
    """Run the project, print what came of it, and return the exit status."""
    started = time.perf_counter()
    project = Project.open(folder)
    settings = project.settings()
    first_month, last_month = (
        None if text is None else parse_month(text) for text in (first, last)
    )
    scope = Scope(
        first_month, last_month, groups, force, language, anonymous, refresh_on_request=True
    )
    _check(scope, settings)
    with showing_progress():
        outcome = run_project(project, scope)
    findings = all_findings(Catalog(project.store))
    with reading(project.store) as store:
        plan = Plan(STEPS, store, settings)
        print_summary(plan, scope, outcome, findings, details=details)
        reported = print_reports(ReportFiles(project, plan), scope)
    console().print(f"Took {time.perf_counter() - started:.0f} s. Tables: {project.warehouse}")
    rejected = any(finding.severity is Severity.ERROR for finding in findings)
    return int(bool(outcome.failures) or rejected or (list(groups) == [REPORT] and not reported))


def _check(scope: Scope, settings: Settings) -> None:
    if unknown := {*scope.groups, *settings.first_months}.difference(GROUPS):
        raise UsageError(f"There is no group {min(unknown)!r}. The groups: {', '.join(GROUPS)}.")
    if scope.first and scope.last and scope.first > scope.last:
        raise UsageError("--from is later than --to.")
    if (earliest := scope.first or scope.last) and earliest < settings.start:
        raise UsageError(
            f"{month_label(earliest)} is before first_month, which is {settings.first_month}. "
            "Set an earlier first_month in solidez.toml."
        )
    if scope.first and scope.first > last_complete_month():
        raise UsageError(f"{month_label(scope.first)} has not ended yet, so it has no results.")
