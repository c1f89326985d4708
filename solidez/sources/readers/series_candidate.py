"""A possible series in a sheet, and the conversion of its cells to values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from math import isnan

from solidez.sources.layout.cells import Cells, cell_text
from solidez.sources.layout.dates import decide_order, parse_dates
from solidez.sources.layout.numbers import decide_mark, parse_numbers
from solidez.sources.readers.frequency import Observation
from solidez.sources.readers.series_wording import Wording
from solidez.sources.settings import FileLayout

# Bloomberg's and FRED's marks for a day with no value.
_NO_VALUE = re.compile(r"#N/A [A-Z/ ]+|\.+|…")
FIGURE = re.compile(r"[-+(\u2212$ ]*[.,]?\d[\d.,' eE+-]*[)%*]*")
TIME_COLUMNS = 3
_NO_WORDS = Wording()


@dataclass(frozen=True)
class Candidate:
    """A column, row or grid of values against time, which may be a wanted series."""

    labels: tuple[str, ...]
    """Its row label, or each heading above its column."""
    read: Callable[[FileLayout], list[Observation]]
    """Converts its cells. It is called only for a candidate that is chosen."""
    wording: Wording = _NO_WORDS
    headings: tuple[str, ...] = ()
    """The headings right above it, if it is a column."""
    heading: str = ""
    """What distinguishes it from the others. A row's label is here only if it may be quoted."""
    may_be_records: bool = False
    """Whether the sheet could as well hold loans or payments, whose cells must not be quoted."""
    index: int | None = None
    """Its position, if it is a column."""
    titles: tuple[str, ...] = ()
    """The other words over it: titles, and headings that span a column from the left."""
    remarks: tuple[tuple[str, str], ...] = ()
    """The distinct words in the table's columns of text, each after its column's heading."""
    earlier_titles: tuple[tuple[str, ...], ...] = ()
    """The titles of each block above a row's own, the nearest first."""


def observations(
    days: Sequence[date | None], values: Cells, layout: FileLayout, others: Sequence[Cells] = ()
) -> list[Observation]:
    """Convert the cells that have a value. `others` help to decide the decimal mark."""
    numbers = parse_numbers(values, layout.decimal or decide_mark(values, others), percent=True)
    found = []
    places = values.places.to_pylist()
    for row, (day, value) in enumerate(zip(days, numbers.to_pylist(), strict=True)):
        if value is None or isnan(value):
            continue
        if day is None:
            raise values.error(row, "the value has no date", "Give it one, or delete it.")
        found.append(Observation(day, value, places[row]))
    return found


def days_of(cells: Cells, layout: FileLayout) -> list[date | None]:
    """Convert a column of days or months to dates."""
    order = layout.date_order or decide_order(cells, monthly=True)
    return parse_dates(cells, order, monthly=True).to_pylist()


def cell_at(cells: Sequence[object], index: int) -> object:
    """Return a cell, or an empty string if it is absent or is a publisher's mark for no value."""
    value = cells[index] if index < len(cells) else ""
    return "" if isinstance(value, str) and _NO_VALUE.fullmatch(value.strip()) else value


def text_at(cells: Sequence[object], index: int) -> str:
    """Return `cell_at` as text."""
    return cell_text(cell_at(cells, index))


def has_figure(cells: Sequence[object], index: int) -> bool:
    """Whether the cell looks like a number."""
    return bool(FIGURE.fullmatch(text_at(cells, index)))


def value_at(cells: Sequence[object], index: int, day: date | None) -> object:
    """Return the cell, but ignore words with no date, which are a remark beside the table."""
    return cell_at(cells, index) if day or has_figure(cells, index) else ""
