"""Locks that show that a run's process is alive. The system frees them when it dies."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

_WAIT_SECONDS = 5


@contextmanager
def holding(instance: dg.DagsterInstance, name: str) -> Iterator[None]:
    """Hold the lock, unless another process of the same run already does."""
    lock = FileLock(_path(instance, name), thread_local=False)
    with suppress(Timeout):
        lock.acquire(_WAIT_SECONDS)
    try:
        yield
    finally:
        if lock.is_locked:
            lock.release()
            forget(instance, name)


def is_held(instance: dg.DagsterInstance, name: str) -> bool:
    """Whether a live process holds the lock."""
    if not _path(instance, name).exists():
        return False
    with suppress(Timeout), FileLock(_path(instance, name), timeout=0):
        return False
    return True


def forget(instance: dg.DagsterInstance, name: str) -> None:
    """Remove the file of a lock that no one will take again."""
    with suppress(OSError):
        _path(instance, name).unlink()


def _path(instance: dg.DagsterInstance, name: str) -> Path:
    return Path(instance.storage_directory()) / "owners" / f"{name}.lock"
