"""Time in separate columns: the year, the month or quarter, and perhaps the day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from solidez.core.errors import InputError
from solidez.sources.layout.cells import text_in
from solidez.sources.layout.margins import Row
from solidez.sources.layout.words import fold
from solidez.sources.readers.periods import month_of, year_of

_YEAR = re.compile(r"(ano|anio|year|vigencia)s?( a+| y+)?")
_MONTH = re.compile(
    r"((numero|num|nro|no|nombre|codigo|cod) (del? )?)?(mes|meses|months?)"
    r"( (m+|numero|num|nombre|number|name))?"
)
_PERIOD = re.compile(r"periodo|period")
_QUARTER = re.compile(r"trimestres?|trim|quarters?")
_DAY = re.compile(r"(dia|day)( d+)?")
_SUMMARY = re.compile(r"(total|anual|annual|promedio|average)\b")
_TIME_COLUMNS = 8


@dataclass(frozen=True)
class YearAndMonth:
    """The positions of the columns that together give the date."""

    start: int
    """The index of the first row of data."""
    year: int
    month: int
    day: int | None = None
    quarterly: bool = False
    """Whether a number counts quarters."""
    repeats: tuple[int, ...] = ()
    """Columns that give the month again, by name or by number."""
    unsaid: bool = False
    """Whether the heading, such as `Periodo`, does not say if numbers are months."""

    @property
    def columns(self) -> set[int | None]:
        """The positions of all these columns."""
        return {self.year, self.month, self.day, *self.repeats}

    def month_in(self, cells: Sequence[object]) -> int | None:
        """The row's month, or the last of its quarter."""
        text = text_in(cells, self.month)
        if not (number := re.fullmatch(r"(\d\d?)([.,]0+)?\*?", text)):
            return month_of(text)
        month = int(number[1]) * (3 if self.quarterly else 1)
        return month if 1 <= month <= 12 else None

    def is_summary(self, cells: Sequence[object]) -> bool:
        """Whether the row is a year's total or mean."""
        return any(_SUMMARY.match(fold(text_in(cells, i))) for i in (self.year, self.month))

    def days(self, rows: Sequence[Row], prefix: str) -> list[date | None]:
        """Return each row's date, or None if it has no month. An empty year repeats the last."""
        days: list[date | None] = []
        year, carried = None, False
        for number, cells in rows:
            place, written = f"{prefix} {number}", text_in(cells, self.year)
            year = _year(written) if written else year
            if not (named := text_in(cells, self.month)):
                days.append(None)
                continue
            if not (month := self.month_in(cells)):
                remedy = "Write it as a name or a number, such as Enero or 1."
                raise InputError("this is not a month or quarter", remedy, place, value=named)
            if not year:
                remedy = "Write it with four digits, beside the first of its months at least."
                raise InputError("the row has no year", remedy, place, value=written)
            carried |= not written
            day = "1" if self.day is None else text_in(cells, self.day)
            try:
                days.append(date(year, month, int(day)))
            except ValueError:
                remedy = "Write the day of the month as a number."
                raise InputError("this is not a day", remedy, place, value=day) from None
        if self.unsaid:
            self._check_months(rows, prefix)
        if carried:
            _check_order([(d, n) for d, (n, _) in zip(days, rows, strict=True) if d], prefix)
        return days

    def _check_months(self, rows: Sequence[Row], prefix: str) -> None:
        """Refuse periods numbered up to six, which could be half-years or quarters."""
        counted = [row for row in rows if text_in(row[1], self.month)[:1].isdigit()]
        numbers = [row for row in counted if not month_of(text_in(row[1], self.month))]
        if numbers and max(self.month_in(cells) or 0 for _, cells in numbers) <= 6:
            raise InputError(
                "the periods may be months, quarters or other parts of the year",
                "Head their column Mes or Trimestre.",
                f"{prefix} {numbers[0][0]}",
            )


def year_and_month(head: Sequence[Sequence[str]], row: int) -> YearAndMonth | None:
    """Find the columns, if this row has their headings or is their first row with a year."""
    words = [fold(cell) for cell in head[row][:_TIME_COLUMNS]]
    if {"fecha", "date"} & set(words):
        return None
    year, month, quarter, day, period = (
        next((i for i, word in enumerate(words) if pattern.fullmatch(word)), None)
        for pattern in (_YEAR, _MONTH, _QUARTER, _DAY, _PERIOD)
    )
    within = next((index for index in (month, quarter, period) if index is not None), None)
    if year is not None and within is not None:
        repeats = tuple(i for i, word in enumerate(words) if _MONTH.fullmatch(word))[1:]
        headed = YearAndMonth(row, year, within, day, within == quarter, repeats, within == period)
        for start, cells in enumerate(head[row + 1 :], row + 1):
            if headed.month_in(cells) or any(
                text_in(cells, i)[:1].isdigit() for i in (year, within)
            ):
                # A column headed Mes may hold whole dates, which need no year beside them.
                whole = re.search(r"\d{4}|\D-\d\d$", text_in(cells, within))
                return None if whole else replace(headed, start=start)
    for index, (one, other) in enumerate(pairwise(head[row][:3])):
        if year_of(one) and month_of(other):
            while row and month_of(text_in(head[row - 1], index + 1)):
                row -= 1
            return YearAndMonth(row, index, index + 1) if any(map(any, head[:row])) else None
    return None


def _year(text: str) -> int | None:
    """Read a year, even if Excel formatted it as 2023.0 or 2,023."""
    return year_of(re.sub(r"^([12])[.,\s](?=\d{3})|[.,]0+$", r"\1", text))


def _check_order(dated: Sequence[tuple[date, int]], prefix: str) -> None:
    """Refuse months out of order. If years are written once, this reveals a missing year."""
    steps = [(later > earlier, later, n) for (earlier, _), (later, n) in pairwise(dated)]
    forward = 2 * sum(rises for rises, *_ in steps) >= len(steps)
    for rises, day, number in steps:
        if rises != forward:
            raise InputError(
                f"the row's month, {day:%Y-%m}, is out of order",
                "Write the year on each row, or beside the first of its months.",
                f"{prefix} {number}",
            )
