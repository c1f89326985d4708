"""Keeps a source table equal to what the inbox's valid rows add up to.

A table is always published whole, whichever months a run asks for, so that the history behind a
month is never shorter than the files allow. Only what has changed is validated and written again.
"""

import logging
from collections.abc import Iterator

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.code_digest import code_digest
from solidez.core.digest import digest_of
from solidez.core.months import month_label, parse_month
from solidez.core.progress import report_progress
from solidez.ingest.catalog import ANY_MONTH, Catalog, FileVersion
from solidez.ingest.changes import changes_to, describe_rows, removal
from solidez.ingest.findings import Severity
from solidez.ingest.journal import record_changes
from solidez.ingest.parsed import Doubtful, doubtful_rows
from solidez.ingest.periods import not_in_use
from solidez.ingest.precedence import claims
from solidez.ingest.pruning import Needed, drop_superseded
from solidez.ingest.reconcile import Reconciled, Validator, reconcile
from solidez.ingest.validation_log import Batch, ValidationLog
from solidez.store.receipt import Origin
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import LOANS

_log = logging.getLogger(__name__)
_ALL_MONTHS = "all"


class Publisher:
    """Publishes one source table.

    `context` is whatever else validation depends on. When it changes, the table is checked again.
    """

    def __init__(
        self, store: Store, catalog: Catalog, table: SourceTable, context: object = None
    ) -> None:
        self._store, self._catalog, self._table, self._context = store, catalog, table, context
        self.log = ValidationLog.load(catalog, table)
        self._batches = self._versions_by_batch()

    def is_current(self) -> bool:
        """Whether there is nothing to do."""
        same_batches = self._batches.keys() == self.log.batches.keys()
        return same_batches and not self._stale() and not self._orphans()

    def publish(self, validate: Validator, *, force: bool = False) -> None:
        """Bring the table up to date. The caller holds the store's lock."""
        self._drop_damaged_versions(validate)
        if self.is_current() and not force:
            return
        stale = list(self._batches) if force else self._stale()
        self._record_months_that_go()
        needed: Needed = set()
        for done, name in enumerate(stale):
            report_progress(self._table.name, done, len(stale))
            self.log.batches[name] = self._publish_batch(name, validate, needed)
        report_progress(self._table.name, len(stale), len(stale))
        self.log.batches = {name: self.log.batches[name] for name in self._batches}
        for month in self._orphans():
            self._store.remove(self._table, month)
        self._drop_superseded_versions(stale, needed)
        self.log.save(self._catalog, self._table)

    def _versions_by_batch(self) -> dict[str, list[FileVersion]]:
        """Record-level tables are large, and their rules span no months: a month is a batch."""
        ranked = [claim.version for claim in claims(self._catalog.versions, self._table.name)]
        if not self._table.confidential:
            return {_ALL_MONTHS: ranked} if ranked else {}
        months = [set(version.months[self._table.name]) for version in ranked]
        return {
            name: [v for v, own in zip(ranked, months, strict=True) if own & {name, ANY_MONTH}]
            for name in sorted(set().union(*months) - {ANY_MONTH})
        }

    def _fingerprint(self, name: str) -> str:
        versions = [
            (v.id, v.file, "newest" if self._is_newest(v) else v.kept) for v in self._batches[name]
        ]
        return digest_of(versions, self._context, code_digest(__name__))

    def _is_newest(self, version: FileVersion) -> bool:
        return not self._catalog.age(version)

    def _stored_months(self, name: str) -> list[pd.Timestamp]:
        return [
            m for m in self._store.receipts(self._table) if name in (_ALL_MONTHS, month_label(m))
        ]

    def _record_months_that_go(self) -> None:
        """Those of no batch. Each batch records what it removes from its own months."""
        receipts = self._store.receipts(self._table)
        going = [month for month in receipts if month_label(month) not in self._batches]
        if going and _ALL_MONTHS not in self._batches:
            count = sum(receipts[month].rows for month in going)
            rows = describe_rows(self._table, count, map(month_label, going))
            record_changes(self._store.folder, [removal(rows)])

    def _stale(self) -> list[str]:
        receipts = self._store.receipts(self._table)
        stored = {month_label(m): r.digest for m, r in receipts.items() if r.has_checksum}
        return [
            name
            for name in self._batches
            if (batch := self.log.batches.get(name)) is None
            or batch.fingerprint != self._fingerprint(name)
            or not batch.digests.items() <= stored.items()
        ]

    def _orphans(self) -> list[pd.Timestamp]:
        """Stored months that no file gives rows to any more."""
        kept = {label for batch in self.log.batches.values() for label in batch.digests}
        stored = [*self._store.receipts(self._table), *self._store.damaged(self._table)]
        return [month for month in stored if month_label(month) not in kept]

    def _drop_damaged_versions(self, validate: Validator) -> None:
        """The scan could not read these again. Stop, unless the table has no need of them."""
        lost = [rows for rows in doubtful_rows(self._catalog) if rows.table == self._table]
        for rows in lost:
            if self._is_newest(rows.version):
                raise rows.refusal()
        for name, versions in self._batches.items():
            if here := [rows for rows in lost if any(rows.version is v for v in versions)]:
                self._require_unneeded(name, here, validate)
        for rows in lost:
            del rows.version.months[self._table.name]
            self._catalog.save()
            self._batches = self._versions_by_batch()
            rows.path.unlink(missing_ok=True)
            _log.warning("%s was damaged, and is no longer needed.", rows.path)

    def _require_unneeded(self, name: str, lost: list[Doubtful], validate: Validator) -> None:
        """An earlier version is needed where the file's rows are rejected, or it lacks periods."""
        sound = [v for v in self._batches[name] if all(v is not rows.version for rows in lost)]
        findings = self._reconcile(name, sound, validate).findings if sound else []
        rejected = {(f.file, f.month) for f in findings if f.severity is Severity.ERROR}
        for rows in lost:
            version = rows.version
            labels = version.months[self._table.name]
            if any((version.file, label) in rejected for label in labels):
                raise rows.refusal()
            if version.kept and self._loses_periods(name, version, reconciled=bool(sound)):
                raise rows.refusal()

    def _loses_periods(self, name: str, version: FileVersion, *, reconciled: bool) -> bool:
        """Whether the months that it gave rows to have one that the other versions lack."""
        receipts = self._store.receipts(self._table)
        stored = self._stored_months(name)
        given = [m for m in stored if version.sha256 in receipts[m].origin.files.values()]
        if not (given and reconciled):
            return bool(given)
        self._store.relation(self._table, given).create_view("before")
        lacking = f"FROM before {not_in_use(self._table)} LIMIT 1"
        return bool(self._store.connection.execute(lacking).fetchall())

    def _reconcile(self, name: str, versions: list[FileVersion], validate: Validator) -> Reconciled:
        month = None if name == _ALL_MONTHS else parse_month(name)
        return reconcile(self._store, self._catalog, self._table, versions, month, validate)

    def _reconcile_newest_first(
        self, name: str, validate: Validator
    ) -> tuple[list[FileVersion], Reconciled]:
        """Loans are many. If the files have the month and no overlap, earlier versions add nothing.

        The other tables always load them: a balance sheet's unit is judged against them.
        """
        versions = self._batches[name]
        newest = list(filter(self._is_newest, versions))
        covered = {v.file for v in newest if name in v.months[self._table.name]}
        earlier = [v for v in versions if not self._is_newest(v)]
        if self._table == LOANS and earlier and all(v.file in covered for v in earlier):
            outcome = self._reconcile(name, newest, validate)
            overlap = self._store.connection.execute("FROM overlap LIMIT 1").fetchall()
            if not overlap and not any(f.severity is Severity.ERROR for f in outcome.findings):
                return newest, outcome
        return versions, self._reconcile(name, versions, validate)

    def _publish_batch(self, name: str, validate: Validator, needed: Needed) -> Batch:
        month = None if name == _ALL_MONTHS else parse_month(name)
        store, table = self._store, self._table
        versions, outcome = self._reconcile_newest_first(name, validate)
        needed.update((id(versions[rank]), label) for rank, label in outcome.needed)
        changes = changes_to(
            store, self._catalog, table, self._stored_months(name), outcome.derived
        )
        record_changes(store.folder, changes)
        digests = {}
        for when, rows in self._accepted(month):
            store.write(table, when, rows, Origin(outcome.files[month_label(when)]))
            digests[month_label(when)] = store.receipts(table)[when].digest
        fingerprint = self._fingerprint(name)
        return Batch(fingerprint=fingerprint, digests=digests, findings=outcome.findings)

    def _accepted(
        self, month: pd.Timestamp | None
    ) -> Iterator[tuple[pd.Timestamp, pa.Table | duckdb.DuckDBPyRelation]]:
        accepted = self._store.connection.view("accepted")
        if month is None:
            rows = accepted.to_arrow_table()
            rows, start = rows.sort_by("_month"), 0
            for each in pc.value_counts(rows["_month"]).to_pylist():
                yield pd.Timestamp(each["values"]), rows.slice(start, each["counts"])
                start += each["counts"]
        elif accepted.limit(1).fetchall():
            yield month, accepted

    def _drop_superseded_versions(self, published: list[str], needed: Needed) -> None:
        rejected = {f.file for f in self.log.findings if f.severity is Severity.ERROR}
        judged = None if len(published) == len(self._batches) else published
        drop_superseded(self._catalog, self._table.name, needed, judged, rejected)
        # What was dropped gave no rows, so every batch is still up to date.
        self._batches = self._versions_by_batch()
        self.log.batches = {
            name: self.log.batches[name].model_copy(update={"fingerprint": self._fingerprint(name)})
            for name in self._batches
        }
