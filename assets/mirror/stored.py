"""What the store holds of each asset, partition by partition."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import dagster as dg
import pandas as pd

from assets.describe import file_links, inbox_metadata, month_metadata
from assets.lineage import INBOX, PARTITIONED
from solidez.core.digest import digest_of
from solidez.core.months import month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.validation_log import ValidationLog
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.standing import standing
from solidez.pipeline.step import Step
from solidez.project import Project
from solidez.report.editions import REPORT, Choice, Edition, ReportFiles
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES

Metadata = dict[str, Any]
WHOLE = ""
"""In place of a month's key: all the months, or an asset that has no partitions."""


class StoredAsset:
    """An asset's partitions, by key. It reads when first asked, and does not see later writes."""

    versions: dict[str, str]
    """A digest of each partition that has data."""
    states: dict[str, str]
    """Each partition's state, in the words of `solidez status`."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.project = plan, Project(plan.store.folder.parent)

    @cached_property
    def findings(self) -> dict[str, list[Finding]]:
        """What validation found in each partition, and in all of them."""
        return {}

    def named(self, key: str) -> list[Finding]:
        """The findings whose files a partition names. The last with data names them all."""
        return self.findings.get(WHOLE if key == max(self.versions, default=key) else key, [])

    def metadata(self, key: str) -> Metadata:
        """What the UI shows of a partition."""
        raise NotImplementedError


class _Inbox(StoredAsset):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._catalog = catalog = Catalog(plan.store.folder)
        self.versions = {WHOLE: digest_of({n: e.reading for n, e in catalog.entries.items()})}
        self.states = {WHOLE: State.DONE}

    @cached_property
    def findings(self) -> dict[str, list[Finding]]:
        return {WHOLE: self._catalog.findings()}

    def metadata(self, key: str) -> Metadata:
        return inbox_metadata(self.project, self._catalog)


class _Source(StoredAsset):
    """The first partition has all earlier months. The last with data has the later findings."""

    def __init__(self, plan: Plan, table: SourceTable) -> None:
        super().__init__(plan)
        self._table, receipts = table, plan.store.receipts(table)
        self._keys = [*map(month_label, plan.calendar)] if table.name in PARTITIONED else [WHOLE]
        self._months: dict[str, list[pd.Timestamp]] = defaultdict(list)
        for month in sorted(receipts):
            key = month_label(max(month, plan.settings.start))
            self._months[key if table.name in PARTITIONED else WHOLE].append(month)
        self.versions = {
            key: digest_of([receipts[month].digest for month in self._months[key]])
            for key in self._keys
            if key in self._months
        }
        self.states = {key: self._state(key) for key in self._keys}

    @cached_property
    def findings(self) -> dict[str, list[Finding]]:
        found = ValidationLog.load(Catalog(self.plan.store.folder), self._table).findings
        by_key: dict[str, list[Finding]] = defaultdict(list)
        last = max(self.versions or self._keys, default=WHOLE)
        for finding in found if self._keys else ():
            key = max(finding.month, self._keys[0])
            by_key[key if key <= self._keys[-1] else last].append(finding)
        return dict(by_key) | {WHOLE: found}

    def metadata(self, key: str) -> Metadata:
        return month_metadata(self.plan.store, [self._table], self._months[key])

    def _state(self, key: str) -> str:
        if key in self.versions:
            return State.DONE
        if any(finding.severity is Severity.ERROR for finding in self.findings.get(key, ())):
            return f"{State.WAITING} for valid rows: all were rejected"
        return f"{State.WAITING} for {self._table.unlocked_by}" if key else "no file has any"


class _Result(StoredAsset):
    def __init__(self, plan: Plan, step: Step) -> None:
        super().__init__(plan)
        self._step = step
        receipts = [plan.store.receipts(table) for table in step.writes]
        # A damaged month is out of date, not empty.
        held = set().union(*receipts, *map(plan.store.damaged, step.writes))
        self.versions = {
            month_label(m): digest_of(
                [(r[m].digest, r[m].origin.fingerprint) for r in receipts if m in r]
            )
            for m in held.intersection(plan.months(step))
        }
        self.states = {month_label(m): standing(plan, step, m) for m in plan.calendar}

    def metadata(self, key: str) -> Metadata:
        months = [parse_month(key)] if key in self.versions else []
        return month_metadata(self.plan.store, self._step.writes, months)


class _Reports(StoredAsset):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._reports = reports = ReportFiles(self.project, plan)
        self._editions: dict[str, list[Edition]] = defaultdict(list)
        for edition in reports.existing(plan.calendar):
            self._editions[month_label(edition.month)].append(edition)
        self.versions = {
            key: digest_of([p.read_bytes().hex() for p in map(reports.seal, each) if p.is_file()])
            for key, each in self._editions.items()
        }
        unwritten = "no report: a run writes only its last months that have results"
        self.states = dict.fromkeys(map(month_label, plan.calendar), unwritten)
        wanted = reports.wanted(plan.calendar, Choice(open_ended=True))
        states = [(month_label(edition.month), reports.state(edition)) for edition in wanted]
        self.states |= sorted(states, key=lambda month: month[1].pending)

    def metadata(self, key: str) -> Metadata:
        files = (self._reports.page, self._reports.workbook)
        links = file_links(*(file(edition) for edition in self._editions[key] for file in files))
        return links | {"folder": dg.MetadataValue.path(self.project.reports)}


def stored_asset(plan: Plan, name: str) -> StoredAsset:
    """What the store holds of the inbox, a source, a step or the report."""
    if name in (INBOX, REPORT):
        return _Inbox(plan) if name == INBOX else _Reports(plan)
    if step := next((step for step in plan.steps if step.name == name), None):
        return _Result(plan, step)
    return _Source(plan, next(table for table in SOURCE_TABLES if table.name == name))
