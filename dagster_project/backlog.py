"""What is left to materialize, grouped into the fewest runs that cover only the months needed."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import dagster as dg
import pandas as pd

from assets.lineage import PARTITIONED
from assets.mirror.events import Mirror
from assets.mirror.reconcile import is_reconciled
from assets.report import REPORT_TAG
from assets.runs import FORCE_TAG, NO_CHART_TAG
from checks.sources import sources_are_current
from resources.alerts import has_unsent_rejections, unsent_reports
from solidez.core.months import month_label, parse_month, spans
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.records import warehouse_of
from solidez.pipeline.step import Step
from solidez.project import Project
from solidez.report.editions import REPORT, Choice, ReportFiles
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES

WAREHOUSE = "warehouse_duckdb"


@dataclass(frozen=True)
class Scope:
    """The part of the work that a user asked for.

    Parameters
    ----------
    first, last : Timestamp, optional
        The first and the last month, both included. By default, the project's first month and the
        last complete month. The earlier results that they need are computed too.
    groups : collection of str
        The analyses, as `--only` names them. By default, the report and every analysis that does
        not run on request.
    force : bool
        Also redo the work that is up to date.
    language : str, optional
        The report's language, "es" or "en". By default, the settings decide.
    anonymous : bool, optional
        Whether the report hides the entities' names. By default, the settings decide.
    refresh_on_request : bool
        With no group named, also redo the stored months of on-request steps that are out of date.
    """

    first: pd.Timestamp | None = None
    last: pd.Timestamp | None = None
    groups: Collection[str] = ()
    force: bool = False
    language: str | None = None
    anonymous: bool | None = None
    refresh_on_request: bool = False

    @property
    def has_report(self) -> bool:
        return not self.groups or REPORT in self.groups

    @property
    def choice(self) -> Choice:
        return Choice(self.last is None, anonymous=self.anonymous, language=self.language)

    def months(self, plan: Plan) -> list[pd.Timestamp]:
        return [m for m in plan.calendar if (self.first or m) <= m <= (self.last or m)]

    def steps(self, plan: Plan) -> list[Step]:
        if self.groups:
            return [step for step in plan.steps if step.group in self.groups]
        return [step for step in plan.steps if not step.on_request]


@dataclass(frozen=True)
class PlannedRun:
    """One run: some assets, over an unbroken span of months if they have partitions."""

    assets: tuple[str, ...]
    span: tuple[pd.Timestamp, pd.Timestamp] | None = None
    reports: str = ""
    """Which reports it writes, as the report's run tag says it."""
    force: bool = False
    uncharted: tuple[str, ...] = ()
    """The assets whose chart is left to a later run."""

    @property
    def tags(self) -> dict[str, str]:
        """The tags by which Dagster runs a range of partitions at once, and the assets' own."""
        tags = {FORCE_TAG: "true"} if self.force else {}
        if self.reports:
            tags[REPORT_TAG] = self.reports
        if self.uncharted:
            tags[NO_CHART_TAG] = ",".join(self.uncharted)
        if self.span is None:
            return tags
        first, last = map(month_label, self.span)
        return tags | {
            "dagster/asset_partition_range_start": first,
            "dagster/asset_partition_range_end": last,
        }


def backlog(plan: Plan, instance: dg.DagsterInstance, scope: Scope) -> list[PlannedRun]:
    """The runs that would bring the scope up to date, in order. The inbox must have been read."""
    months = scope.months(plan)
    together = defaultdict(list)
    for step in plan.steps if scope.refresh_on_request and not scope.groups else ():
        stored = sorted(set(months).intersection(plan.months(step))) if step.on_request else []
        for span in spans(plan.out_of_date(step, stored)):
            together[span, True].append(step.name)
    sources = [table for table in SOURCE_TABLES if table.name in PARTITIONED]
    nodes: list[Step | SourceTable] = [*sources, *scope.steps(plan)]
    mirror = Mirror(instance, plan)
    for node in nodes:
        due = set(map(parse_month, mirror.behind(node.name)))
        if isinstance(node, Step):
            due.update(
                plan.pending(node, plan.months(node)), plan.ready(node) if scope.force else ()
            )
        for span in spans(sorted(due.intersection(months))):
            together[span, isinstance(node, Step) and node.on_request].append(node.name)
    # What runs on request has a job of its own, and goes last.
    # Longer spans go first: they can use every core, and they hold the history of the shorter ones.
    # Among equals the latest goes last, since an asset's page shows its last materialization.
    in_order = sorted(together, key=lambda key: (key[1], key[0][0] - key[0][1], key[0]))
    last_run = {name: key for key in in_order for name in together[key]}
    return [
        PlannedRun(
            tuple(together[key]),
            key[0],
            force=scope.force,
            uncharted=tuple(name for name in together[key] if last_run[name] != key),
        )
        for key in in_order
    ]


def report_inputs(
    reports: ReportFiles, instance: dg.DagsterInstance, scope: Scope
) -> list[PlannedRun]:
    """The runs that would compute what the months of the scope's reports lack."""
    editions = reports.wanted(scope.months(reports.plan), scope.choice)
    months = spans([edition.month for edition in editions])
    return [request for span in months for request in backlog(reports.plan, instance, Scope(*span))]


def report_backlog(reports: ReportFiles, scope: Scope) -> list[PlannedRun]:
    """The run that would write and announce the scope's reports, given the results as they stand.

    It is one run, whatever the months, because pages that link to each other are written together.
    """
    editions = reports.wanted(scope.months(reports.plan), scope.choice)
    reports = reports.writing(editions)
    due = [edition for edition in editions if scope.force or reports.state(edition).pending]
    if not due:
        unsent = unsent_reports(reports)
        return [PlannedRun((REPORT,), (n.data.month,) * 2, n.edition.name) for n in unsent[-1:]]
    linked = {reports.link(edition) for edition in due}
    names = ",".join(edition.name for edition in editions if edition in {*due, *linked})
    return [PlannedRun((REPORT,), spans([e.month for e in due])[-1], names, scope.force)]


def has_work(project: Project, plan: Plan, scope: Scope) -> bool:
    """Whether a run over every month would write anything to the project. Dagster is not asked."""
    regular = scope.steps(plan)
    states = ((step, plan.state(step, month)) for step in plan.steps for month in plan.months(step))
    return (
        any(s.pending if step in regular else s is State.OUT_OF_DATE for step, s in states)
        or not sources_are_current(project, plan.settings, plan.store)
        or bool(report_backlog(ReportFiles(project, plan), scope))
        or not warehouse_of(project, plan).is_current()
        or has_unsent_rejections(project)
    )


def publishing_backlog(
    project: Project, plan: Plan, instance: dg.DagsterInstance, *, force: bool = False
) -> list[PlannedRun]:
    """The run that would make the warehouse and the UI match the store, and send rejections."""
    if force:
        return [PlannedRun((WAREHOUSE,), force=True)]
    in_line = warehouse_of(project, plan).is_current() and is_reconciled(instance, plan)
    return [] if in_line and not has_unsent_rejections(project) else [PlannedRun((WAREHOUSE,))]
