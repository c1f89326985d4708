"""The monthly schedule, and the alert on a run that fails."""

import dagster as dg
import pandas as pd

from assets.lineage import first_failures
from assets.report import LATEST
from dagster_project.backlog import PlannedRun
from dagster_project.orphans import is_a_commands
from resources.alerts import alert_failure
from solidez.core.months import add_months
from solidez.core.time_zone import TIME_ZONE
from solidez.project import Project

MONTHLY_SCHEDULE = "monthly"


def monthly_schedule(project: Project, job_name: str) -> dg.ScheduleDefinition:
    """Runs the latest months. Its report also computes the earlier ones that have new data."""
    settings = project.settings().schedule

    @dg.schedule(
        name=MONTHLY_SCHEDULE,
        cron_schedule=settings.cron,
        job_name=job_name,
        execution_timezone=TIME_ZONE,
        default_status=dg.DefaultScheduleStatus["RUNNING" if settings.enabled else "STOPPED"],
    )
    def monthly(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """The latest months, from the inbox to the report. What is up to date is not redone."""
        now = project.settings()
        last = add_months(pd.Timestamp(context.scheduled_execution_time), -1)
        first = max(add_months(last, 1 - now.schedule.months), now.start)
        if first > last:
            return dg.SkipReason("No month since first_month has ended yet.")
        return dg.RunRequest(tags=PlannedRun((), (first, last), LATEST).tags)

    return monthly


def failure_sensor(project: Project) -> dg.SensorDefinition:
    """For the daemon's runs. The command line calls the webhook itself."""

    @dg.run_failure_sensor(
        default_status=dg.DefaultSensorStatus.RUNNING,
        minimum_interval_seconds=project.settings().sensor.interval_seconds,
    )
    def failure_alert(context: dg.RunFailureSensorContext) -> None:
        """Calls the webhook in the settings, if there is one, when a run fails."""
        if not is_a_commands(context.dagster_run):
            steps = [str(event.step_key) for event in context.get_step_failure_events()]
            alert_failure(project, context.dagster_run.run_id, first_failures(steps))

    return failure_alert
