"""What a month's report may show: up-to-date results, and nothing after the month."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from solidez.core.entities import SYSTEM, is_bank
from solidez.core.names import entity_names
from solidez.ingest.catalog import Catalog
from solidez.pipeline.accounts import Accounts
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.records import finding_frames
from solidez.settings import Settings
from solidez.tables.declaration import Table
from solidez.tables.soundness import ATTENTION
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, PRICES, SOURCE_TABLES


@dataclass(frozen=True)
class Progress:
    """The state of a step in the report's month."""

    step: str
    group: str
    tables: tuple[Table, ...]
    state: State
    waiting_for: tuple[str, ...] = ()
    """The inputs that it lacks, in English. Empty before its group's first month."""
    on_request: bool = False


@dataclass(frozen=True, eq=False)
class ReportData:
    """The tables that a month's report may show. `load_report_data` makes one from the store.

    A section reads rows with `now`, `at` and `history`. They return only up-to-date results, and
    nothing after `month`. Each frame is read once, and each call returns a copy.

    Parameters
    ----------
    month : Timestamp
        The first day of the report's month.
    settings : Settings
        Use them for limits and other numbers. Show no text from them, because it may name an
        entity.
    tables : tuple of Table
        The result tables that are not confidential.
    stored : mapping of Table to sequence of Timestamp
        For each result or source table, the months that may be shown, in order.
    read : callable
        Takes a table and months, and returns their rows.
    progress : tuple of Progress, optional
        The state of each step in the month.
    findings : mapping of Table to DataFrame, optional
        The tables `rejections` and `warnings`: the rows up to the month, and those on whole files.
    anonymous : bool, default False
        Whether the page and the workbook are written from the `release_of` these tables.
    link : tuple of Timestamp and str, optional
        The month and the file name of the other page that this one links to.
    bases : mapping of Timestamp to Timestamp or None, optional
        The `base` of some months, for data that lacks the sources from which it is found.
    unreviewed : sequence of Timestamp, optional
        The earlier months whose `attention` is out of date or not run yet.
    """

    month: pd.Timestamp
    settings: Settings
    tables: tuple[Table, ...]
    stored: Mapping[Table, Sequence[pd.Timestamp]]
    read: Callable[[Table, Sequence[pd.Timestamp]], pd.DataFrame]
    progress: tuple[Progress, ...] = ()
    findings: Mapping[Table, pd.DataFrame] = field(default_factory=dict)
    anonymous: bool = False
    link: tuple[pd.Timestamp, str] | None = None
    bases: Mapping[pd.Timestamp, pd.Timestamp | None] = field(default_factory=dict)
    unreviewed: Sequence[pd.Timestamp] = ()
    _frames: dict[tuple[Table, tuple[pd.Timestamp, ...]], pd.DataFrame] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def synthetic(self) -> bool:
        """Whether the data is invented."""
        return self.settings.synthetic

    @cached_property
    def accounts(self) -> Accounts:
        """Which months, up to the report's, have the entities' income and provisions."""
        return Accounts(lambda table, m: self._frame(table, list(m)), self.months(BALANCE_SHEETS))

    @cached_property
    def base(self) -> pd.Timestamp | None:
        """The one earlier month with which every change is measured. It has some results.

        For a month that can be judged, it is the previous such month. Otherwise it is the latest
        that shares this month's balance sheets, then its loan book, and then its prices.
        """
        if self.month in self.bases:
            return self.bases[self.month]
        earlier = {m for table in self.tables for m in self.months(table) if m < self.month}
        if self.accounts.can_be_judged(self.month) and (m := self.accounts.last_judged(earlier)):
            return m
        sources = [set(self.months(table)) for table in (BALANCE_SHEETS, LOAN_BOOK, PRICES)]
        own = [months for months in sources if self.month in months]
        return max(earlier, key=lambda m: ([m in months for months in own], m), default=None)

    def months(self, table: Table) -> list[pd.Timestamp]:
        """The months in which the table has rows to show."""
        return [month for month in self.stored.get(table, ()) if month <= self.month]

    def at(self, table: Table, month: pd.Timestamp | None) -> pd.DataFrame:
        """A month's rows. Empty, with the table's columns, if there are none."""
        return self._frame(table, [m for m in self.months(table) if m == month])

    def now(self, table: Table) -> pd.DataFrame:
        """The rows of the report's month."""
        return self.at(table, self.month)

    def history(self, table: Table) -> pd.DataFrame:
        """The rows of every month up to the report's."""
        return self._frame(table, self.months(table))

    def as_of(self, month: pd.Timestamp) -> "ReportData":
        """The same tables, seen from an earlier month."""
        return replace(self, month=month, progress=(), findings={})

    def banks_in(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of banks, without other lenders and the system."""
        return rows[rows["bank"].map(is_bank).astype(bool)]

    def name(self, bank: str) -> str:
        """The bank's latest name in the files, else Solidez's name for it, else its id."""
        return self._names.get(bank, bank)

    @cached_property
    def _names(self) -> dict[str, str]:
        sheets = self.history(BALANCE_SHEETS)
        named = sheets[sheets["bank"] != SYSTEM].dropna(subset="name")
        given = dict(zip(named["bank"], named["name"], strict=True))
        return entity_names(given, {*sheets["bank"], *self.now(LOAN_BOOK)["bank"]})

    def _frame(self, table: Table, months: list[pd.Timestamp]) -> pd.DataFrame:
        key = (table, tuple(months))
        if key not in self._frames:
            self._frames[key] = self.read(table, months)
        return self._frames[key].copy()


def load_report_data(plan: Plan, month: pd.Timestamp, *, anonymous: bool) -> ReportData:
    """The report's view of the store. Use it while the plan's store is open."""
    producers = {t: step for step in plan.steps for t in step.writes if not t.confidential}
    shown = [*producers, *(table for table in SOURCE_TABLES if not table.confidential)]
    stored = {
        table: [
            m
            for m, receipt in sorted(plan.store.receipts(table).items())
            if m <= month
            and receipt.rows
            and (table not in producers or plan.state(producers[table], m) is State.DONE)
        ]
        for table in shown
    }
    progress = tuple(
        Progress(
            step.name,
            step.group,
            step.writes,
            plan.state(step, month),
            tuple(plan.waiting_for(step, month)) if month in plan.months(step) else (),
            step.on_request,
        )
        for step in plan.steps
    )
    findings = {
        table: rows[~(rows["month"] > month)]
        for table, rows in finding_frames(Catalog(plan.store.folder)).items()
    }
    earlier = [m for m in plan.calendar if m < month]
    unreviewed = plan.pending(producers[ATTENTION], earlier) if ATTENTION in producers else []
    return ReportData(
        month,
        plan.settings,
        tuple(producers),
        stored,
        plan.store.read,
        progress,
        findings,
        anonymous,
        unreviewed=unreviewed,
    )
