"""The assets' checks, evaluated from the store by a run's last step or when any run ends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import dagster as dg

# Dagster does not export it, yet shows a check's result only if it names the materialization so.
from dagster._core.definitions.asset_checks.asset_check_evaluation import (
    AssetCheckEvaluationTargetMaterializationData as Target,
)

from assets.groups import RESULT_CHECKS, STEPS
from assets.lineage import INBOX, ON_REQUEST, PARTITIONED, RESULTS
from assets.mirror.events import PENDING, Mirror
from assets.mirror.stored import WHOLE
from assets.mirror.turns import checks_in_turn
from checks.asset_checks import describe_suite, of_findings, of_states
from checks.freshness import recent_sources
from checks.result_checks import of_rows
from resources.project import ProjectResource
from solidez.core.months import month_label, parse_month
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.result_check import ResultCheck
from solidez.report.editions import REPORT
from solidez.store.store import reading
from solidez.tables.sources import SOURCE_TABLES

Results = dict[str, Callable[[], dg.AssetCheckResult]]
"""How to get the result of each partition that has something to check."""


@dataclass(frozen=True)
class Check:
    """A check of an asset as a whole, and perhaps of each month.

    The whole comes last, since an asset's Overview shows only the last result. A month with nothing
    to check gets no result, and so never passes.
    """

    asset: str
    name: str
    description: str
    results: Callable[[Mirror, str], Results]
    monthly: bool = False

    @property
    def key(self) -> dg.AssetCheckKey:
        return dg.AssetCheckKey(dg.AssetKey(self.asset), self.name)

    def unshown(self, mirror: Mirror) -> list[dg.AssetCheckEvaluation]:
        """The results that Dagster lacks, each tied to the materialization that it is about."""
        storage, results = mirror.instance.event_log_storage, self.results(mirror, self.asset)
        shown = {
            info.partition_key
            for info in (storage.get_asset_check_partition_info([self.key]) if self.monthly else ())
            if info.is_current and info.latest_execution_status.name != "PLANNED"
        }
        keys = [key for key in results if key not in shown]
        made = mirror.latest(self.asset, keys)
        events = [
            self._event(key, results[key](), made.get(key))
            for key in keys
            if key in made or not key
        ]
        last = storage.get_asset_check_execution_history(self.key, 1)
        return [] if events == [record.evaluation for record in last] else events

    def _event(
        self, key: str, result: dg.AssetCheckResult, made: dg.EventLogRecord | None
    ) -> dg.AssetCheckEvaluation:
        return dg.AssetCheckEvaluation(
            asset_key=self.key.asset_key,
            check_name=self.name,
            passed=result.passed,
            severity=result.severity,
            description=result.description,
            metadata=result.metadata,
            partition=key or None,
            target_materialization_data=made
            and Target(storage_id=made.storage_id, run_id=made.run_id, timestamp=made.timestamp),
        )


def _validation(mirror: Mirror, asset: str) -> Results:
    stored = mirror.stored(asset)
    keys = [*sorted({*stored.versions, *stored.findings} - {WHOLE}), WHOLE]
    return {key: partial(of_findings, stored.findings.get(key, [])) for key in keys}


def _recent(mirror: Mirror, _: str) -> Results:
    return {WHOLE: partial(recent_sources, mirror.plan)}


def _column(declared: ResultCheck, mirror: Mirror, asset: str) -> Results:
    def result(*keys: str) -> dg.AssetCheckResult:
        return of_rows(store.read(declared.table, [*map(parse_month, keys)]), declared)

    store = mirror.plan.store
    keys = sorted(
        mirror.stored(asset).versions.keys() & map(month_label, store.receipts(declared.table))
    )
    return {k: partial(result, k) for k in keys} | {WHOLE: partial(result, *keys)}


def _up_to_date(mirror: Mirror, asset: str) -> Results:
    wrong = (State.OUT_OF_DATE,) if asset in ON_REQUEST else PENDING
    return {WHOLE: partial(of_states, mirror.stored(asset).states, wrong)}


def _has_inputs(mirror: Mirror, asset: str) -> Results:
    states = {key: mirror.stored(asset).states[key] for key in mirror.due(asset)}
    return {WHOLE: partial(of_states, states, (State.WAITING,))}


CHECKS = [
    Check(INBOX, "readable", "Every file can be read.", _validation),
    Check(INBOX, "recent", "No source is older than the delay in publishing explains.", _recent),
    *(
        Check(t.name, "great_expectations", describe_suite(t), _validation, t.name in PARTITIONED)
        for t in SOURCE_TABLES
    ),
    *(
        Check(s.name, c.column, c.table.column(c.column).description, partial(_column, c), True)
        for s in STEPS
        for c in RESULT_CHECKS
        if c.table in s.writes
    ),
    *(
        Check(
            name, "up_to_date", "No month is out of date, or is ready and not run yet.", _up_to_date
        )
        for name in RESULTS
    ),
    *(
        Check(name, "has_inputs", "No month is empty because it waits for an input.", _has_inputs)
        for name in PARTITIONED
        if name != REPORT
    ),
]


def checks_step(months: dg.PartitionsDefinition) -> dg.AssetChecksDefinition:
    """The step that evaluates the checks that a run has selected."""
    specs = (
        dg.AssetCheckSpec(
            check.name,
            asset=check.asset,
            description=check.description,
            partitions_def=months if check.monthly else None,
        )
        for check in CHECKS
    )

    @checks_in_turn(*specs)
    def checks(
        context: dg.OpExecutionContext, project: ProjectResource
    ) -> Iterator[dg.AssetCheckEvaluation]:
        with reading(project.open().store) as store:
            mirror = Mirror(context.instance, Plan(STEPS, store, project.settings()))
            for check in CHECKS:
                if check.key in context.selected_asset_check_keys:
                    yield from check.unshown(mirror)

    return checks
