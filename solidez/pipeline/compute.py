"""Computes one month of one step. This is the unit of work that is sent to a worker."""

import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from solidez.pipeline.step import MonthData, Step
from solidez.tables.conform import conform
from solidez.tables.declaration import Table


@dataclass(frozen=True)
class Computed:
    """A month's tables, or the traceback of what went wrong."""

    month: pd.Timestamp
    tables: dict[Table, pa.Table]
    seconds: float
    error: str = ""


def compute_month(step: Step, data: MonthData) -> Computed:
    """Run the step. A fault fails this month alone, so that the others are still computed."""
    started = time.perf_counter()
    try:
        frames = step.compute(data)
        tables = {table: conform(table, frames[table], data.month) for table in step.writes}
    except Exception as error:
        confidential = any(window.table.confidential for window in step.reads)
        cause = _without_messages(error) if confidential else traceback.format_exc()
        return Computed(data.month, {}, time.perf_counter() - started, cause)
    return Computed(data.month, tables, time.perf_counter() - started)


def _without_messages(error: BaseException) -> str:
    """The tracebacks of the error and its causes, without messages, which may quote a record."""
    chain = [error]
    while (behind := chain[0].__cause__ or chain[0].__context__) and behind not in chain:
        chain.insert(0, behind)
    tracebacks = (
        f"Traceback (most recent call last):\n{''.join(traceback.format_tb(each.__traceback__))}"
        f"{type(each).__name__} (its message is withheld: the step reads confidential records)\n"
        for each in chain
    )
    return "\nThe above exception led to the following one:\n\n".join(tracebacks)


# Given a step, its months' data and how many months there are. Results come in any order.
MonthMapper = Callable[[Step, Iterable[MonthData], int], Iterator[Computed]]


def one_by_one(step: Step, months: Iterable[MonthData], _count: int) -> Iterator[Computed]:
    """The `MonthMapper` that stays in this process."""
    return (compute_month(step, data) for data in months)
