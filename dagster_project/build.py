"""Builds the Dagster definitions of a project."""

import warnings
from collections.abc import Iterable
from typing import Any

import dagster as dg

from assets.groups import STEPS
from assets.lineage import RESULTS, code_versions, inputs_asset, monthly_partitions
from assets.monthly import step_asset
from assets.open_data import download_assets
from assets.reconcile import MONTHLY_CHECKS, ReconciledWarehouse
from assets.report import report_asset
from assets.sources import inbox_asset, source_asset
from assets.up_to_date import check_up_to_date
from assets.warehouse import warehouse_duckdb
from checks.asset_checks import inbox_check
from checks.freshness import recent
from dagster_project.schedule import failure_sensor, monthly_schedule
from dagster_project.sensors import inbox_sensor, warehouse_sensor
from resources.project import ProjectResource
from solidez.project import Project
from solidez.report.editions import REPORT
from solidez.tables.sources import SOURCE_TABLES

MAIN_JOB = "monthly_stability"
ON_REQUEST = {step.name: step.group for step in STEPS if step.on_request}


def build_defs(project: Project) -> dg.Definitions:
    """Build the Dagster definitions of a project.

    Parameters
    ----------
    project : Project
        Its settings are read now. They fix the first partition, the code versions and the
        schedule, so build the definitions again when they change.

    Returns
    -------
    dagster.Definitions
        The assets, checks, jobs, schedule, sensors and resources. The main job is
        `monthly_stability`. Each group that runs on request has a job `run_<group>`.
    """
    settings = project.settings()
    downloads = download_assets(settings.fetch) if settings.schedule.fetch else []
    months, versions = monthly_partitions(settings), code_versions(settings)
    with warnings.catch_warnings():
        # Single-run backfills and checks by partition are not yet stable: Dagster is pinned.
        warnings.simplefilter("ignore", dg.BetaWarning)
        warnings.simplefilter("ignore", dg.PreviewWarning)
        return dg.Definitions(
            assets=[
                *downloads,
                inbox_asset(downloads),
                *(source_asset(table, months) for table in SOURCE_TABLES),
                *(step_asset(step, months, versions[step.name]) for step in STEPS),
                report_asset(months, versions[REPORT]),
                *(inputs_asset(name, months) for name in RESULTS),
                warehouse_duckdb,
            ],
            asset_checks=[
                inbox_check(),
                recent,
                check_up_to_date,
                *(check.definition(months) for check in MONTHLY_CHECKS),
            ],
            jobs=_jobs(),
            schedules=[monthly_schedule(project, MAIN_JOB)],
            sensors=[
                inbox_sensor(project, MAIN_JOB),
                warehouse_sensor(project, MAIN_JOB),
                failure_sensor(project),
            ],
            resources={
                "project": ProjectResource(folder=str(project.folder)),
                "warehouse": ReconciledWarehouse(folder=str(project.folder)),
            },
            # A process for each asset would repeat the imports. Months run in parallel instead.
            executor=dg.in_process_executor,
        )


def _jobs() -> list[Any]:
    """The main job, and one for each group that runs only on request."""
    monthly = dg.AssetSelection.all() - dg.AssetSelection.assets(*ON_REQUEST)
    return [
        dg.define_asset_job(MAIN_JOB, monthly, description="From the inbox to the report."),
        *(
            dg.define_asset_job(
                f"run_{group}",
                dg.AssetSelection.groups(group) | dg.AssetSelection.assets(warehouse_duckdb),
                description=f"The {group} analysis, which no schedule starts.",
            )
            for group in dict.fromkeys(ON_REQUEST.values())
        ),
    ]


def job_for(assets: Iterable[str]) -> str:
    """The name of the job that holds the assets."""
    return next((f"run_{ON_REQUEST[name]}" for name in assets if name in ON_REQUEST), MAIN_JOB)
