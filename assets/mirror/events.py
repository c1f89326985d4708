"""Records the store's partitions in Dagster, as materializations.

Only a materialization lets a backfill succeed, so a month with no data gets one too. Its data
version covers all that it shows, so Dagster's own history says which months are behind the store.
"""

from collections.abc import Callable, Collection, Mapping
from functools import cache, cached_property, partial

import dagster as dg

from assets.charts import CHARTED, chart_metadata
from assets.describe import findings_metadata
from assets.lineage import PARENTS, PARTITIONED, code_versions
from assets.mirror.stored import WHOLE, Metadata, stored_asset
from solidez.core.digest import digest_of
from solidez.core.months import month_label, parse_month
from solidez.pipeline.plan import Plan, State
from solidez.tables.sources import SOURCE_TABLES

PENDING = tuple(state for state in State if state.pending)
FIXED_VERSION = dg.DataVersion("INITIAL")
"""The data version of an asset with no partitions, and Dagster's for one that has not run.

A new one would unsync every month of its children. `VERSION_TAG` has the true version.
"""
VERSION_TAG = "solidez/version"
_DATA_VERSION = "dagster/data_version"
_MADE = dg.DagsterEventType.ASSET_MATERIALIZATION


class Mirror:
    """Make one after the last write to the store, and write with it under the store's lock."""

    def __init__(self, instance: dg.DagsterInstance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.stored = cache(partial(stored_asset, plan))
        self._code = code_versions(plan.settings)

    def version(self, asset: str, key: str) -> str:
        """Starts with the code version, and changes with anything that the partition shows."""
        stored = self.stored(asset)
        shown = stored.states[key], stored.versions.get(key), [*map(str, stored.named(key))]
        return self._code.get(asset, "") + digest_of(shown)

    def due(self, asset: str) -> list[str]:
        """The partitions to show: those that the sources reach, and any that a run has made."""
        return self._due(asset, self._shown(asset))

    def behind(self, asset: str) -> list[str]:
        """The partitions that Dagster does not show as they are stored."""
        stored, shown, tried = self.stored(asset), self._shown(asset), self._tried(asset)

        def is_behind(key: str) -> bool:
            run, differs = tried.get(key), shown.get(key) != self.version(asset, key)
            if stored.states[key] not in PENDING:
                # A run that is killed fails every month that it had not reached.
                return differs or bool(run and run.is_finished)
            if run and (run.is_failure or not run.is_finished):
                return False
            if key in shown:
                # With other code or settings, Dagster has marked it as unsynced by itself.
                return differs and shown[key].startswith(self._code[asset])
            return key in stored.versions

        return sorted(filter(is_behind, self._due(asset, {*shown, *tried})))

    def show(
        self,
        asset: str,
        months: Mapping[str, Metadata],
        log: Callable[[dg.AssetMaterialization], object] | None = None,
        *,
        draw: bool = True,
    ) -> None:
        """Materialize the partitions, each with more metadata. With no `log`, outside any run."""
        stored = self.stored(asset)
        done = [key for key in sorted(stored.versions) if stored.states[key] is State.DONE]
        charts = self._charts(asset, [key for key in done if key in months], draw)
        # An asset's page has its last materialization, which should have data and name any finding.
        for key in sorted(months, key=lambda key: (key in stored.versions, key)):
            event = self.event(asset, key, months[key] | charts.get(key, {}))
            (log or self.instance.report_runless_asset_event)(event)
        last = done[-1:] if stored.findings.get(WHOLE) else stored.versions
        if months and done and months.keys().isdisjoint(last):
            self.show(asset, {done[-1]: {}}, draw=draw)

    def event(self, asset: str, key: str, details: Metadata) -> dg.AssetMaterialization:
        """The partition's materialization."""
        stored = self.stored(asset)
        state = str(stored.states[key])
        metadata = {"state": state} | findings_metadata(stored.named(key))
        metadata |= stored.metadata(key) | details
        if self.plan.settings.synthetic:
            metadata["data"] = "SYNTHETIC"
        why = None if key in stored.versions else f"No data: {state}."
        return dg.AssetMaterialization(asset, why, metadata, key or None, self._tags(asset, key))

    def latest(self, asset: str, keys: Collection[str]) -> dict[str, dg.EventLogRecord]:
        """Each partition's last materialization. That of `WHOLE` is the asset's last."""
        name, fetch = dg.AssetKey(asset), self.instance.fetch_materializations
        months = self.instance.get_latest_storage_id_by_partition(name, _MADE) if any(keys) else {}
        ids = [months[key] for key in keys if key in months]
        those = fetch(dg.AssetRecordsFilter(name, storage_ids=ids), len(ids)).records if ids else []
        last = fetch(name, 1).records if WHOLE in keys else []
        return {str(r.partition_key): r for r in those} | dict(zip([WHOLE], last, strict=False))

    def _due(self, asset: str, recorded: Collection[str]) -> list[str]:
        stored, (first, last) = self.stored(asset), self._reach
        known = {WHOLE, *stored.versions, *stored.findings, *recorded}
        return [key for key in stored.states if first <= key <= last or key in known]

    @cached_property
    def _reach(self) -> tuple[str, str]:
        """The first and the last month in which a monthly source has rows."""
        sources = (table for table in SOURCE_TABLES if table.name in PARTITIONED)
        months = sorted({month for table in sources for month in self.plan.store.receipts(table)})
        return (month_label(months[0]), month_label(months[-1])) if months else (WHOLE, WHOLE)

    def _shown(self, asset: str) -> dict[str, str]:
        """The version of each partition's last materialization."""
        if asset not in PARTITIONED:
            last = self.latest(asset, [WHOLE]).items()
            return {key: (r.event_log_entry.tags or {}).get(VERSION_TAG, "") for key, r in last}
        storage = self.instance.event_log_storage
        tags = storage.get_latest_tags_by_partition(dg.AssetKey(asset), _MADE, [_DATA_VERSION])
        return {key: each[_DATA_VERSION] for key, each in tags.items()}

    def _tried(self, asset: str) -> dict[str, dg.DagsterRun | None]:
        """The months that a run has asked for and not materialized, each with that run."""
        storage, run = self.instance.event_log_storage, cache(self.instance.get_run_by_id)
        find = storage.get_latest_asset_partition_materialization_attempts_without_materializations
        return {key: run(run_id) for key, (run_id, _) in find(dg.AssetKey(asset)).items()}

    def _charts(self, asset: str, keys: list[str], draw: bool) -> dict[str, Metadata]:
        """The last month's chart is drawn. A month that has not changed keeps the one it had."""
        if asset not in CHARTED or not keys:
            return {}
        shown = self._shown(asset)
        same = [key for key in keys if shown.get(key) == self.version(asset, key)]
        charts: dict[str, Metadata] = {
            key: {"chart": made.metadata["chart"]}
            for key, record in self.latest(asset, same).items()
            if (made := record.asset_materialization) and "chart" in made.metadata
        }
        if draw:
            charts[keys[-1]] = chart_metadata(self.plan, asset, parse_month(keys[-1]))
        return charts

    def _tags(self, asset: str, key: str) -> dict[str, str]:
        """The tags from which Dagster works out whether a partition is unsynced.

        It looks for a change in the same month of each parent, since an event that a tag names.
        The store knows better, since a result also reads earlier months. So the tag names no event
        if the month is up to date, and the first of all events if it is not.
        """
        version = self.version(asset, key)
        since = "1" if self.stored(asset).states[key] in PENDING else "NULL"
        tags = {_DATA_VERSION: version if key else FIXED_VERSION.value}
        tags |= {} if key else {VERSION_TAG: version}
        for parent in PARENTS[asset]:
            tags |= {
                "dagster/code_version": self._code.get(asset, FIXED_VERSION.value),
                "dagster/data_version_is_user_provided": "true",
                f"dagster/input_data_version/{parent}": FIXED_VERSION.value,
                f"dagster/input_event_pointer/{parent}": since,
            }
        return tags
