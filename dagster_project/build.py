"""Builds the Dagster definitions of a project."""

import warnings

import dagster as dg

from assets.groups import STEPS
from assets.monthly import step_asset
from assets.sources import inbox, source_asset
from assets.warehouse import warehouse_duckdb
from checks.asset_checks import inbox_check, source_check
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.months import TIME_ZONE
from solidez.project import Project
from solidez.tables.sources import SOURCE_TABLES

MAIN_JOB = "monthly_stability"


def build_defs(project: Project) -> dg.Definitions:
    """Assets, checks, jobs and resources for the project's folder."""
    first = project.settings().first_month
    months = dg.MonthlyPartitionsDefinition(first, fmt="%Y-%m", timezone=TIME_ZONE)
    with warnings.catch_warnings():
        # Single-run backfills and checks by partition are not yet stable: Dagster is pinned.
        warnings.simplefilter("ignore", dg.BetaWarning)
        warnings.simplefilter("ignore", dg.PreviewWarning)
        return dg.Definitions(
            assets=[
                inbox,
                *(source_asset(table, months) for table in SOURCE_TABLES),
                *(step_asset(step, months) for step in STEPS),
                warehouse_duckdb,
            ],
            asset_checks=[inbox_check(), *(source_check(t, months) for t in SOURCE_TABLES)],
            jobs=[dg.define_asset_job(MAIN_JOB, description="From the inbox to the warehouse.")],
            resources={
                "project": ProjectResource(folder=str(project.folder)),
                "warehouse": WarehouseResource(folder=str(project.folder)),
            },
            # A process for each asset would pay for the imports again. Months are spread instead.
            executor=dg.in_process_executor,
        )
