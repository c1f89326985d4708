"""Finds the series in a sheet, whether time is in columns, in heading rows or in a grid."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import pairwise

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout.cells import cell_text
from solidez.sources.layout.margins import Row, is_blank
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.layout.workbook import column_letters
from solidez.sources.readers.frequency import Observation
from solidez.sources.readers.periods import month_of, year_of
from solidez.sources.readers.series_candidate import (
    TIME_COLUMNS,
    Candidate,
    has_figure,
    observations,
    text_at,
    value_at,
)
from solidez.sources.readers.series_columns import down_columns, down_year_and_month, time_column
from solidez.sources.readers.series_wording import Wording
from solidez.sources.readers.series_year_month import year_and_month
from solidez.sources.settings import FileLayout

# Rows under any other heading may be debtors, whose names must not be quoted.
_OF_STATISTICS = re.compile(
    r"\b(conceptos?|series?|variables?|indicador(es)?|indicators?|actividad(es)?|sector(es)?|ramas?)\b"
)
_PUBLISHER = re.compile(r"\b(dane|banco de la republica|fedesarrollo)\b")
_DECIMAL = re.compile(r"-?[\d.,]*[.,]\d+")
_NOTE = re.compile(r"(fuentes?|notas?|actualizado)\b|\d(?!\d)")
_WHOLE_YEAR = re.compile(r"anual|total( anual)?|ano|annual|promedio( anual)?")


def candidates(sheet: Sheet) -> list[Candidate]:
    """Return every possible series in the sheet, in reading order."""
    for row, cells in enumerate(sheet.head):
        if split := year_and_month(sheet.head, row):
            return list(down_year_and_month(sheet, split))
        if any(cell[:2] in ("19", "20") and year_of(cell) for cell in cells):
            below = sheet.head[row + 1 : row + 2]
            if below and _is_month_row(below[0]):
                return list(_along_rows(sheet))
            if _opens_grid([cells for cells in sheet.head[row:] if any(cells)], 0):
                return list(_grids(sheet))
        elif _is_month_row(cells, least=12) and _opens_grid(_transposed(sheet.head[row:]), None):
            return list(_grid_of_year_rows(sheet, row))
        if (time := time_column(sheet.head, row)) is not None:
            return list(down_columns(sheet, row, time))
    return []


# Time along two heading rows: years, then months or quarters.


def _is_month_row(cells: Sequence[object], least: int = 2) -> bool:
    return sum(1 for c in cells if isinstance(c, str) and len(c) < 16 and month_of(c)) >= least


def _is_heading_row(cells: Sequence[object]) -> bool:
    """Whether it names months. A row of figures may have `I` twice, as the code of an industry."""
    return _is_month_row(cells) and not any(_DECIMAL.fullmatch(cell_text(c)) for c in cells)


def _along_rows(sheet: Sheet) -> Iterator[Candidate]:
    """Yield each row of figures. Each block of rows has its own headings of years and months."""
    rows = list(sheet.rows())
    headings: tuple[Row, Row] | None = None
    first = 0
    blocks: list[tuple[str, ...]] = []
    words: list[str] = []
    loose = [rows[0][1]]
    public = False
    years = {above[0] for above, row in pairwise(rows) if _is_heading_row(row[1])}
    for above, row in pairwise(rows):
        number, cells = row
        if above[0] in years:
            headings = (above, row)
            first = next(i for i in range(len(cells)) if month_of(text_at(cells, i)))
            words = [text for each in loose for text in each if isinstance(text, str) and text]
            blocks.insert(0, _block_titles([each for each in loose if each is not above[1]], first))
            public |= any(_OF_STATISTICS.search(fold(text_at(above[1], i))) for i in range(first))
            public |= any(_PUBLISHER.search(fold(text)) for text in words)
            loose = []
        elif (
            headings
            and number not in years
            and any(has_figure(cells, i) for i in range(first, len(cells)))
        ):
            labels = tuple(filter(None, (text_at(cells, i) for i in range(first))))
            if labels:
                yield Candidate(
                    labels,
                    partial(_read_row, sheet, headings, row, first, labels[-1]),
                    Wording(labels, words),
                    heading=labels[-1] if public else "",
                    titles=blocks[0],
                    earlier_titles=tuple(blocks[1:]),
                )
        else:
            loose.append(cells)


def _block_titles(rows: Sequence[Sequence[object]], first: int) -> tuple[str, ...]:
    """A block's titles, less the notes of the block before and DANE's links at the right."""
    starts = [next(((i, t) for i, c in enumerate(r) if (t := cell_text(c))), None) for r in rows]
    texts = [start for start in starts if start]
    edge = max(first - 1, min((index for index, _ in texts), default=0))
    return tuple(text for index, text in texts if index <= edge and not _NOTE.match(fold(text)))


def _read_row(
    sheet: Sheet, headings: tuple[Row, Row], row: Row, first: int, label: str, layout: FileLayout
) -> list[Observation]:
    (_, years), (heading_number, months) = headings
    number, cells = row
    columns = [
        i for i in range(first, len(cells)) if not _WHOLE_YEAR.fullmatch(fold(text_at(months, i)))
    ]
    days: list[date | None] = []
    year, latest = None, date.min
    for index in columns:
        # A year is written once, in a cell merged over its months.
        year = year_of(text) if (text := text_at(years, index)) else year
        month = month_of(text_at(months, index))
        day = date(year, month, 1) if year and month else None
        if day and day <= latest:
            raise InputError(
                f"the headings give {day:%Y-%m} after {latest:%Y-%m}",
                "Write each year above its first month, and the months in order.",
                _place(sheet, heading_number, index),
            )
        days.append(day)
        latest = day or latest
    places = pa.array([_place(sheet, number, index) for index in columns], pa.string())
    values = [value_at(cells, index, day) for index, day in zip(columns, days, strict=True)]
    return observations(days, sheet.cells(label, values, places), layout)


def _place(sheet: Sheet, number: int, index: int) -> str:
    return f"{sheet.prefix} {number}, column {column_letters(index)}"


# A grid of months by years, either way round. It holds one series, known by its titles.


def _transposed(rows: list[list[str]]) -> list[list[str]]:
    return [[text_at(cells, index) for cells in rows] for index in range(len(rows[0]))]


def _opens_grid(rows: Sequence[Sequence[object]], row: int | None) -> bool:
    """Whether the row, or with None any row, is of years and has January and February below."""
    if row is None:
        return any(_opens_grid(rows, index) for index in range(min(len(rows), TIME_COLUMNS)))
    if row + 2 >= len(rows) or not any(year_of(cell_text(cell)) for cell in rows[row]):
        return False
    return any(
        [month_of(text_at(rows[row + step], index)) for step in (1, 2)] == [1, 2]
        for index in range(TIME_COLUMNS)
    )


def _grids(sheet: Sheet) -> Iterator[Candidate]:
    rows = [row for row in sheet.rows() if not is_blank(row[1])]
    grid = [cells for _, cells in rows]
    starts = [row for row in range(len(rows)) if _opens_grid(grid, row)]
    for before, start in zip([-13, *starts], starts, strict=False):
        side = next(i for i in range(TIME_COLUMNS) if month_of(text_at(grid[start + 1], i)) == 1)
        years = {i: year_of(text_at(grid[start], i)) for i in range(side + 1, len(grid[start]))}
        spots = [
            (year, month_of(text_at(cells, side)), number, cells, index)
            for index, year in years.items()
            for number, cells in rows[start + 1 : start + 13]
        ]
        yield _grid(sheet, grid[before + 13 : start], spots)


def _grid_of_year_rows(sheet: Sheet, start: int) -> Iterator[Candidate]:
    rows = list(sheet.rows())
    months = {i: month for i, cell in enumerate(sheet.head[start]) if (month := month_of(cell))}
    spots = [
        (year_of(text_at(cells, min(months) - 1)), month, number, cells, index)
        for number, cells in rows[start + 1 :]
        for index, month in months.items()
    ]
    yield _grid(sheet, sheet.head[:start], spots)


def _grid(
    sheet: Sheet,
    titles: Sequence[Sequence[object]],
    spots: Sequence[tuple[int | None, int | None, int, Sequence[object], int]],
) -> Candidate:
    """Make a candidate. Each spot is (year, month, row number, row's cells, column index)."""

    def read(layout: FileLayout) -> list[Observation]:
        days = [date(year, month, 1) if year and month else None for year, month, *_ in spots]
        places = pa.array([_place(sheet, number, index) for *_, number, _, index in spots])
        values = [value_at(c, i, day) for (*_, c, i), day in zip(spots, days, strict=True)]
        return observations(days, sheet.cells("", values, places), layout)

    labels = tuple(text for cells in titles for cell in cells if (text := cell_text(cell)))
    return Candidate(labels, read, Wording(titles=labels), titles=labels)
