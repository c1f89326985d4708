"""What each asset is made from, and the version of the code and settings that make it."""

from collections.abc import Sequence
from functools import cache

import dagster as dg

from assets.groups import STEPS
from checks.freshness import OCCASIONAL
from solidez.core.digest import digest_of
from solidez.core.time_zone import TIME_ZONE
from solidez.report.editions import REPORT, report_version
from solidez.settings import Settings
from solidez.tables.sources import SOURCE_TABLES

INBOX = "inbox"
ON_REQUEST = {step.name: step.group for step in STEPS if step.on_request}
_GROUPS = {step.name: step.group for step in STEPS}
_PRODUCERS = {table: step.name for step in STEPS for table in step.writes}
_READS = {s.name: [_PRODUCERS.get(w.table, w.table.name) for w in s.reads] for s in STEPS}


@cache
def _within(group: str, asset: str) -> list[str]:
    """The nearest steps of the group that the asset is made from."""
    reads = _READS.get(asset, [])
    return [
        n
        for name in reads
        for n in ([name] if _GROUPS.get(name) == group else _within(group, name))
    ]


def _parents(step: str) -> list[str]:
    """What it reads, and the steps of its group behind those. A group's backfill needs the link."""
    return list(dict.fromkeys([*_READS[step], *_within(_GROUPS[step], step)]))


PARENTS: dict[str, list[str]] = {
    INBOX: [],
    **{table.name: [INBOX] for table in SOURCE_TABLES},
    **{step: _parents(step) for step in _READS},
    REPORT: [step for step in _READS if step not in ON_REQUEST],
}
"""Each asset that mirrors the store, after those that it reads."""
RESULTS = (*_READS, REPORT)
"""The assets that can be out of date."""
PARTITIONED = (*(table.name for table in SOURCE_TABLES if table not in OCCASIONAL), *RESULTS)


def monthly_partitions(settings: Settings) -> dg.PartitionsDefinition:
    """The one scheme that serves sources and results."""
    return dg.MonthlyPartitionsDefinition(settings.first_month, fmt="%Y-%m", timezone=TIME_ZONE)


def code_versions(settings: Settings) -> dict[str, str]:
    """For each result, a digest of its code and settings, and of those of the results it reads."""
    own = {step.name: (step.code_version, settings.values(step.settings)) for step in STEPS}
    versions: dict[str, str] = {}
    for name in RESULTS:
        made_by = report_version(settings) if name == REPORT else own[name]
        versions[name] = digest_of(made_by, [versions.get(parent) for parent in PARENTS[name]])
    return versions


def first_failures(failed: Sequence[str]) -> list[str]:
    """Of a run's failed steps, those that do not come from another of them."""
    after: set[str] = set()
    for name, parents in PARENTS.items():
        if any(parent in failed or parent in after for parent in parents):
            after.add(name)
    return [name for name in failed if name not in after]
