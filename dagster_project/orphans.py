"""Marks as failed the runs of a command that was killed, which Dagster would show as running."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

_OWNER_TAG = ".solidez/owner"


@contextmanager
def owning_runs(instance: dg.DagsterInstance) -> Iterator[dict[str, str]]:
    """Tags that tie runs to this process, by a lock that lasts as long as it does."""
    owner = uuid.uuid4().hex
    with FileLock(_lock_file(instance, owner)):
        yield {_OWNER_TAG: owner}
    _lock_file(instance, owner).unlink(missing_ok=True)


def fail_orphans(instance: dg.DagsterInstance) -> None:
    """Fail every unfinished run whose owner is gone."""
    statuses = [dg.DagsterRunStatus[name] for name in ("NOT_STARTED", "STARTING", "STARTED")]
    for run in instance.get_runs(dg.RunsFilter(statuses=statuses)):
        if owner := run.tags.get(_OWNER_TAG):
            with suppress(Timeout), FileLock(_lock_file(instance, owner), timeout=0):
                now = instance.get_run_by_id(run.run_id)
                if now and not now.is_finished:
                    instance.report_run_failed(now, "The command that started this run was killed.")


def _lock_file(instance: dg.DagsterInstance, owner: str) -> Path:
    return Path(instance.storage_directory()) / "owners" / f"{owner}.lock"
