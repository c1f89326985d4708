"""What a Dagster run asks of an asset."""

import dagster as dg
import pandas as pd

from solidez.core.months import parse_month

FORCE_TAG = "solidez/force"
NO_CHART_TAG = "solidez/no_chart"
NO_RECONCILE_TAG = ".solidez/no_reconcile"


def is_forced(context: dg.AssetExecutionContext) -> bool:
    """Whether the run is to redo what is already up to date."""
    return context.run.tags.get(FORCE_TAG, "").lower() == "true"


def wants_chart(context: dg.AssetExecutionContext, asset: str) -> bool:
    """Whether the run is to draw the asset's chart, or leaves that to one that follows it."""
    return asset not in context.run.tags.get(NO_CHART_TAG, "").split(",")


def run_months(context: dg.AssetExecutionContext) -> list[pd.Timestamp]:
    """The months that the run covers."""
    return [parse_month(key) for key in context.partition_keys]
