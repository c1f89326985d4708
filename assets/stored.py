"""What the store holds of each monthly asset, partition by partition."""

from abc import ABC, abstractmethod
from collections import defaultdict
from functools import cached_property
from typing import Any

import dagster as dg
import pandas as pd

from assets.describe import month_metadata
from solidez.core.digest import digest_of
from solidez.core.months import month_label, parse_month
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.standing import standing
from solidez.pipeline.step import Step
from solidez.project import Project
from solidez.report.editions import REPORT, Choice, Edition, ReportFiles
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES

Metadata = dict[str, Any]


class StoredAsset(ABC):
    """An asset's partitions, by key."""

    @property
    @abstractmethod
    def versions(self) -> dict[str, str]:
        """The data version of each partition that has data. It changes when the data does."""

    @abstractmethod
    def metadata(self, key: str) -> Metadata:
        """What the UI shows of a partition that has data."""

    @abstractmethod
    def why_missing(self, key: str) -> str:
        """Why a partition has none."""

    def is_current(self, key: str) -> bool:
        """Whether a partition's data is what a run would make now."""
        return True

    def standings(self) -> list[tuple[pd.Timestamp, str]]:
        """For a result, its months and their states, as `solidez status` gives them."""
        return []


class _Source(StoredAsset):
    def __init__(self, plan: Plan, table: SourceTable) -> None:
        self._plan, self._table = plan, table

    @cached_property
    def _months(self) -> dict[str, list[pd.Timestamp]]:
        """The months in each partition. The first one also has all the earlier history."""
        months, calendar = defaultdict(list), set(self._plan.calendar)
        for month in sorted(self._plan.store.receipts(self._table)):
            if (partition := max(month, self._plan.settings.start)) in calendar:
                months[month_label(partition)].append(month)
        return months

    @cached_property
    def versions(self) -> dict[str, str]:
        receipts = self._plan.store.receipts(self._table)
        return {
            key: digest_of([receipts[month].digest for month in months])
            for key, months in self._months.items()
        }

    def metadata(self, key: str) -> Metadata:
        return month_metadata(self._plan.store, [self._table], self._months[key])

    def why_missing(self, key: str) -> str:
        return f"waiting for {self._table.unlocked_by}: no valid row is dated in this month"


class _Result(StoredAsset):
    def __init__(self, plan: Plan, step: Step) -> None:
        self._plan, self._step = plan, step

    @cached_property
    def versions(self) -> dict[str, str]:
        store, tables = self._plan.store, self._step.writes
        receipts = [store.receipts(table) for table in tables]
        # A damaged month is out of date, not lost.
        held = set().union(*receipts, *map(store.damaged, tables))
        return {
            month_label(month): digest_of(
                [each[month].digest for each in receipts if month in each]
            )
            for month in self._plan.months(self._step)
            if month in held
        }

    def metadata(self, key: str) -> Metadata:
        return month_metadata(self._plan.store, self._step.writes, [parse_month(key)])

    def why_missing(self, key: str) -> str:
        return standing(self._plan, self._step, parse_month(key))

    def is_current(self, key: str) -> bool:
        return self._plan.state(self._step, parse_month(key)) is State.DONE

    def standings(self) -> list[tuple[pd.Timestamp, str]]:
        return [(m, standing(self._plan, self._step, m)) for m in self._plan.months(self._step)]


class _Reports(StoredAsset):
    def __init__(self, reports: ReportFiles) -> None:
        self._reports = reports

    @cached_property
    def _editions(self) -> dict[str, list[Edition]]:
        editions = defaultdict(list)
        for edition in self._reports.existing(self._reports.plan.calendar):
            editions[month_label(edition.month)].append(edition)
        return editions

    @cached_property
    def versions(self) -> dict[str, str]:
        files = {key: map(self._reports.seal, editions) for key, editions in self._editions.items()}
        return {
            key: digest_of([path.read_bytes().hex() for path in paths if path.is_file()])
            for key, paths in files.items()
        }

    def metadata(self, key: str) -> Metadata:
        return {
            path.name: dg.MetadataValue.path(path)
            for edition in self._editions[key]
            for path in (self._reports.page(edition), self._reports.workbook(edition))
        }

    def why_missing(self, key: str) -> str:
        return "not written: the month has no results, or the run did not ask for it"

    def is_current(self, key: str) -> bool:
        return all(self._reports.state(edition) is State.DONE for edition in self._editions[key])

    def standings(self) -> list[tuple[pd.Timestamp, str]]:
        wanted = self._reports.wanted(self._reports.plan.calendar, Choice(open_ended=True))
        return [(edition.month, self._reports.state(edition)) for edition in wanted]


def report_files_of(plan: Plan) -> ReportFiles:
    """The reports of the plan's project."""
    return ReportFiles(Project(plan.store.folder.parent), plan)


def stored_assets(plan: Plan) -> dict[str, StoredAsset]:
    """The monthly assets by name. Each is read when first asked, and does not see later writes."""
    return {
        **{table.name: _Source(plan, table) for table in SOURCE_TABLES},
        **{step.name: _Result(plan, step) for step in plan.steps},
        REPORT: _Reports(report_files_of(plan)),
    }
