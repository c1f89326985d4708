"""What a Dagster run asks of an asset."""

import dagster as dg
import pandas as pd

from assets.lineage import PARTITIONED
from solidez.core.months import parse_month

BACKFILL_TAG = "dagster/backfill"
FORCE_TAG = "solidez/force"
NO_CHART_TAG = "solidez/no_chart"
NO_RECONCILE_TAG = ".solidez/no_reconcile"


def is_forced(context: dg.AssetExecutionContext) -> bool:
    """Whether the run is to redo what is already up to date."""
    return context.run.tags.get(FORCE_TAG, "").lower() == "true"


def left_to_later_runs(run: dg.DagsterRun, tag: str) -> str:
    """The tag's value. A run that repeats another inherits its tags, but has no later runs."""
    return "" if run.parent_run_id else run.tags.get(tag, "")


def wants_chart(context: dg.AssetExecutionContext, asset: str) -> bool:
    """Whether the run is to draw the asset's chart, or leaves that to one that follows it."""
    return asset not in left_to_later_runs(context.run, NO_CHART_TAG).split(",")


def run_months(context: dg.AssetExecutionContext) -> list[pd.Timestamp]:
    """The months that the run covers."""
    return [parse_month(key) for key in context.partition_keys]


def assets_of(context: dg.AssetExecutionContext) -> list[str]:
    """The assets that a step is to bring up to date, in order. Usually that is only its own.

    Dagster drops from a backfill a selected asset that depends on another only through assets that
    were not selected. The last monthly step of each run takes those on.
    """
    own, in_run = context.asset_key, context.job_def.asset_layer.executable_asset_keys
    keys = list(map(dg.AssetKey, PARTITIONED))
    name = context.run.tags.get(BACKFILL_TAG)
    is_last = [key for key in keys if key in in_run][-1:] == [own]
    backfill = context.instance.get_backfill(name) if name and is_last else None
    if not backfill or not backfill.asset_backfill_data:
        return [own.to_user_string()]
    targets = backfill.asset_backfill_data.target_subset.asset_keys
    dropped = set(backfill.asset_selection or ()).difference(targets)
    return [key.to_user_string() for key in keys if key == own or key in dropped]
