"""The groups of analyses. To add one, write its module and list it here."""

from typing import TypeVar

from assets import (
    capital,
    contagion,
    credit_losses,
    interbank,
    losses,
    net_capital,
    riskmap,
    soundness,
    srisk,
    stress,
    stress_test,
)
from solidez.pipeline.graph import in_order
from solidez.pipeline.headline import Headline
from solidez.pipeline.result_check import ResultCheck
from solidez.pipeline.step import Step
from solidez.report.editions import REPORT

_MODULES = (
    srisk,
    net_capital,
    capital,
    credit_losses,
    losses,
    interbank,
    contagion,
    stress,
    stress_test,
    riskmap,
    soundness,
)

T = TypeVar("T")


def _declared(kind: type[T]) -> list[T]:
    return [
        value for module in _MODULES for value in vars(module).values() if isinstance(value, kind)
    ]


STEPS = in_order(_declared(Step))
HEADLINES = _declared(Headline)
RESULT_CHECKS = _declared(ResultCheck)
FILES = "files"
"""The group of the inbox and the downloads, in Dagster alone."""
SOURCES = "sources"
GROUPS = (SOURCES, *dict.fromkeys(step.group for step in _declared(Step)), REPORT)
