"""The sensors: one runs the months that the inbox affects, and one publishes what runs left."""

import time
from dataclasses import replace

import dagster as dg
from pydantic import BaseModel

from assets.groups import STEPS
from assets.lineage import ON_REQUEST
from assets.report import LATEST
from checks.sources import sources_are_current
from dagster_project.backlog import (
    WAREHOUSE,
    PlannedRun,
    Scope,
    backlog,
    publishing_backlog,
    report_backlog,
)
from dagster_project.orphans import fail_orphans
from dagster_project.schedule import MONTHLY_SCHEDULE
from solidez.core.digest import digest_of, file_stamp
from solidez.ingest.catalog import Catalog
from solidez.ingest.listing import list_inbox
from solidez.ingest.scan import changed_files
from solidez.opendata.fetch import is_fetching
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.report.editions import REPORT, ReportFiles
from solidez.store.store import reading

_NAME = "inbox_sensor"
_SENSOR_TAG = "dagster/sensor_name"
_SCHEDULED = {"dagster/schedule_name": MONTHLY_SCHEDULE}
_UNFINISHED = [dg.DagsterRunStatus[name] for name in ("QUEUED", "STARTING", "STARTED")]


class _Cursor(BaseModel):
    """Digests of the inbox's listing: as last seen, as last read, and as last acted on."""

    seen: str = ""
    since: float = 0
    read: str = ""
    handled: str = ""


def inbox_sensor(project: Project, job_name: str) -> dg.SensorDefinition:
    """A file spans months, so which it affects is known only after a run that reads it."""
    settings = project.settings().sensor

    @dg.sensor(
        name=_NAME,
        job_name=job_name,
        minimum_interval_seconds=settings.interval_seconds,
        default_status=dg.DefaultSensorStatus["RUNNING" if settings.enabled else "STOPPED"],
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """When the inbox has changed and settled, reads it and runs the months that it affects."""
        cursor = _Cursor.model_validate_json(context.cursor or "{}")
        answer = _decide(project, context.instance, cursor)
        if isinstance(answer, str):
            return dg.SensorResult(skip_reason=answer, cursor=cursor.model_dump_json())
        requests = [
            dg.RunRequest(asset_selection=[dg.AssetKey(a) for a in r.assets], tags=r.tags)
            for r in answer
        ]
        return dg.SensorResult(requests, cursor=cursor.model_dump_json())

    return sensor


def warehouse_sensor(project: Project, job_name: str) -> dg.SensorDefinition:
    """A backfill may leave the warehouse out of its selection, and a run may be killed."""

    @dg.sensor(
        name="warehouse_sensor",
        job_name=job_name,
        minimum_interval_seconds=project.settings().sensor.interval_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Brings warehouse.duckdb and the UI up to date, after a run or a change of settings."""
        instance, settings = context.instance, project.settings()
        for run in filter(lambda run: run.is_finished, instance.get_runs(limit=1)):
            is_own = run.tags.get(_SENSOR_TAG) == context.sensor_name
            after = (context.cursor or "").partition(" ")[0] if is_own else run.run_id
            cursor = f"{after} {digest_of(settings.model_dump(mode='json'))}"
            if cursor != context.cursor:
                context.update_cursor(cursor)
                with reading(project.store) as store:
                    if publishing_backlog(project, Plan(STEPS, store, settings), instance):
                        return dg.RunRequest(asset_selection=[dg.AssetKey(WAREHOUSE)])
        return dg.SkipReason("No run has left anything to publish.")

    return sensor


def _decide(
    project: Project, instance: dg.DagsterInstance, cursor: _Cursor
) -> list[PlannedRun] | str:
    """The runs to start, or why there are none. Moves the cursor on."""
    settings = project.settings()
    listing = digest_of(
        {name: file_stamp(path) for name, path in list_inbox(project.inbox).items()}
    )
    if listing == cursor.handled:
        # Another run may have read files that have come and gone since.
        if not changed_files(project.inbox, Catalog(project.store), settings):
            return "The inbox has not changed."
        cursor.handled = cursor.read = ""
    with reading(project.store) as store:
        is_read = sources_are_current(project, settings, store)
        if is_read and not cursor.seen:
            # Opening the UI must not start months that a user chose not to run.
            cursor.seen = cursor.handled = listing
            return "The inbox has already been read."
        if listing != cursor.seen:
            cursor.seen, cursor.since = listing, time.time()
            return "The inbox is changing."
        if time.time() - cursor.since < settings.sensor.settle_seconds:
            return "Waiting for the inbox to settle."
        # The latest month is downloaded first, and must not be judged without its history.
        if is_fetching(project):
            return "Waiting for a download to end."
        fail_orphans(instance)
        # A scheduled run computes what it downloads. A long backfill must not hold up new files.
        awaited = [{_SENSOR_TAG: _NAME}, *[_SCHEDULED] * settings.schedule.fetch]
        if any(
            instance.get_runs_count(dg.RunsFilter(statuses=_UNFINISHED, tags=t)) for t in awaited
        ):
            return "Waiting for a run to end. It may leave nothing to do."
        if not is_read and cursor.read != listing:
            cursor.read = listing
            return [PlannedRun(("inbox",))]
        if not is_read:
            return "The inbox could not be read: see the last run. Fix the problem and run again."
        cursor.handled = listing
        plan = Plan(STEPS, store, settings)
        # Any of the runs may be the last to end, so each reports and publishes.
        # What runs on request is in another job, and is left to the report.
        requests = [
            replace(r, assets=(*{*r.assets} - {*ON_REQUEST}, REPORT, WAREHOUSE), reports=LATEST)
            for r in backlog(plan, instance, Scope(refresh_on_request=True))
        ]
        # A file that is rejected whole changes no month, but the report lists it.
        return (
            requests
            or report_backlog(ReportFiles(project, plan), Scope())
            or "The change affects no month."
        )
