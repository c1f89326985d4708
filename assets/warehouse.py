"""warehouse.duckdb, where every table ends up."""

import dagster as dg

from assets.describe import schema_metadata
from assets.groups import STEPS
from assets.mirror.turns import asset_in_turn
from assets.runs import is_forced
from checks.freshness import MONTHLY
from resources.alerts import alert_rejections
from resources.markdown import markdown_table
from resources.project import ProjectResource
from resources.warehouse import WarehouseResource
from solidez.pipeline.plan import Plan
from solidez.pipeline.records import warehouse_of
from solidez.tables.records import PROVENANCE, RECORD_TABLES
from solidez.tables.sources import SOURCE_TABLES


@asset_in_turn(
    dg.AssetSpec(
        "warehouse_duckdb",
        group_name="warehouse",
        deps=[table.name for table in SOURCE_TABLES] + [step.name for step in STEPS],
        kinds={"duckdb"},
        freshness_policy=MONTHLY,
        metadata=schema_metadata(RECORD_TABLES),
    )
)
def warehouse_duckdb(
    context: dg.AssetExecutionContext, project: ProjectResource, warehouse: WarehouseResource
) -> dg.MaterializeResult:
    """Every table, ready for any SQL client. Loan- and payment-level records are left out."""
    with warehouse.writing() as store:
        contents = warehouse_of(project.open(), Plan(STEPS, store, project.settings()))
        force = is_forced(context)
        path = (
            contents.publish(afresh=force) if force or not contents.is_current() else contents.path
        )
        alert_rejections(project.open())
    rows = contents.frames[PROVENANCE].groupby("table_name")["rows"].sum()
    rows = rows[rows.index.isin([table.name for table in contents.tables])]
    return dg.MaterializeResult(
        metadata={
            "path": dg.MetadataValue.path(path),
            "dagster/row_count": int(rows.sum()),
            "preview": dg.MetadataValue.md(markdown_table(["table", "rows"], rows.items())),
        }
    )
