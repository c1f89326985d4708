"""A check of each stored month of an asset, as a run or anything else can evaluate it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import dagster as dg

# Dagster does not export it, yet shows a month's check only if it names the materialization so.
from dagster._core.definitions.asset_checks.asset_check_evaluation import (
    AssetCheckEvaluationTargetMaterializationData as Target,
)

from resources.project import ProjectResource
from resources.shown import materialized
from resources.turns import checks_in_turn
from solidez.settings import Settings
from solidez.store.store import Store, reading

Results = Callable[[Store, Settings, Collection[str]], dict[str, dg.AssetCheckResult]]
"""The results of those of the given partitions that have something to check."""


@dataclass(frozen=True)
class MonthlyCheck:
    """A month with nothing to check gets no result, and so never passes."""

    key: dg.AssetCheckKey
    description: str
    op_name: str
    results: Results

    def evaluate(
        self, instance: dg.DagsterInstance, store: Store, settings: Settings, keys: Collection[str]
    ) -> Iterator[dg.AssetCheckEvaluation]:
        """Each partition's result, tied to its latest materialization."""
        results = self.results(store, settings, keys)
        made = _latest(instance, self.key.asset_key, results)
        for key, result in results.items():
            yield _event(self.key, result, key, made.get(key))

    def definition(self, months: dg.PartitionsDefinition) -> dg.AssetChecksDefinition:
        """The check as a step of a run."""
        spec = dg.AssetCheckSpec(
            self.key.name,
            asset=self.key.asset_key,
            description=self.description,
            partitions_def=months,
        )

        @checks_in_turn(spec, name=self.op_name)
        def check(
            context: dg.OpExecutionContext, project: ProjectResource
        ) -> Iterator[dg.AssetCheckEvaluation]:
            with reading(project.open().store) as store:
                settings = project.settings()
                yield from self.evaluate(context.instance, store, settings, context.partition_keys)

        return check


def evaluation(
    instance: dg.DagsterInstance, key: dg.AssetCheckKey, result: dg.AssetCheckResult
) -> dg.AssetCheckEvaluation:
    """The result of a check with no partitions, tied to the asset's latest materialization."""
    latest = instance.fetch_materializations(key.asset_key, 1).records
    return _event(key, result, None, next(iter(latest), None))


def _event(
    key: dg.AssetCheckKey,
    result: dg.AssetCheckResult,
    partition: str | None,
    made: dg.EventLogRecord | None,
) -> dg.AssetCheckEvaluation:
    return dg.AssetCheckEvaluation(
        asset_key=key.asset_key,
        check_name=key.name,
        passed=result.passed,
        severity=result.severity,
        description=result.description,
        metadata=result.metadata,
        partition=partition,
        target_materialization_data=None
        if made is None
        else Target(storage_id=made.storage_id, run_id=made.run_id, timestamp=made.timestamp),
    )


def _latest(
    instance: dg.DagsterInstance, asset: dg.AssetKey, keys: Collection[str]
) -> dict[str | None, dg.EventLogRecord]:
    latest = materialized(instance, asset.to_user_string())
    if not (ids := [latest[key] for key in keys if key in latest]):
        return {}
    found = instance.fetch_materializations(dg.AssetRecordsFilter(asset, storage_ids=ids), len(ids))
    return {record.partition_key: record for record in found.records}
