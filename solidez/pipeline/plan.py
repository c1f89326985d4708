"""Which months of which steps are done, out of date, or waiting for input."""

from collections.abc import Iterable, Sequence
from enum import StrEnum

import pandas as pd

from solidez.core.digest import digest_of
from solidez.core.months import last_complete_month, month_range
from solidez.pipeline.step import Step, Window
from solidez.settings import Settings
from solidez.store.receipt import Origin
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable, Table


class State(StrEnum):
    """Where a month of a step stands."""

    DONE = "done"
    OUT_OF_DATE = "out of date"
    MISSING = "not run yet"
    WAITING = "waiting"

    @property
    def pending(self) -> bool:
        """Whether a run has work to do."""
        return self in (State.OUT_OF_DATE, State.MISSING)


class Plan:
    """Compares what is stored with what the inputs, settings and code would give.

    `steps` come in an order in which each follows those that it reads.
    """

    def __init__(self, steps: Sequence[Step], store: Store, settings: Settings) -> None:
        self.steps = steps
        self.store = store
        self.settings = settings
        self.calendar = month_range(settings.start, last_complete_month())
        self._producers = {table: step for step in steps for table in step.writes}
        # Read before any model runs: code replaced in mid-run must not vouch for what ran before.
        self._code = {step: step.code_version for step in steps}
        self._ready: dict[Step, set[pd.Timestamp]] = {}
        self._visible: dict[tuple[Window, pd.Timestamp], list[pd.Timestamp]] = {}
        self._states: dict[tuple[Step, pd.Timestamp], State] = {}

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
        producer = self._producers.get(window.table)
        available = self.ready(producer) if producer else self.store.receipts(window.table)
        if (window, month) not in self._visible:
            self._visible[window, month] = window.select(month, available)
        return self._visible[window, month]

    def waiting_for(self, step: Step, month: pd.Timestamp) -> list[str]:
        """The inputs that would unlock the month, in words for a user."""
        wanted = [
            " or ".join(dict.fromkeys(words for w in need for words in self._unlock(w, month)))
            if len(need) > 1
            else " and ".join(self._unlock(need[0], month))
            for need in self._unmet(step, month)
        ]
        return list(dict.fromkeys(filter(None, wanted)))

    def upstream(self, step: Step, month: pd.Timestamp) -> list[tuple[Step, pd.Timestamp]]:
        """The results that the month is computed from."""
        return [
            (self._producers[window.table], seen)
            for window in step.reads
            if window.table in self._producers
            for seen in self.visible(window, month)
        ]

    def state(self, step: Step, month: pd.Timestamp) -> State:
        """Where the month stands."""
        if (step, month) not in self._states:
            self._states[step, month] = self._state(step, month)
        return self._states[step, month]

    def pending(self, step: Step, months: Iterable[pd.Timestamp]) -> list[pd.Timestamp]:
        """Those of the months that a run has work to do for."""
        return [month for month in months if self.state(step, month).pending]

    def forget_states(self) -> None:
        """Call after writing results."""
        self._states.clear()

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
        if any(self.state(*parent) is not State.DONE for parent in self.upstream(step, month)):
            return State.OUT_OF_DATE
        fingerprint = self._fingerprint(step, month)
        current = all(r and r.has_checksum and r.origin.fingerprint == fingerprint for r in stored)
        return State.DONE if current else State.OUT_OF_DATE

    def _fingerprint(self, step: Step, month: pd.Timestamp) -> str:
        # Digests of rows, not of files: a restated file redoes only the months that it changes.
        inputs = {}
        for window in step.reads:
            receipts = self.store.receipts(window.table)
            inputs[window.table.name] = [receipts[m].digest for m in self.visible(window, month)]
        return digest_of(inputs, self.settings.values(step.settings), self._code[step])

    def _unmet(self, step: Step, month: pd.Timestamp) -> list[tuple[Window, ...]]:
        return [need for need in step.needs if not any(self.visible(w, month) for w in need)]

    def _unlock(self, window: Window, month: pd.Timestamp) -> list[str]:
        table: Table = window.table
        if isinstance(table, SourceTable):
            earlier = window.lags and 0 not in window.lags and self.store.receipts(table)
            when = f" of {min(window.lags or ())} months before" if earlier else ""
            return [table.unlocked_by + when]
        return self.waiting_for(self._producers[table], month)
