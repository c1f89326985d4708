"""What came of each download."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from solidez.core.months import describe_months

FAILURES_IN_A_ROW = 3
"""After this many, the source is probably broken, and more retries would only waste time."""


class FetchStatus(StrEnum):
    """What happened to a month or a series, in the words that the user reads."""

    FETCHED = "fetched"
    RESTATED = "replaced"
    UNCHANGED = "checked, unchanged"
    PRESENT = "already there"
    FOREIGN = "left alone, edited or not written by fetch"
    UNPUBLISHED = "not published"
    WITHDRAWN = "no longer on the portal, file kept"
    FAILED = "failed"
    NOT_TRIED = "not tried"


@dataclass(frozen=True)
class Fetched:
    """The outcome for one month of a data set, or for a whole series."""

    name: str
    """The data set or series."""
    months: Sequence[pd.Timestamp]
    """The data set's month, or every month from the series' first to its last."""
    outcome: FetchStatus
    problem: str = ""
    """The cause of a failure."""


def by_outcome(results: Sequence[Fetched], name: str) -> list[tuple[FetchStatus, str]]:
    """Each outcome that one source had, with its months in words."""
    own = [result for result in results if result.name == name]
    groups = ((outcome, [r for r in own if r.outcome is outcome]) for outcome in FetchStatus)
    return [(outcome, _months(group)) for outcome, group in groups if group]


def problems_of(results: Sequence[Fetched]) -> list[str]:
    """Each cause of failure once, after the sources and months that it stopped."""
    stopped: dict[str, dict[str, list[Fetched]]] = defaultdict(lambda: defaultdict(list))
    for result in results:
        if result.problem:
            stopped[result.problem][result.name].append(result)
    return [
        f"{', '.join(f'{name} {_months(own)}'.strip() for name, own in sources.items())}: {problem}"
        for problem, sources in stopped.items()
    ]


def _months(results: Sequence[Fetched]) -> str:
    return describe_months([month for result in results for month in result.months])
