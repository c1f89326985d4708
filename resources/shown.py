"""What was last recorded in a Dagster instance about each asset's months.

The store can change without Dagster's knowledge: a step computes the history that it needs, and a
run can be killed after it writes. Comparing the two says which months the UI does not show yet.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import dagster as dg
import pandas as pd

from solidez.core.digest import digest_of
from solidez.core.months import month_label
from solidez.ingest.catalog import Catalog
from solidez.ingest.validation_log import ValidationLog
from solidez.pipeline.step import Step
from solidez.store.atomic import write_text
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable


def stored_digests(store: Store, node: Step | SourceTable, first: pd.Timestamp) -> dict[str, str]:
    """A digest for each partition that has something to show."""
    parts = defaultdict(list)
    if isinstance(node, Step):
        for month, receipt in store.receipts(node.writes[0]).items():
            parts[month_label(month)].append(receipt.origin.fingerprint)
    else:
        for month, receipt in store.receipts(node).items():
            parts[month_label(max(month, first))].append(receipt.digest)
        for finding in ValidationLog.load(Catalog(store.folder), node).findings:
            parts[max(finding.month, month_label(first))].append(str(finding))
    return {label: digest_of(values) for label, values in parts.items()}


def materialized(instance: dg.DagsterInstance, asset: str) -> Mapping[str, int]:
    """The partitions that Dagster shows as materialized, each with the id of its latest event."""
    kind = dg.DagsterEventType.ASSET_MATERIALIZATION
    return instance.get_latest_storage_id_by_partition(dg.AssetKey(asset), kind)


def shown_digests(instance: dg.DagsterInstance, asset: str) -> dict[str, str]:
    """The digests as they were when each partition was last materialized."""
    try:
        return dict(json.loads(_path(instance, asset).read_bytes()))
    except (FileNotFoundError, ValueError):
        return {}


def record_shown(
    instance: dg.DagsterInstance, asset: str, digests: dict[str, str], partitions: list[str]
) -> None:
    """Record that the partitions have been materialized as they are stored."""
    shown = shown_digests(instance, asset) | {key: digests.get(key, "") for key in partitions}
    write_text(
        _path(instance, asset), json.dumps({key: each for key, each in shown.items() if each})
    )


def _path(instance: dg.DagsterInstance, asset: str) -> Path:
    return Path(instance.storage_directory()) / "shown" / f"{asset}.json"
