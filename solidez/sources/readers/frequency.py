"""Converts daily, weekly and quarterly series to months."""

from calendar import monthrange
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean, median_low
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.extract import Extract, extract_schema
from solidez.sources.layout.dates import mid_month_notes
from solidez.tables.sources import MACRO

# Holy Week can close the markets on two weekdays at either end of a month.
_HOLIDAYS = 2


class Observation(NamedTuple):
    """One value of a series, as the file has it. A month is dated by its first day."""

    day: date
    value: float
    place: str


def monthly_extract(name: str, found: Sequence[Observation], description: str) -> Extract:
    """Make rows of `macro`: monthly means of daily values, and quarters on their last month."""
    if is_daily(found):
        kept, notes, ends = _monthly_means(name, found)
        # Most downloads start and end within a month, and nothing need be done about it.
        description += f", less the unfinished {' and '.join(ends)} of {name}" if ends else ""
    else:
        kept, notes = _one_a_period(found)
    rows = [(o.day.replace(day=1), name, o.value, o.place) for o in kept]
    schema = extract_schema(MACRO)
    table = pa.Table.from_pylist([dict(zip(schema.names, r, strict=True)) for r in rows], schema)
    return Extract(MACRO, description, table, tuple(notes))


def is_daily(found: Sequence[Observation]) -> bool:
    """Whether values are usually a week apart or less."""
    gaps = _gaps(found)
    return bool(gaps) and median_low(gaps) <= 7


def _gaps(found: Sequence[Observation]) -> list[int]:
    return [(b - a).days for a, b in pairwise(sorted({o.day for o in found}))]


def _one_a_period(found: Sequence[Observation]) -> tuple[Sequence[Observation], Sequence[str]]:
    days, places = pa.array([o.day for o in found]), pa.array([o.place for o in found])
    # A year taken for a day is the same all year, unlike the first working day of each month.
    same_day = len({o.day.day for o in found}) <= 2
    return _at_period_end(found), mid_month_notes(days, places) if same_day else ()


def _at_period_end(found: Sequence[Observation]) -> Sequence[Observation]:
    """Move quarterly values to the quarter's last month, so that no month sees later data."""
    months = sorted({12 * o.day.year + o.day.month for o in found})
    steps = {b - a for a, b in pairwise(months)}
    if len(months) < 3 or any(step % 3 for step in steps):
        return found
    if 3 not in steps:
        raise InputError(
            "the values are more than a quarter apart",
            "Give a daily, monthly or quarterly series.",
            found[0].place,
        )
    return [o._replace(day=date(o.day.year, (o.day.month + 2) // 3 * 3, 1)) for o in found]


def _monthly_means(
    name: str, found: Sequence[Observation]
) -> tuple[Sequence[Observation], Sequence[str], list[str]]:
    """Return the means, notes on incomplete inner months, and the incomplete end months."""
    _check_real_days(found)
    by_month = defaultdict(list)
    for observation in _one_a_day(found):
        by_month[observation.day.replace(day=1)].append(observation)
    usual = median_low(map(len, by_month.values()))
    slack = 4 if median_low(_gaps(found)) > 4 else _HOLIDAYS
    first, last = min(by_month), max(by_month)
    means, notes, ends = [], [], []
    for month, days in by_month.items():
        after = month + timedelta(days=monthrange(month.year, month.month)[1])
        late = month == first and np.busday_count(month, days[0].day) > slack
        early = month == last and np.busday_count(days[-1].day + timedelta(days=1), after) > slack
        sparse = 2 * len(days) < usual
        if late or early or (sparse and month in (first, last)):
            ends.append(f"{month:%Y-%m}")
        elif sparse:
            notes.append(
                f"{name} for {month:%Y-%m} was left out: the file has only part of the month "
                f"({len(days)} of its days, from {days[0].day} to {days[-1].day}). "
                "Download it again, or add a file that has the month"
            )
        else:
            means.append(Observation(month, fmean(o.value for o in days), days[0].place))
    if not means:
        cause = f"the daily values of {name} cover no whole month"
        raise InputError(cause, "Download whole months.", found[0].place)
    return means, notes, ends


def _one_a_day(found: Sequence[Observation]) -> list[Observation]:
    by_day: dict[date, Observation] = {}
    for observation in found:
        other = by_day.setdefault(observation.day, observation)
        if other.value != observation.value:
            cause = f"{observation.day} has another value in {other.place}"
            raise InputError(cause, "Keep one value for each day.", observation.place)
    return sorted(by_day.values())


def _check_real_days(found: Sequence[Observation]) -> None:
    """Refuse months such as ene-20 and ene-21 that Excel turned into days of the current year."""
    same_day = Counter(a.day.day == b.day.day and a.day != b.day for a, b in pairwise(found))
    if same_day[True] > same_day[False]:
        raise InputError(
            "the dates seem to be months whose year was taken for a day, or to have day and "
            "month swapped",
            "Use the file as it was downloaded, or write the dates as YYYY-MM or YYYY-MM-DD.",
            found[0].place,
        )
