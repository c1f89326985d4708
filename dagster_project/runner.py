"""Runs the main job from the command line, in runs that the Dagster UI shows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import dagster as dg
from dagster._core.definitions.job_base import InMemoryJob
from dagster._core.execution.api import execute_run
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteRepositoryOrigin

from assets.groups import STEPS
from assets.lineage import first_failures
from assets.runs import NO_RECONCILE_TAG
from checks.sources import sources_are_current
from dagster_project.backlog import (
    WAREHOUSE,
    PlannedRun,
    Scope,
    backlog,
    publishing_backlog,
    report_backlog,
    report_inputs,
)
from dagster_project.build import build_defs, job_for
from dagster_project.faults import fault_behind, naming_faults
from dagster_project.instance import LOCATION, open_instance
from dagster_project.interrupts import halt_if_interrupted
from dagster_project.orphans import owning_runs
from resources.alerts import alert_failure
from solidez.ingest.catalog import Catalog
from solidez.ingest.listing import reachable_files
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.report.editions import ReportFiles
from solidez.store.store import reading

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_ORIGIN = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin(LOCATION), "__repository__")


@dataclass
class RunResults:
    """What the runs did."""

    computed: dict[str, list[str]] = field(default_factory=dict)
    """The months that each asset computed."""
    failures: list[str] = field(default_factory=list)


def run_project(project: Project, scope: Scope) -> RunResults:
    """Bring a project up to date, in Dagster runs that the UI shows.

    It reads the inbox, computes the months that are not run yet or are out of date, writes the
    reports, and builds the warehouse.

    Parameters
    ----------
    project : Project
        The project to run.
    scope : Scope
        The months and groups to run. `Scope()` is every month of the regular analyses.

    Returns
    -------
    RunResults
        The labels of the months that each asset computed, and a message for each failure. A step
        that fails raises nothing, so check `failures`. If reading the inbox fails, nothing else
        is run.

    Raises
    ------
    StoreError
        If the inbox, or a folder in it, seems out of reach, the disk is full, or Dagster's history
        is damaged.
    """
    settings = project.settings()
    with reading(project.store) as store:
        read_inbox = scope.force or not sources_are_current(project, settings, store)
    if read_inbox:
        reachable_files(project.inbox, Catalog(project.store))
    with naming_faults(project), open_instance(project) as instance, owning_runs(instance) as owner:
        runs = _Runs(project, instance, owner)

        def run_all(requests_for: Callable[[Plan], list[PlannedRun]]) -> None:
            with reading(project.store) as store:
                requests = requests_for(Plan(STEPS, store, settings))
            for request in requests:
                runs.execute(request)

        if read_inbox and not runs.execute(PlannedRun(("inbox",), force=scope.force)):
            return runs.outcome
        run_all(lambda plan: backlog(plan, instance, scope))
        if scope.has_report and scope.groups:
            run_all(lambda plan: report_inputs(ReportFiles(project, plan), instance, scope))
        if scope.has_report:
            run_all(lambda plan: report_backlog(ReportFiles(project, plan), scope))
        run_all(lambda plan: publishing_backlog(project, plan, instance, force=scope.force))
        return runs.outcome


class _Runs:
    def __init__(
        self, project: Project, instance: dg.DagsterInstance, tags: dict[str, str]
    ) -> None:
        self._project, self._instance, self._tags = project, instance, tags
        self.outcome = RunResults()

    @cached_property
    def _defs(self) -> dg.Definitions:
        return build_defs(self._project)

    def execute(self, request: PlannedRun) -> bool:
        """Run the request, and say whether all of it succeeded."""
        job = self._defs.resolve_job_def(job_for(request.assets))
        # The command's last run updates the UI with all that the others have changed.
        later = {} if WAREHOUSE in request.assets else {NO_RECONCILE_TAG: "true"}
        halt_if_interrupted()
        # `execute_in_process` gives a run no origin, and the UI needs one to execute it again.
        run = self._instance.create_run_for_job(
            job,
            asset_selection={dg.AssetKey(name) for name in request.assets},
            tags={**job.run_tags, **request.tags, **self._tags, **later},
            remote_job_origin=_ORIGIN.get_job_origin(job.name),
        )
        # The stored run has no such config, so one that repeats it logs as the UI's runs do.
        result = execute_run(InMemoryJob(job), run._replace(run_config=_QUIET), self._instance)
        halt_if_interrupted()
        self._record(result)
        if not result.success:
            failed = [str(event.step_key) for event in result.get_step_failure_events()]
            alert_failure(self._project, result.run_id, first_failures(failed))
        return result.success

    def _record(self, result: dg.JobExecutionResult) -> None:
        for event in result.get_asset_materialization_events():
            made = event.materialization
            if "seconds" in made.metadata:
                name = made.asset_key.to_user_string()
                self.outcome.computed.setdefault(name, []).append(str(made.partition))
        failures = [_explain(self._project, event) for event in result.get_step_failure_events()]
        if not result.success and not failures:
            failures = [f"Run {result.run_id} was interrupted, or could not start."]
        self.outcome.failures += failures


def _explain(project: Project, event: dg.DagsterEvent) -> str:
    failure = event.step_failure_data
    if failure.user_failure_data:
        return failure.user_failure_data.description or ""
    error = failure.error and (failure.error.cause or failure.error)
    cause = error.to_string() if error else "no cause was given"
    return fault_behind(project, cause) or f"{event.step_key} failed: {cause}"
