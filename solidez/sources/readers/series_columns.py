"""Finds series whose dates are in one column, or in a column of years and one of months."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date
from functools import partial

from solidez.core.errors import InputError
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.dates import stated_order
from solidez.sources.layout.margins import Row, is_blank, split_footer
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.frequency import DateForm, Observation
from solidez.sources.readers.periods import is_period, quarter_as_month
from solidez.sources.readers.price_fields import is_date_format
from solidez.sources.readers.series_candidate import (
    FIGURE,
    TIME_COLUMNS,
    Candidate,
    cell_at,
    days_of,
    has_figure,
    observations,
    text_at,
    value_at,
)
from solidez.sources.readers.series_wording import Wording
from solidez.sources.readers.series_year_month import YearAndMonth
from solidez.sources.settings import FileLayout

# Bloomberg heads a column with a name, a field and the field's code.
_HEADING_ROWS = 3
# What Suameca writes under Fecha, in a row of units.


def time_column(head: list[list[str]], row: int) -> int | None:
    """Return the column in which dates start at this row. A single date is part of a title."""
    following = next((cells for cells in head[row + 1 :] if any(cells)), None)
    for index, cell in enumerate(head[row][:TIME_COLUMNS]):
        if cell and is_period(cell) and any(map(any, head[:row])):
            goes_on = following is None or is_period(text_at(following, index))
            if goes_on or (index == 0 and any(map(FIGURE.fullmatch, head[row][1:]))):
                return index
    return None


def down_columns(sheet: Sheet, start: int, time: int) -> Iterator[Candidate]:
    """Yield each column of figures, given the first data row and the column of dates."""
    titles = [cells for cells in sheet.head[:start] if any(cells)]
    every = list(sheet.rows())
    rows = [row for row in every[start:] if any(c != "" for c in row[1])]
    width = max(map(len, sheet.head))
    columns = [i for i in range(width) if i != time and any(has_figure(c, i) for _, c in rows)]

    def read(index: int, heading: str, layout: FileLayout) -> list[Observation]:
        if re.match(r"\d|#[#A-Z¡]", text_at(titles[-1], time)) and has_figure(titles[-1], index):
            # A first row whose date is damaged would be mistaken for the headings.
            number = next(n for n, cells in reversed(every[:start]) if not is_blank(cells))
            place, value = f"{sheet.prefix} {number}", text_at(titles[-1], time)
            raise InputError("this is not a month", "Write it as YYYY-MM.", place, value=value)
        data = _without_footer(sheet, rows, time, index)
        sheet.check_widths(titles[-1], data)
        places = numbered(sheet.prefix, [number for number, _ in data])
        times = [
            quarter_as_month(text_at(cells, time)) or cell_at(cells, time) for _, cells in data
        ]
        dates = sheet.cells(text_at(titles[-1], time), times, places)
        days = days_of(dates, layout)
        others = [
            sheet.cells(heading, [cell_at(cells, i) for _, cells in data], places)
            for i in [index, *columns[:4]]
        ]
        written = _date_form(dates, times)
        found = observations(days, others[0], layout, others[1:])
        return [each._replace(written=written) for each in found]

    times = [text_at(cells, time) for _, cells in rows]
    yield from _columns(titles, rows, columns, {time}, times, read)


def _date_form(dates: Cells, values: Sequence[object]) -> DateForm:
    if stated_order(dates.heading):
        return DateForm.PUBLISHED
    if dates.numbers is None:
        return DateForm.TEXT
    return DateForm.PUBLISHED if all(isinstance(v, str) for v in values) else DateForm.EXCEL


def down_year_and_month(sheet: Sheet, split: YearAndMonth) -> Iterator[Candidate]:
    """Yield each column of figures of a table that has years and months in separate columns."""
    titles = [cells for cells in sheet.head[: split.start] if any(cells)]
    below = list(sheet.rows())[split.start :]
    rows = [row for row in below if not is_blank(row[1]) and not split.is_summary(row[1])]
    others = [i for i in range(max(map(len, sheet.head))) if i not in split.columns]
    columns = [i for i in others if any(has_figure(cells, i) for _, cells in rows)]
    while rows and not split.month_in(rows[-1][1]):
        if any(has_figure(rows[-1][1], i) for i in columns):
            break
        rows.pop()

    def read(index: int, heading: str, layout: FileLayout) -> list[Observation]:
        days = split.days(rows, sheet.prefix)
        sheet.check_widths(titles[-1], [row for row, day in zip(rows, days, strict=True) if day])
        places = numbered(sheet.prefix, [number for number, _ in rows])
        dated = list(zip(rows, days, strict=True))
        values = [
            sheet.cells(heading, [value_at(cells, i, day) for (_, cells), day in dated], places)
            for i in [index, *columns[:4]]
        ]
        return _one_a_date(observations(days, values[0], layout, values[1:]))

    times, year = [], ""
    for _, cells in rows:
        year = text_at(cells, split.year) or year
        times.append(" ".join([year, *(text_at(cells, i) for i in split.columns if i is not None)]))
    yield from _columns(titles, rows, columns, split.columns, times, read)


def _one_a_date(found: list[Observation]) -> list[Observation]:
    """Refuse two values for one date. DANE's surveys repeat the months for each region."""
    first: dict[date, Observation] = {}
    for each in found:
        if (other := first.setdefault(each.day, each)).value != each.value:
            raise InputError(
                f"{each.day:%Y-%m} has another value in {other.place}",
                "Keep only the rows of one series, such as the national total.",
                each.place,
            )
    return found


def _columns(
    titles: list[list[str]],
    rows: Sequence[Row],
    columns: Sequence[int],
    time: Collection[int | None],
    times: Sequence[str],
    read: Callable[[int, str, FileLayout], list[Observation]],
) -> Iterator[Candidate]:
    """A candidate for each column of figures under the rows of `titles`."""
    nearest = titles[: -_HEADING_ROWS - 1 : -1]
    naming = [c for c in nearest if not any(map(is_date_format, c))]
    distinct = (c for c in naming if len({text_at(c, i) for i in columns} - {""}) == len(columns))
    # With no other headings, the date's format is used in place of Fecha.
    filled = (c for c in [*naming, *nearest] if any(text_at(c, i) for i in columns))
    names = next(distinct, None) or next(filled, [])
    dated = [
        t for t, (_, c) in zip(times, rows, strict=True) if any(has_figure(c, i) for i in columns)
    ]
    words = set(range(len(titles[-1]))) - {*columns, *time}
    may_be_records = (
        len(set(dated)) < len(dated)
        # With no headings, the first record is mistaken for them.
        or any(FIGURE.fullmatch(text) or is_period(text) for text in [*titles[-1], *names])
        or any(text_at(titles[-1], i)[:1].isdigit() for i in time if i is not None)
        or any(len({text_at(cells, i) for _, cells in rows[:100]} - {"", "-"}) > 1 for i in words)
    )
    above = [
        text for cells in titles if len(texts := list(filter(None, cells))) == 1 for text in texts
    ]
    remarks = tuple(
        dict.fromkeys(
            (text_at(titles[-1], i), text_at(cells, i))
            for _, cells in rows
            for i in sorted(words)
            if text_at(cells, i) and any(has_figure(cells, column) for column in columns)
        )
    )
    for index in columns:
        over = [
            t for cells in titles[:-1] if cells is not names for t in _over(cells, index, columns)
        ]
        labels = tuple(filter(None, (text_at(cells, index) for cells in titles)))
        headings = tuple(filter(None, (text_at(cells, index) for cells in nearest)))
        yield Candidate(
            labels,
            partial(read, index, labels[0] if labels else ""),
            Wording([t for t in headings if t not in above or t == text_at(names, index)], above),
            headings,
            text_at(names, index),
            may_be_records,
            index,
            tuple(over),
            remarks,
        )


def _over(cells: Sequence[str], index: int, columns: Sequence[int]) -> list[str]:
    """Return the texts in a row's other cells that apply to this column, such as merged titles."""
    filled = [i for i, text in enumerate(cells) if text]
    spanning = max((i for i in filled if i <= index), default=None)
    bearing = (i for i in filled if i == spanning or i not in columns or len(filled) == 1)
    return [cells[i] for i in bearing if i != index]


def _without_footer(sheet: Sheet, rows: list[Row], time: int, index: int) -> list[Row]:
    """Drop the footer, including last rows with no date or value, such as numbered footnotes."""
    end = len(rows)
    while not is_period(text_at(rows[end - 1][1], time)) and not has_figure(
        rows[end - 1][1], index
    ):
        end -= 1
    return split_footer(rows[:end], time, sheet.prefix)[0]
