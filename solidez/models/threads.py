"""Spreads a month's banks or scenarios over threads. Compiled kernels release the GIL."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_limit: ContextVar[int] = ContextVar("threads", default=0)


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def thread_limit(count: int) -> Iterator[None]:
    """Make `map_threads` use `count` threads within the block; 0 means one for each core."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)


def map_threads(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Apply a function to each item, in parallel up to the `thread_limit`.

    Parameters
    ----------
    work : callable
        Takes one item. If it calls `map_threads` in a pool's thread, that call starts no threads.
    items : iterable
        The tasks.

    Returns
    -------
    list
        The results, in the order of the items.
    """
    tasks = list(items)
    threads = min(_limit.get() or usable_cores(), len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(threads, initializer=_limit.set, initargs=(1,)) as pool:
        return list(pool.map(work, tasks))
