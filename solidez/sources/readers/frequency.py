"""Converts daily, weekly and quarterly series to months."""

from calendar import monthrange
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from enum import IntEnum, auto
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


class DateForm(IntEnum):
    """How a file holds a date, which tells whether Excel may have made it from `dic-24`."""

    TEXT = auto()
    EXCEL = auto()
    PUBLISHED = auto()
    """Text in a workbook, which Excel left alone, or under a heading that gives its format."""


class Observation(NamedTuple):
    """One value of a series, as the file has it. A month is dated by its first day."""

    day: date
    value: float
    place: str
    written: DateForm = DateForm.TEXT


def monthly_extract(name: str, found: Sequence[Observation], description: str) -> Extract:
    """Make rows of `macro`: monthly means of daily values, and quarters on their last month."""
    _check_years(found)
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
    # A year taken for a day is the same all year, unlike the first working day of each month.
    same_day = len({o.day.day for o in found}) <= 2
    # No figure is of a later year than that in which Excel dated it.
    doubted = [
        o for o in found if o.written is not DateForm.PUBLISHED and 2000 + o.day.day <= o.day.year
    ]
    if not same_day or not doubted:
        return _at_period_end(found), ()
    days, places = pa.array([o.day for o in found]), pa.array([o.place for o in found])
    typed = any(o.written is DateForm.EXCEL for o in doubted)
    return _at_period_end(found), mid_month_notes(days, places, from_workbook=typed)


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
    """Refuse months that look like days: ene-20 and ene-21, or 01/02 and 01/03 read as January."""
    same_day = Counter(a.day.day == b.day.day and a.day != b.day for a, b in pairwise(found))
    several_months = len({o.day.replace(day=1) for o in found}) > 1
    if same_day[True] > same_day[False] or (several_months and all(o.day.day <= 12 for o in found)):
        raise _misdated(found[0])


def _check_years(found: Sequence[Observation]) -> None:
    """Refuse dates that are out of order, and are in order if their days are taken for years."""
    typed_in = max(o.day.year for o in found)
    made = {o for o in found if o.day.year == typed_in and o.day.day > 1}
    as_dated = [12 * o.day.year + o.day.month for o in found]
    as_years = [12 * (2000 + o.day.day if o in made else o.day.year) + o.day.month for o in found]
    if _in_step(as_years) and not _in_step(as_dated) and len(found) > 2:
        raise _misdated(next(o for o in found if o in made))


def _in_step(months: Sequence[int]) -> bool:
    return {b - a for a, b in pairwise(months)} in ({1}, {-1}, {3}, {-3})


def _misdated(at: Observation) -> InputError:
    return InputError(
        "the dates seem to be months whose year was taken for a day, or to have day and "
        "month swapped",
        "Use the file as it was downloaded, or write the dates as YYYY-MM or YYYY-MM-DD.",
        at.place,
    )
