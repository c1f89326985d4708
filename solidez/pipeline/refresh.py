"""Brings months of a step up to date, with whatever history they need."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from solidez.core.errors import StoreError
from solidez.core.months import month_label
from solidez.core.progress import report_progress
from solidez.pipeline.compute import MonthMapper, one_by_one
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.step import MonthData, Step, Window
from solidez.tables.sources import SOURCE_TABLES


class Refresh:
    """Computes and stores results. The caller holds the store's lock."""

    def __init__(self, plan: Plan, map_months: MonthMapper = one_by_one) -> None:
        self._plan = plan
        self._store = plan.store
        self._map_months = map_months
        self.seconds: dict[tuple[Step, pd.Timestamp], float] = {}
        """Each month that was computed, and how long that took."""
        self.failures: dict[tuple[Step, pd.Timestamp], str] = {}
        """Each month that could not be, and why. What it held before is left as it was."""

    def run(self, step: Step, months: Sequence[pd.Timestamp], *, force: bool = False) -> None:
        """Compute and store the months of a step that are not run yet or are out of date.

        The results that those months read are brought up to date first. If a month no longer has
        the inputs that it needs, its stored results are removed. An error in the step's code is
        not raised: it is recorded in `failures`, and the other months are still computed.

        Parameters
        ----------
        step : Step
            One of the plan's steps.
        months : sequence of Timestamp
            The first day of each month.
        force : bool
            Also compute the months that are up to date. It applies to this step only.

        Raises
        ------
        StoreError
            If a stored month of a source is damaged, or a result cannot be written.
        """
        self._require_whole_sources()
        ready = [month for month in months if month in self._plan.ready(step)]
        for month in set(months).difference(ready):
            for table in step.writes:
                self._store.remove(table, month)
        ready = self._with_upstream_done(step, ready)
        wanted = ready if force else self._plan.pending(step, ready)
        if wanted:
            self._compute(step, wanted)
        self._plan.forget_states()

    def _require_whole_sources(self) -> None:
        """Stop if a source is damaged, so that a damaged month is not treated as absent."""
        for table in SOURCE_TABLES:
            if damaged := self._store.damaged(table):
                path = self._store.path(table, min(damaged))
                raise StoreError(f"{path} is damaged. `solidez run` makes it again.")

    def _with_upstream_done(self, step: Step, months: list[pd.Timestamp]) -> list[pd.Timestamp]:
        """Refresh what the months are computed from, and return those that can go ahead."""
        parents = {month: self._plan.upstream(step, month) for month in months}
        behind: dict[Step, set[pd.Timestamp]] = defaultdict(set)
        for parent, month in {pair for pairs in parents.values() for pair in pairs}:
            if self._plan.state(parent, month) is not State.DONE:
                behind[parent].add(month)
        for parent in sorted(behind, key=self._plan.steps.index):
            self.run(parent, sorted(m for m in behind[parent] if (parent, m) not in self.failures))
        for month, pairs in parents.items():
            if failed := [pair for pair in pairs if pair in self.failures]:
                parent, when = failed[0]
                reason = f"It needs {parent.name} for {month_label(when)}, which failed."
                self.failures[step, month] = reason
        return [month for month in months if (step, month) not in self.failures]

    def _compute(self, step: Step, months: list[pd.Timestamp]) -> None:
        report_progress(step.name, 0, len(months))
        results = self._map_months(step, self._inputs(step, months), len(months))
        for done, result in enumerate(results, start=1):
            if result.error:
                self.failures[step, result.month] = result.error
            else:
                origin = self._plan.origin(step, result.month)
                for table, rows in result.tables.items():
                    self._store.write(table, result.month, rows, origin)
                self.seconds[step, result.month] = result.seconds
            report_progress(step.name, done, len(months))

    def _inputs(self, step: Step, months: list[pd.Timestamp]) -> Iterator[MonthData]:
        settings = self._plan.settings.only(step.settings)
        # A history is read once and cut for each month. Other windows may be large: one at a time.
        histories = {w: self._read(w, max(months)) for w in step.reads if w.lags is None}
        for month in months:
            frames = {
                window.table: window.up_to(histories[window], month)
                if window in histories
                else self._read(window, month)
                for window in step.reads
            }
            yield MonthData(month, settings, frames)

    def _read(self, window: Window, month: pd.Timestamp) -> pd.DataFrame:
        return self._store.read(window.table, self._plan.visible(window, month))
