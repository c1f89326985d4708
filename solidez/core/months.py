"""Reads, writes and counts months. A month is the `pandas.Timestamp` of its first day."""

import re
from functools import cache, lru_cache

import pandas as pd

from solidez.core.errors import UsageError
from solidez.core.time_zone import TIME_ZONE

MONTH_PATTERN = r"^[12][0-9]{3}-(0[1-9]|1[0-2])$"
YEAR = 12
QUARTER = 3


@cache
def parse_month(text: str) -> pd.Timestamp:
    """Read a month that is written as YYYY-MM. Any other text raises `UsageError`."""
    if not re.fullmatch(MONTH_PATTERN, text):
        raise UsageError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2024-12.")
    return pd.Timestamp(int(text[:4]), int(text[5:]), 1)


@cache
def month_label(month: pd.Timestamp) -> str:
    """The month as YYYY-MM."""
    return f"{month.year:04d}-{month.month:02d}"


@lru_cache(maxsize=20_000)
def add_months(month: pd.Timestamp, count: int) -> pd.Timestamp:
    """The month that is `count` months later, or earlier if `count` is negative."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return pd.Timestamp(year, index + 1, 1)


def months_between(first: pd.Timestamp, last: pd.Timestamp) -> int:
    """The number of months from `first` to `last`. It is 0 if they are the same month."""
    return int((last.year - first.year) * 12 + last.month - first.month)


def month_end(month: pd.Timestamp) -> pd.Timestamp:
    """The month's last calendar day."""
    return add_months(month, 1) - pd.Timedelta(days=1)


def month_range(first: pd.Timestamp, last: pd.Timestamp) -> list[pd.Timestamp]:
    """Every month from `first` to `last`, both included."""
    return [add_months(first, step) for step in range(months_between(first, last) + 1)]


def last_complete_month() -> pd.Timestamp:
    """The latest month that has ended in Bogotá. A month has no results until it ends."""
    return add_months(pd.Timestamp.now(TIME_ZONE).normalize(), -1)


def spans(months: list[pd.Timestamp]) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """Group months into periods of consecutive months.

    Parameters
    ----------
    months : list of Timestamp
        Months in any order. A month may be repeated.

    Returns
    -------
    list of (Timestamp, Timestamp)
        The first and the last month of each period, from the earliest period to the latest.
    """
    runs: list[tuple[pd.Timestamp, pd.Timestamp]] = []
    for month in sorted(set(months)):
        if runs and months_between(runs[-1][1], month) == 1:
            runs[-1] = (runs[-1][0], month)
        else:
            runs.append((month, month))
    return runs


def describe_months(months: list[pd.Timestamp]) -> str:
    """A short text that lists the months, such as `2020-01 to 2020-05, 2021-12`."""
    return ", ".join(
        month_label(first) if first == last else f"{month_label(first)} to {month_label(last)}"
        for first, last in spans(months)
    )
