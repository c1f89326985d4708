"""What each monthly asset is made from, and the version of the code and settings that make it."""

from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from typing import Any

import dagster as dg

from assets.groups import STEPS
from resources.shown import record_shown
from resources.turns import asset_in_turn
from solidez.core.digest import digest_of
from solidez.core.time_zone import TIME_ZONE
from solidez.report.editions import REPORT, report_version
from solidez.settings import Settings
from solidez.tables.sources import SOURCE_TABLES

INBOX = "inbox"
_PRODUCERS = {table: step.name for step in STEPS for table in step.writes}
_RESULTS = {
    **{
        step.name: list(dict.fromkeys(_PRODUCERS.get(w.table, w.table.name) for w in step.reads))
        for step in STEPS
    },
    REPORT: [step.name for step in STEPS if not step.on_request],
}
RESULTS = tuple(_RESULTS)
"""The monthly assets that can be out of date."""
PARENTS: dict[str, list[str]] = {table.name: [] for table in SOURCE_TABLES} | _RESULTS
"""Each monthly asset, after the monthly assets that it reads."""


def monthly_partitions(settings: Settings) -> dg.PartitionsDefinition:
    """The one scheme that serves sources and results."""
    return dg.MonthlyPartitionsDefinition(settings.first_month, fmt="%Y-%m", timezone=TIME_ZONE)


def code_versions(settings: Settings) -> dict[str, str]:
    """For each result, a digest of its code and settings, and of those of the results it reads."""
    own = {step.name: (step.code_version, settings.values(step.settings)) for step in STEPS}
    versions: dict[str, str] = {}
    for name, parents in _RESULTS.items():
        made_by = report_version(settings) if name == REPORT else own[name]
        versions[name] = digest_of(made_by, [versions.get(parent) for parent in parents])
    return versions


def first_failures(failed: Sequence[str]) -> list[str]:
    """Of a run's failed steps, those that do not come from another of them."""
    after: set[str] = set()
    for name, parents in PARENTS.items():
        if any(parent in failed or parent in after for parent in parents or [INBOX]):
            after.add(name)
    return [name for name in failed if name not in after]


def inputs_of(result: str) -> str:
    """The name of the external asset that represents all the inputs of a result."""
    return f"{result}_inputs"


def inputs_asset(result: str, months: dg.PartitionsDefinition) -> dg.AssetSpec:
    """Dagster compares a month with the same month of its parents. This covers all the rest.

    A partition mapping could name the earlier months, but a backfill would then take in every
    later one, and Dagster's sync status ignores a mapping to 100 partitions or more.
    """
    return dg.AssetSpec(
        inputs_of(result),
        description=f"All that a month of `{result}` is computed from, earlier months included. "
        "It has no data of its own. It is observed when a change leaves a stored month out of "
        "date, and that month then shows as unsynced.",
        group_name="inputs_watch",
        partitions_def=months,
    )


def monthly_asset(
    name: str, months: dg.PartitionsDefinition, **attributes: Any
) -> Callable[[Callable[..., Any]], dg.AssetsDefinition]:
    """The asset of a function that reports its own months. `attributes` are `AssetSpec`'s."""
    deps = [*PARENTS[name], inputs_of(name) if name in RESULTS else INBOX]
    spec = dg.AssetSpec(name, deps=deps, partitions_def=months, **attributes)

    def build(function: Callable[..., None]) -> dg.AssetsDefinition:
        @wraps(function)
        def events(context: dg.AssetExecutionContext, **resources: Any) -> Iterator[dg.Output]:
            # A user's own asset or check is skipped unless it gets an output. That marks every
            # month of the run, so it goes first, and what the function reports then corrects it.
            if context.job_def.dependency_structure.output_to_downstream_inputs_for_node(name):
                record_shown(context.instance, name, {}, list(context.partition_keys))
                yield dg.Output(None)
            function(context, **resources)

        return asset_in_turn(spec, 1 + list(PARENTS).index(name))(events)

    return build
