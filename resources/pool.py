"""The compute pool, which spreads a step's months over processes or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from importlib import import_module

from resources.cluster import dask_executor
from resources.interpreter import collect_garbage_rarely, collect_recent_garbage, importing
from solidez.models.blas import limit_blas
from solidez.models.threads import thread_limit, usable_cores
from solidez.pipeline.compute import Computed, compute_month
from solidez.pipeline.step import MonthData, Step
from solidez.settings.operations import ComputeSettings

# Starting workers costs them some seconds of imports, so less work than this stays in the process.
_WORTH_STARTING_SECONDS = 6.0

_pools: dict[int, ProcessPoolExecutor] = {}


def map_months(
    settings: ComputeSettings, step: Step, months: Iterable[MonthData], count: int
) -> Iterator[Computed]:
    """With `settings` bound, the library's `MonthMapper`."""
    remaining = iter(months)
    if settings.dask_scheduler:
        with dask_executor(settings.dask_scheduler, step.code_roots) as (cluster, slots):
            yield from _spread(cluster, slots, step, remaining)
        return
    workers = settings.workers or usable_cores()
    times: list[float] = []
    while not _pays_to_spread(workers, times, count - len(times)):
        if (data := next(remaining, None)) is None:
            return
        result = _compute(step, data, workers)
        yield result
        times.append(result.seconds)
    yield from _spread_locally(workers, step, remaining)


def start_workers(settings: ComputeSettings) -> None:
    """Start the workers before a backfill, so that they import while one core reads the inbox."""
    workers = settings.workers or usable_cores()
    if workers > 1:
        for _ in range(workers):
            _pool(workers).submit(_import_libraries)


def _pays_to_spread(workers: int, times: list[float], months_left: int) -> bool:
    if workers < 2 or months_left < 2:
        return False
    if workers in _pools:
        return True
    # The first month also pays for imports and compilation, so it says little of the rest.
    return len(times) > 1 and times[-1] * months_left > _WORTH_STARTING_SECONDS


def _compute(step: Step, data: MonthData, threads: int = 1) -> Computed:
    # Never undone: a Dask worker may be computing other months.
    limit_blas()
    with thread_limit(threads):
        result = compute_month(step, data)
    collect_recent_garbage()
    return result


def _pool(workers: int) -> ProcessPoolExecutor:
    if workers not in _pools:
        context = multiprocessing.get_context("spawn")
        _pools[workers] = ProcessPoolExecutor(workers, context, initializer=_start_worker)
    return _pools[workers]


def _import_libraries() -> None:
    with importing():
        for name in ("arch.unitroot", "numba", "statsmodels.tsa.statespace.structural"):
            import_module(name)


def _spread_locally(workers: int, step: Step, months: Iterator[MonthData]) -> Iterator[Computed]:
    try:
        yield from _spread(_pool(workers), workers, step, months)
    except BaseException:
        _pools.pop(workers).shutdown(wait=False, cancel_futures=True)
        raise


def _spread(
    executor: Executor, workers: int, step: Step, months: Iterator[MonthData]
) -> Iterator[Computed]:
    """Keep every worker busy, holding only a few months' inputs in memory."""
    running: set[Future[Computed]] = set()
    for data in months:
        running.add(executor.submit(_compute, step, data))
        if len(running) > workers + 1:
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)
    yield from (future.result() for future in running)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    collect_garbage_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
