"""Which months of which steps are done, out of date, or waiting for input."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from enum import StrEnum
from functools import cache, cached_property
from itertools import accumulate, takewhile

import pandas as pd

from solidez.core.digest import digest_of
from solidez.core.months import last_complete_month, month_range
from solidez.pipeline.accounts import FULL_ACCOUNTS, Accounts
from solidez.pipeline.step import Step, Window
from solidez.settings import Settings
from solidez.store.receipt import Origin
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable, Table
from solidez.tables.sources import BALANCE_SHEETS


class State(StrEnum):
    """Whether a month of a step is done, out of date, not run yet or waiting."""

    DONE = "done"
    OUT_OF_DATE = "out of date"
    MISSING = "not run yet"
    WAITING = "waiting"

    @property
    def pending(self) -> bool:
        """Whether a run has work to do."""
        return self in (State.OUT_OF_DATE, State.MISSING)


class Plan:
    """Finds the state of each month of each step. It computes and writes nothing.

    A stored month is done if its fingerprint matches the present inputs, settings and code, and
    the results that it reads are done too. The answers are cached: call `forget_states` after
    writing results, and make a new plan after the sources change.

    Parameters
    ----------
    steps : sequence of Step
        Each one must come after the steps whose results it reads, as `in_order` returns them.
    store : Store
        From `reading` or `writing`.
    settings : Settings
        The project's settings.

    Attributes
    ----------
    calendar : list of Timestamp
        The months from the project's first month to the last complete month.
    producers : dict of Table to Step
        The step that writes each result.
    """

    def __init__(self, steps: Sequence[Step], store: Store, settings: Settings) -> None:
        self.steps = steps
        self.store = store
        self.settings = settings
        self.calendar = month_range(settings.start, last_complete_month())
        self.producers = {table: step for step in steps for table in step.writes}
        # Read now: if the code changes during the run, old results must not get the new version.
        self._code = {step: step.code_version for step in steps}
        self._ready: dict[Step, set[pd.Timestamp]] = {}
        self._states: dict[tuple[Step, pd.Timestamp], State] = {}
        self._settings = cache(lambda step: digest_of(settings.values(step.settings)))
        # Each month reads its whole history. Without these caches, the cost would be quadratic.
        self._available = cache(lambda table: sorted(self._with_data(table)))
        self._running_digests = cache(self._digests_so_far)
        self._done_count = cache(self._leading_done)

    @cached_property
    def accounts(self) -> Accounts:
        """Which months have the entities' income and provisions."""
        return Accounts(self.store.read, self.store.receipts(BALANCE_SHEETS))

    def months(self, step: Step) -> list[pd.Timestamp]:
        """The months that the step is meant to have results for."""
        first = self.settings.start_of(step.group)
        return [month for month in self.calendar if month >= first]

    def ready(self, step: Step) -> set[pd.Timestamp]:
        """The months for which the step has the inputs that it needs."""
        if step not in self._ready:
            self._ready[step] = {m for m in self.months(step) if not self._unmet(step, m)}
        return self._ready[step]

    def visible(self, window: Window, month: pd.Timestamp) -> list[pd.Timestamp]:
        """The months in a window that have data, or will once their own step has run."""
        if window.lags is None:
            months = self._available(window.table)
            return months if window.timeless else months[: bisect_right(months, month)]
        return window.select(month, self._with_data(window.table))

    def waiting_for(self, step: Step, month: pd.Timestamp) -> list[str]:
        """All the inputs that the month is waiting for, in words for a user."""
        wanted, unmet = [], self._unmet(step, month)
        for need in unmet:
            words = list(dict.fromkeys(each for w in need for each in self._unlock(w, month)))
            wanted += [" or ".join(words)] if len(need) > 1 else words
        if unmet and self.accounts.are_too_bare(step.writes[0], month, self.settings):
            wanted.append(FULL_ACCOUNTS)
        return list(dict.fromkeys(filter(None, wanted)))

    def upstream(self, step: Step, month: pd.Timestamp) -> list[tuple[Step, pd.Timestamp]]:
        """The results that the month is computed from."""
        return [
            (self.producers[window.table], seen)
            for window in step.reads
            if window.table in self.producers
            for seen in self.visible(window, month)
        ]

    def state(self, step: Step, month: pd.Timestamp) -> State:
        """Whether the month is done, out of date, not run yet or waiting."""
        if (step, month) not in self._states:
            self._states[step, month] = self._state(step, month)
        return self._states[step, month]

    def pending(self, step: Step, months: Iterable[pd.Timestamp]) -> list[pd.Timestamp]:
        """Those of the months that a run has work to do for."""
        return [month for month in months if self.state(step, month).pending]

    def out_of_date(self, step: Step, months: Iterable[pd.Timestamp]) -> list[pd.Timestamp]:
        """Those of the months that are stored, and that a run would compute again."""
        return [month for month in months if self.state(step, month) is State.OUT_OF_DATE]

    def forget_states(self) -> None:
        """Clear the cached states. Call it after writing results."""
        self._states.clear()
        self._running_digests.cache_clear()
        self._done_count.cache_clear()

    def origin(self, step: Step, month: pd.Timestamp) -> Origin:
        """What the month would be made from, if it were computed now."""
        files: dict[str, str] = {}
        for window in step.reads:
            receipts = self.store.receipts(window.table)
            for seen in self.visible(window, month):
                files |= receipts[seen].origin.files
        return Origin(files, self._fingerprint(step, month), self.settings.values(step.settings))

    def _state(self, step: Step, month: pd.Timestamp) -> State:
        if any(month in self.store.damaged(table) for table in step.writes):
            return State.OUT_OF_DATE
        stored = [self.store.receipts(table).get(month) for table in step.writes]
        if month not in self.ready(step):
            return State.OUT_OF_DATE if any(stored) else State.WAITING
        if not any(stored):
            return State.MISSING
        if not all(self._is_done(window, month) for window in step.reads):
            return State.OUT_OF_DATE
        fingerprint = self._fingerprint(step, month)
        current = all(r and r.has_checksum and r.origin.fingerprint == fingerprint for r in stored)
        return State.DONE if current else State.OUT_OF_DATE

    def _fingerprint(self, step: Step, month: pd.Timestamp) -> str:
        # Digests of rows, not of files: a restated file redoes only the months that it changes.
        inputs = sorted(f"{w.table.name} {self._digest(w, month)}" for w in step.reads)
        return digest_of(" ".join([*inputs, self._settings(step), self._code[step]]))

    def _digest(self, window: Window, month: pd.Timestamp) -> str:
        months = self.visible(window, month)
        if window.lags is None:
            return self._running_digests(window.table)[len(months)]
        return ",".join(self.store.receipts(window.table)[seen].digest for seen in months)

    def _is_done(self, window: Window, month: pd.Timestamp) -> bool:
        """Whether every result in the window is up to date."""
        if (producer := self.producers.get(window.table)) is None:
            return True
        months = self.visible(window, month)
        if window.lags is None:
            return len(months) <= self._done_count(window.table)
        return all(self.state(producer, seen) is State.DONE for seen in months)

    def _with_data(self, table: Table) -> Collection[pd.Timestamp]:
        producer = self.producers.get(table)
        return self.ready(producer) if producer else self.store.receipts(table)

    def _digests_so_far(self, table: Table) -> list[str]:
        """Item n covers the table's first n months. It ends at the first that is not stored."""
        receipts = self.store.receipts(table)
        stored = takewhile(receipts.__contains__, self._available(table))
        return list(accumulate((receipts[m].digest for m in stored), digest_of, initial=""))

    def _leading_done(self, table: Table) -> int:
        """How many of a result's months are up to date before the first that is not."""
        step = self.producers[table]
        done = takewhile(lambda m: self.state(step, m) is State.DONE, self._available(table))
        return len(list(done))

    def _unmet(self, step: Step, month: pd.Timestamp) -> list[tuple[Window, ...]]:
        return [need for need in step.needs if not any(self.visible(w, month) for w in need)]

    def _unlock(self, window: Window, month: pd.Timestamp) -> list[str]:
        table: Table = window.table
        if isinstance(table, SourceTable):
            earlier = window.lags and 0 not in window.lags and self.store.receipts(table)
            when = f" of {min(window.lags or ())} months before" if earlier else ""
            return [table.unlocked_by + when]
        return self.waiting_for(self.producers[table], month)
