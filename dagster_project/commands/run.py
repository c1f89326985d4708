"""`solidez run`."""

import time
from collections.abc import Sequence
from pathlib import Path

from assets.groups import GROUPS, STEPS
from assets.mirror.reconcile import is_reconciled
from checks.sources import ingest
from dagster_project.backlog import Scope, has_work
from dagster_project.faults import naming_faults
from dagster_project.instance import is_quiet_and_local, open_instance
from dagster_project.last_run import PACKAGES, LastRun, print_time
from dagster_project.runner import RunResults, run_project
from dagster_project.terminal.console import recording, showing_progress
from dagster_project.terminal.findings import print_changes, print_kept
from dagster_project.terminal.summary import print_reports, print_summary
from solidez.core.code_digest import sources_read
from solidez.core.errors import UsageError
from solidez.core.months import last_complete_month, month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.journal import read_changes
from solidez.ingest.validation_log import all_findings
from solidez.ingest.withdrawal import confirm_removal, drop_kept
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.report.editions import REPORT, ReportFiles
from solidez.settings import Settings
from solidez.store.checksum import forget_checks
from solidez.store.store import reading, writing

_PLAIN = Scope(refresh_on_request=True)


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
    last_run: LastRun | None = None,
    drop: Sequence[str] = (),
    confirm: bool = False,
) -> int:
    """Run the project, print the outcome, and return the exit status.

    If the run leaves nothing to do, that is recorded in `last_run`. `drop` and `confirm` are the
    options `--drop-kept` and `--confirm-removal`.
    """
    started, started_ns = time.perf_counter(), time.time_ns()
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
        if drop or confirm:
            _remove_as_asked(project, drop, confirm)
        outcome = run_project(project, scope)
    if last_run:
        last_run.note_outputs()
        forget_checks()
    findings = all_findings(Catalog(project.store))
    rejected = any(finding.severity is Severity.ERROR for finding in findings)
    with reading(project.store) as store:
        plan = Plan(STEPS, store, settings)
        print_summary(plan, scope, outcome, findings, details=details)
        print_kept(project.folder, findings)
        print_changes(read_changes(project.store, started_ns))
        reported = print_reports(ReportFiles(project, plan), scope)
        if last_run and not outcome.failures:
            with naming_faults(project):
                _record_if_finished(last_run, plan, findings, int(rejected))
    print_time(project, started)
    return int(bool(outcome.failures) or rejected or (list(groups) == [REPORT] and not reported))


def _remove_as_asked(project: Project, drop: Sequence[str], confirm: bool) -> None:
    with writing(project.store) as store:
        if confirm:
            confirm_removal(project.inbox, Catalog(store.folder))
        if drop:
            # The file may have been saved again just now.
            ingest(project, project.settings(), store)
            drop_kept(project.inbox, Catalog(store.folder), drop)


def _record_if_finished(
    last_run: LastRun, plan: Plan, findings: list[Finding], status: int
) -> None:
    """Only if a plain run would do nothing, and `LastRun` sees all that could change that."""
    project = last_run.project
    if has_work(project, plan, _PLAIN) or not is_quiet_and_local(project):
        return
    if not all(any(map(path.is_relative_to, PACKAGES)) for path in sources_read()):
        return
    with recording() as lines:
        print_summary(plan, _PLAIN, RunResults(), findings)
        print_kept(project.folder, findings)
        print_reports(ReportFiles(project, plan), _PLAIN)
    # A run succeeds even if it fails to update the UI as it ends.
    with open_instance(project) as instance:
        shown = is_reconciled(instance, plan)
    if shown:
        last_run.record(status, lines)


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
