"""The order of steps."""

from collections.abc import Iterable
from graphlib import TopologicalSorter

from solidez.pipeline.step import Step


def in_order(steps: Iterable[Step]) -> list[Step]:
    """The steps, each after those that it reads."""
    producers = {table: step for step in steps for table in step.writes}
    parents = {
        step: [producers[window.table] for window in step.reads if window.table in producers]
        for step in producers.values()
    }
    return list(TopologicalSorter(parents).static_order())
