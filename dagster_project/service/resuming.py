"""Launches again the interrupted runs that the UI or the daemon had started."""

import sys
import time
from collections import Counter

import dagster as dg

from dagster_project.instance import resumes_since
from dagster_project.service.api import Api

MAX_REPEATS = 5
"""A run may be what kills its own process, as when it takes all the memory."""

_SETTLED_TAG = ".solidez/settled"
_EXCUSED_TAG = ".solidez/excused"
_LATEST = 100
_REFUSED_SECONDS = 30


def excuse_failures(instance: dg.DagsterInstance, since: float) -> None:
    """Mark the runs that have failed since then as interrupted, even if a step failed."""
    for run in _failed_since(instance, since):
        instance.add_run_tags(run.run_id, {_EXCUSED_TAG: run.run_id})


def _failed_since(instance: dg.DagsterInstance, since: float) -> list[dg.DagsterRun]:
    failed = dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE])
    records = reversed(instance.get_run_records(failed, limit=_LATEST))
    return [record.dagster_run for record in records if (record.end_time or 0) >= since]


class Resumer:
    """Launches interrupted runs again, but not those that failed in a step or were canceled."""

    def __init__(self, instance: dg.DagsterInstance, api: Api) -> None:
        self._instance, self._api = instance, api
        self._since = resumes_since(instance)
        self._refusals: Counter[str] = Counter()
        self._not_before: dict[str, float] = {}

    def due(self) -> list[dg.DagsterRun]:
        """The interrupted runs that have not been handled yet, oldest first."""
        return list(filter(self._was_cut_short, _failed_since(self._instance, self._since)))

    def tend(self) -> None:
        """Launch again what is due, once the definitions are there to run it."""
        due = [r for r in self.due() if self._not_before.get(r.run_id, 0) <= time.monotonic()]
        for run in due if due and self._api.is_loaded() else ():
            if refusal := self._resume(run):
                print(f"Run {run.run_id} cannot resume: {refusal}", file=sys.stderr, flush=True)
                self._refusals[run.run_id] += 1
                self._not_before[run.run_id] = time.monotonic() + _REFUSED_SECONDS
            if not refusal or self._refusals[run.run_id] >= MAX_REPEATS:
                # The id is the value because a run that repeats this one inherits its tags.
                self._instance.add_run_tags(run.run_id, {_SETTLED_TAG: run.run_id})

    def _was_cut_short(self, run: dg.DagsterRun) -> bool:
        if not run.remote_job_origin or run.tags.get(_SETTLED_TAG) == run.run_id:
            return False
        # Dagster's own retries, where dagster.yaml turns them on, go first.
        if run.tags.get("dagster/will_retry") == "true":
            return False
        in_a_step = run.tags.get("dagster/failure_reason") == "STEP_FAILURE"
        return not in_a_step or run.tags.get(_EXCUSED_TAG) == run.run_id

    def _resume(self, run: dg.DagsterRun) -> str | None:
        """Returns the reason if Dagster refuses."""
        if self._count("dagster/parent_run_id", run.run_id):
            return None
        if self._count("dagster/root_run_id", run.root_run_id or run.run_id) >= MAX_REPEATS:
            self._instance.report_engine_event("Cut short too many times to run again.", run)
            return None
        backfill_id = run.tags.get("dagster/backfill")
        backfill = self._instance.get_backfill(backfill_id) if backfill_id else None
        if backfill is None or backfill.status.value in ("REQUESTED", "COMPLETED_SUCCESS"):
            return self._api.repeat_run(run.run_id)
        if backfill.status.value.startswith("CANCEL"):
            return None
        # The daemon saw the failure first and closed the backfill, with all that was to follow.
        root = backfill.tags.get("dagster/root_backfill_id", backfill.backfill_id)
        others = [other.tags for other in self._instance.get_backfills(limit=_LATEST)]
        repeats = [tags for tags in others if tags.get("dagster/root_backfill_id") == root]
        parents = [tags["dagster/parent_backfill_id"] for tags in repeats]
        if backfill.backfill_id in parents or len(repeats) >= MAX_REPEATS:
            return None
        return self._api.repeat_backfill(backfill.backfill_id)

    def _count(self, tag: str, value: str) -> int:
        return self._instance.get_runs_count(dg.RunsFilter(tags={tag: value}))
