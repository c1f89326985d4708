"""Builds the Dagster definitions of a project."""

import warnings
from collections.abc import Iterable
from typing import Any

import dagster as dg

from assets.inbox import inbox_asset
from assets.lineage import ON_REQUEST, monthly_partitions
from assets.mirror.checks import checks_step
from assets.mirror.reconcile import ReconciledWarehouse
from assets.monthly import store_assets
from assets.open_data import download_assets
from assets.warehouse import warehouse_duckdb
from dagster_project.schedule import failure_sensor, monthly_schedule
from dagster_project.sensors import inbox_sensor, warehouse_sensor
from resources.project import ProjectResource
from solidez.project import Project

MAIN_JOB = "monthly_stability"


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
    with warnings.catch_warnings():
        # Single-run backfills and checks by partition are not yet stable: Dagster is pinned.
        warnings.simplefilter("ignore", dg.BetaWarning)
        warnings.simplefilter("ignore", dg.PreviewWarning)
        return dg.Definitions(
            assets=[*downloads, inbox_asset(downloads), *store_assets(settings), warehouse_duckdb],
            asset_checks=[checks_step(monthly_partitions(settings))],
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
