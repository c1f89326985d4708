"""Tells Dagster what the store holds, so that the UI shows the same months, in the same state.

Dagster calls a month unsynced when its asset's code version has changed, or when a parent's month
has a new data version. It learns both from the tags of a materialization, which it writes itself
only for a whole run. Here they are written for each month.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property

import dagster as dg

from assets.lineage import INBOX, PARENTS, RESULTS, code_versions, inputs_of
from assets.stored import Metadata, stored_assets
from resources.shown import materialized, record_shown, shown_digests, stored_digests
from solidez.core.digest import digest_of
from solidez.core.months import month_label
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.step import Step
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES
from solidez.version import __version__

INBOX_VERSION = dg.DataVersion("INITIAL")
"""Reading the inbox publishes every source, so none is older than it, and its version is fixed.

This is the version that Dagster assumes for an asset that has not run.
"""
Log = Callable[[dg.AssetMaterialization | dg.AssetObservation], object]


class Mirror:
    """Records the state of the store's months in Dagster.

    Make one after the last write to the store, and use it while holding the store's lock.
    `log` receives the events. By default they belong to no run.
    """

    def __init__(self, instance: dg.DagsterInstance, plan: Plan, log: Log | None = None) -> None:
        self.instance, self.plan = instance, plan
        self.stored = stored_assets(plan)
        self._log = log or instance.report_runless_asset_event
        self.months = [month_label(month) for month in plan.calendar]
        self._nodes: dict[str, Step | SourceTable] = {
            **{table.name: table for table in SOURCE_TABLES},
            **{step.name: step for step in plan.steps},
        }
        self._materialized = cache(lambda asset: materialized(instance, asset))
        self.made_from = cache(self._made_from)

    def behind(self, asset: str, keys: Iterable[str] | None = None) -> list[str]:
        """Those of the months, or of all, that Dagster does not show as they are stored."""
        stored, shown = self.stored[asset], shown_digests(self.instance, asset)
        return [
            key
            for key in (self.months if keys is None else keys)
            if (key in stored.versions and key not in self._materialized(asset))
            or (
                key in self.made_from(asset)
                and shown.get(key) != self._digest(asset, key)
                and stored.is_current(key)
            )
        ]

    def show(self, asset: str, months: Mapping[str, Metadata]) -> None:
        """Materialize the months that have data, with more metadata. Say why the rest have none."""
        if not months:
            return
        stored = self.stored[asset]
        with_data = [key for key in months if key in stored.versions]
        self.wipe_if_lost(asset)
        for parent in PARENTS[asset] if with_data else ():
            self.wipe_if_lost(parent)
            due = [k for k in self.behind(parent, with_data) if k in self.stored[parent].versions]
            self.show(parent, {key: {} for key in due})
        cursors = self._cursors(asset) if with_data else {}
        synthetic = {"data": "SYNTHETIC"} if self.plan.settings.synthetic else {}
        for key, details in months.items():
            if key in stored.versions:
                state = "already up to date" if stored.is_current(key) else State.OUT_OF_DATE.value
                metadata = stored.metadata(key) | {"state": state} | details | synthetic
                tags = self._tags(asset, key, cursors)
                self._log(dg.AssetMaterialization(asset, None, metadata, key, tags))
            else:
                why = stored.why_missing(key)
                self._log(dg.AssetObservation(asset, f"No data: {why}.", {"state": why}, key))
        self._materialized.cache_clear()
        digests = {key: self._digest(asset, key) for key in months if key in self.made_from(asset)}
        record_shown(self.instance, asset, digests, list(months))
        self.flag_out_of_date(asset, with_data)

    def unflagged(self, asset: str, keys: Iterable[str]) -> list[str]:
        """Those of the stored months that are out of date and not yet marked so in Dagster."""
        stored, shown = self.stored[asset], shown_digests(self.instance, asset)
        return [k for k in keys if shown.get(k) != State.OUT_OF_DATE and not stored.is_current(k)]

    def flag_out_of_date(self, asset: str, keys: Iterable[str]) -> None:
        """Have Dagster show as unsynced those of the stored months that are out of date."""
        due = self.unflagged(asset, keys)
        if not due:
            return
        # It differs from every earlier version, even if a change was undone and made again.
        tags = {"dagster/data_version": digest_of(self._cursors(asset))}
        description = f"What this month of {asset} was computed from has changed."
        for key in due:
            self._log(dg.AssetObservation(inputs_of(asset), description, partition=key, tags=tags))
        record_shown(self.instance, asset, dict.fromkeys(due, State.OUT_OF_DATE), due)

    def has_lost(self, asset: str) -> bool:
        """Whether Dagster shows a month, or a finding on one, that the store no longer has."""
        lost = self._materialized(asset).keys() - self.stored[asset].versions.keys()
        lost |= shown_digests(self.instance, asset).keys() - self.made_from(asset).keys()
        return not lost.isdisjoint(self.months)

    def wipe_if_lost(self, asset: str) -> None:
        """Have Dagster forget the asset's months, since it cannot forget just one."""
        if not self.has_lost(asset):
            return
        # Its children refer to events that will be deleted. Update them first, in case the process
        # is killed.
        for child in (name for name, parents in PARENTS.items() if asset in parents):
            shown = shown_digests(self.instance, child)
            in_sync = [key for key, digest in shown.items() if digest != State.OUT_OF_DATE]
            record_shown(self.instance, child, {}, in_sync)
        self.instance.wipe_assets([dg.AssetKey(asset)])
        record_shown(self.instance, asset, {}, list(shown_digests(self.instance, asset)))
        self._materialized.cache_clear()

    @cached_property
    def _code_versions(self) -> dict[str, str]:
        return code_versions(self.plan.settings)

    def _made_from(self, asset: str) -> dict[str, str]:
        """A result's fingerprints, or a source's rows and findings, by month."""
        node = self._nodes.get(asset)
        if node is None:
            return self.stored[asset].versions
        digests = stored_digests(self.plan.store, node, self.plan.settings.start)
        if isinstance(node, Step):
            return {key: digests.get(key, "") for key in self.stored[asset].versions}
        return digests

    def _digest(self, asset: str, key: str) -> str:
        """Changes whenever Dagster would no longer show the month as it is."""
        versions = [self.stored[name].versions.get(key) for name in (asset, *PARENTS[asset])]
        return digest_of(self.made_from(asset).get(key), versions, self._code_versions.get(asset))

    def _cursors(self, asset: str) -> dict[str, int]:
        """For each input, the event after which Dagster is to look for changes."""
        ids = {parent: list(self._materialized(parent).values()) for parent in PARENTS[asset]}
        if asset in RESULTS:
            latest = self.instance.fetch_observations(dg.AssetKey(inputs_of(asset)), 1).records
            ids[inputs_of(asset)] = [record.storage_id for record in latest]
        else:
            ids[INBOX] = []
        # With no event to start from, Dagster would not notice the first one.
        return {name: max(found, default=1) for name, found in ids.items()}

    def _tags(self, asset: str, key: str, cursors: Mapping[str, int]) -> dict[str, str]:
        inputs = {name: self.stored[name].versions.get(key, "NULL") for name in PARENTS[asset]}
        if asset in RESULTS:
            inputs[inputs_of(asset)] = self.made_from(asset)[key] or "NULL"
        else:
            inputs[INBOX] = INBOX_VERSION.value
        return {
            "dagster/code_version": self._code_versions.get(asset, __version__),
            "dagster/data_version": self.stored[asset].versions[key],
            "dagster/data_version_is_user_provided": "true",
            **{f"dagster/input_data_version/{name}": version for name, version in inputs.items()},
            **{f"dagster/input_event_pointer/{name}": str(at) for name, at in cursors.items()},
        }
