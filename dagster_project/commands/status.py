"""`solidez status`."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from assets.groups import SOURCES, STEPS
from dagster_project.terminal.console import console
from dagster_project.terminal.findings import print_findings, print_kept
from dagster_project.terminal.inert import one_line
from dagster_project.terminal.rows import print_table
from dagster_project.terminal.summary import SYNTHETIC
from solidez.core.errors import StoreError
from solidez.core.months import describe_months
from solidez.core.shell import suggested
from solidez.ingest.catalog import Catalog
from solidez.ingest.listing import reachable_files
from solidez.ingest.parsed import doubtful_rows
from solidez.ingest.scan import changed_files
from solidez.ingest.validation_log import all_findings
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.records import damaged_files
from solidez.pipeline.standing import standing
from solidez.pipeline.step import Step
from solidez.project import Project
from solidez.report.editions import REPORT, Choice, ReportFiles
from solidez.store.store import reading
from solidez.tables.sources import SOURCE_TABLES


def print_status(folder: Path) -> None:
    """Print the state of each analysis and month. Changes nothing, and never waits for a run."""
    project = Project.open(folder)
    settings = project.settings()
    out = console()
    if settings.synthetic:
        out.print(SYNTHETIC, style="bold yellow")
    with reading(project.store) as store:
        catalog = Catalog(project.store)
        changed = changed_files(project.inbox, catalog, settings)
        plan = Plan(STEPS, store, settings)
        out.print(f"\n{SOURCES}", style="bold")
        print_table(["table", "rows", "months"], _source_rows(plan), [False, True, False])
        for group in dict.fromkeys(step.group for step in STEPS):
            out.print(f"\n{group}", style="bold")
            steps = [step for step in STEPS if step.group == group]
            rows = [row for step in steps for row in _step_rows(plan, step, set(changed))]
            print_table(["analysis", "months", "state"], rows)
        out.print(f"\n{REPORT}", style="bold")
        print_table(["file", "state"], _report_rows(ReportFiles(project, plan), bool(changed)))
        damaged = [rows.path for rows in doubtful_rows(catalog) if rows.damaged]
        damaged += damaged_files(plan)
    out.print()
    for path in damaged:
        out.print(f"Damaged, and not used: {path}", style="red")
    if damaged:
        out.print(f"`{suggested('run', folder)}` repairs what it can, and says what it cannot.")
    if changed:
        out.print(f"New, changed or taken out since the last run: {one_line(', '.join(changed))}.")
    try:
        reachable_files(project.inbox, catalog)
    except StoreError as error:
        out.print(f"Runs will stop: {error}", style="red")
    findings = all_findings(catalog)
    print_findings(findings, errors=False)
    print_kept(project.folder, findings)


def _source_rows(plan: Plan) -> list[tuple[str, str, str]]:
    rows = []
    for table in SOURCE_TABLES:
        receipts = plan.store.receipts(table)
        count = sum(receipt.rows for receipt in receipts.values())
        rows.append((table.name, f"{count:,}", describe_months(list(receipts)) or "none"))
    return rows


def _report_rows(reports: ReportFiles, inbox_changed: bool) -> list[tuple[str, str]]:
    rows = []
    for edition in reports.wanted(reports.plan.calendar, Choice(open_ended=True)):
        state: str = reports.state(edition)
        if state is State.DONE and inbox_changed:
            state = f"{State.OUT_OF_DATE} if the files that changed bear on it"
        rows.append((reports.page(edition).relative_to(reports.project.folder).as_posix(), state))
    return rows or [("none", "waiting for a month with results")]


def _step_rows(plan: Plan, step: Step, changed: set[str]) -> list[tuple[str, str, str]]:
    months: dict[str, list[pd.Timestamp]] = defaultdict(list)
    for month in plan.months(step):
        months[_state(plan, step, month, changed)].append(month)
    return [(step.name, describe_months(months[state]), state) for state in sorted(months)]


def _state(plan: Plan, step: Step, month: pd.Timestamp, changed: set[str]) -> str:
    state = standing(plan, step, month)
    if state is State.DONE and not changed.isdisjoint(plan.origin(step, month).files):
        return f"{State.OUT_OF_DATE} if the files that changed restate it"
    return state
