"""What a run prints when it ends."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from assets.groups import HEADLINES
from dagster_project.backlog import Scope
from dagster_project.runner import RunResults
from dagster_project.terminal.console import console
from dagster_project.terminal.findings import print_findings
from dagster_project.terminal.headlines import print_headline
from dagster_project.terminal.overview import print_overview
from solidez.core.months import describe_months, month_label, parse_month, spans
from solidez.ingest.findings import Finding
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.step import Step
from solidez.report.editions import REPORT, ReportFiles
from solidez.tables.soundness import ATTENTION
from solidez.tables.status import Status

SYNTHETIC = "SYNTHETIC DATA: these banks and figures are invented."
_SPANS_SHOWN = 3


def print_summary(
    plan: Plan, scope: Scope, outcome: RunResults, findings: list[Finding], *, details: bool = False
) -> None:
    """What was computed, who needs attention, what is missing, and what was rejected or failed.

    With `details`, each analysis's headline table comes first, and each step gets a line.
    """
    out = console()
    if plan.settings.synthetic:
        out.print(f"\n{SYNTHETIC}", style="bold yellow")
    steps, months = scope.steps(plan), scope.months(plan)
    for headline in HEADLINES if details else ():
        for step in (step for step in steps if headline.table in step.writes):
            if done := [month for month in months if plan.state(step, month) is State.DONE]:
                print_headline(plan, headline, done)
    out.print()
    _print_computed(plan, outcome, details)
    if steps and not outcome.computed and not outcome.failures:
        out.print("Nothing to compute: every month that has its inputs is up to date.")
    if scope.has_report or any(ATTENTION in step.writes for step in steps):
        print_overview(plan, scope)
    _print_waiting(plan, steps, months)
    if stale := [s.name for s in plan.steps if State.OUT_OF_DATE in _states(plan, s)]:
        out.print(f"Still out of date in some months: {', '.join(stale)}.", style="yellow")
    print_findings(findings)
    for failure in dict.fromkeys(outcome.failures):
        console(errors=True).print(f"Failed: {failure}", style="red")


def print_reports(reports: ReportFiles, scope: Scope) -> bool:
    """Where the run's report is, and which are out of date. Returns whether it has a report."""
    out, months = console(), scope.months(reports.plan)
    if stale := [
        e.name for e in reports.existing(reports.plan.calendar) if reports.state(e).pending
    ]:
        out.print(f"Reports that are out of date: {', '.join(stale)}.", style="yellow")
    if not scope.has_report:
        return False
    chosen = reports.chosen(months, scope.choice)
    if not chosen:
        when = describe_months(months) or "these months"
        out.print(f"No report: there are no results for {when}. `solidez status` says why.")
    else:
        last = chosen[-1]
        judged = reports.plan.accounts.last_judged(edition.month for edition in chosen)
        main = replace(last, month=judged or last.month)
        if reports.state(main) is State.DONE:
            out.print(f"Report: {reports.page(main)}", style="bold")
            out.print(f"Workbook: {reports.workbook(main)}")
        if last != main and reports.state(last) is State.DONE:
            out.print(f"Later month, with partial data: {reports.page(last)}")
    return bool(chosen)


def _print_computed(plan: Plan, outcome: RunResults, details: bool) -> None:
    done = {
        step: [parse_month(label) for label in labels]
        for step in plan.steps
        if (labels := outcome.computed.get(step.name))
    }
    if details:
        for step, months in done.items():
            when = describe_months(months)
            console().print(f"Computed {step.name}: {when}{_gaps(plan, step, months)}")
    elif done:
        groups = ", ".join(dict.fromkeys(step.group for step in done))
        console().print(f"Computed {groups}: {_in_brief([*chain(*done.values())])}.")
    if labels := outcome.computed.get(REPORT):
        console().print(f"Wrote the report: {_in_brief([parse_month(key) for key in labels])}")


def _in_brief(months: list[pd.Timestamp]) -> str:
    if len(spans(months)) <= _SPANS_SHOWN:
        return describe_months(months)
    return (
        f"{len(set(months))} months from {month_label(min(months))} to {month_label(max(months))}"
    )


def _states(plan: Plan, step: Step) -> set[State]:
    return {plan.state(step, month) for month in plan.months(step)}


def _gaps(plan: Plan, step: Step, months: list[pd.Timestamp]) -> str:
    """How many of the main table's rows have a status in place of figures."""
    rows = plan.store.relation(step.writes[0], months)
    counts = rows.aggregate("status, count(*)").order("status").fetchall()
    gaps = ", ".join(f"{count} {status}" for status, count in counts if status != Status.OK)
    return f" (rows with no figures: {gaps})" if gaps else ""


def _print_waiting(plan: Plan, steps: Sequence[Step], months: list[pd.Timestamp]) -> None:
    """The steps that have no month to work on at all."""
    waiting = defaultdict(list)
    for step in steps:
        own = [month for month in months if month in plan.months(step)]
        if own and plan.ready(step).isdisjoint(own):
            nearest = min((plan.waiting_for(step, month) for month in own), key=len)
            waiting[step.group, " and ".join(nearest)].append(step.name)
    for (group, wanted), names in waiting.items():
        console().print(f"{group} ({', '.join(names)}) is waiting for {wanted}.")
