"""Finds a table of daily figures with one or several columns of dates, and reads a part of it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from solidez.sources.layout.cells import Cells, cell_text, text_in
from solidez.sources.layout.margins import Row
from solidez.sources.layout.packed_lines import AlteredDigitsError
from solidez.sources.layout.sheet import Body, Heading, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.price_fields import is_close, is_date_format, is_date_heading, is_field
from solidez.sources.settings import DateOrder

_NO_VALUE = re.compile(r"#N/A.*|<NA>|NaT|nan")
_FIGURE = re.compile(r"[-$ ]*\d[\d.,]*")
_STATED_ORDERS = {"dmy": r"\bdd mm (aaaa|yyyy)\b", "mdy": r"\bmm dd (aaaa|yyyy)\b"}


@dataclass(frozen=True)
class DatedTable:
    """The position of the table in its sheet. Columns are identified by index."""

    sheet: Sheet
    row: int
    """The row of headings."""
    lower: int | None
    """A second row of headings under it, such as Suameca's units."""
    times: list[int]
    """The columns of dates."""

    @property
    def headings(self) -> dict[int, str]:
        """The headings of the other columns, without those that another reader has taken."""
        cells = enumerate(self.sheet.folded_head[self.row])
        return {at: self.sheet.head[self.row][at] for at, c in cells if c and at not in self.times}

    @property
    def has_units(self) -> bool:
        """Whether the second row of headings is Suameca's, with the format of the dates."""
        return self.lower is not None and any(map(is_date_format, self.sheet.head[self.lower]))

    def has_figures(self, column: int) -> bool:
        """Whether any of a column's first cells is a number."""
        return any(_FIGURE.match(text_in(c, column)) for c in self.sheet.head[self.row + 1 :])

    def time_of(self, column: int) -> int:
        """The column's dates: the nearest on its left, or else the first."""
        return max((time for time in self.times if time < column), default=self.times[0])

    def body(self, columns: Mapping[str, int], witnesses: Sequence[int] = ()) -> Body:
        """Read `close`, its dates and other named columns. `witnesses` show the decimal mark."""
        named = {"date": self.time_of(columns["close"]), **columns}
        others = {f"witness {at}": at for at in witnesses if at not in named.values()}
        try:
            return _Part(self, named | others).read()
        except AlteredDigitsError:
            # Excel alters the digits at the end of a line, where the close seldom is.
            return _Part(self, named).read()

    def in_stated_order(self, order: DateOrder, _: list[date]) -> bool:
        """Whether the heading of the dates gives this order, as `Fecha (dd/mm/aaaa)` does."""
        rows = (self.sheet.head[row] for row in (self.row, self.lower) if row is not None)
        said = " ".join(fold(text_in(cells, time)) for cells in rows for time in self.times)
        return order in _STATED_ORDERS and bool(re.search(_STATED_ORDERS[order], said))


def dated_table(
    sheet: Sheet, wanted: Callable[[str], bool], own_date: str | None = None
) -> DatedTable | None:
    """Find the first row that has a wanted heading, and days under it.

    Parameters
    ----------
    sheet : Sheet
        The sheet to search.
    wanted : callable
        A test of a heading, as it is written.
    own_date : str, optional
        The user's heading for the dates, from `[[files]]`.

    Returns
    -------
    DatedTable or None
        None if there is no such row.
    """

    def heads_dates(text: str) -> bool:
        own = own_date is not None and fold(text) == fold(own_date)
        return own or is_date_heading(text) or is_date_format(text)

    filled = [row for row, cells in enumerate(sheet.head) if any(cells)]
    for position, row in enumerate(filled[:-1]):
        cells, below = sheet.head[row], filled[position + 1 :]
        pairs = zip(cells, sheet.folded_head[row], strict=True)
        if not any(word[:1].isalpha() and wanted(cell) for cell, word in pairs):
            continue
        if any(is_date_format(cell) or _is_day(cell) or _FIGURE.fullmatch(cell) for cell in cells):
            continue
        second, lower = sheet.head[below[0]], None
        dated = any(map(heads_dates, second)) and not any(map(is_close, second))
        if any(map(is_date_format, second)) or (dated and any(map(is_field, cells))):
            lower, below = below[0], below[1:]
        upper = [sheet.head[each] for each in (row, lower) if each is not None]
        times = _times(upper, [sheet.head[each] for each in below], heads_dates)
        table = DatedTable(sheet, row, lower, times)
        if times and any(map(wanted, table.headings.values())):
            return table
    return None


def _times(
    upper: Sequence[list[str]], data: Sequence[list[str]], heads_dates: Callable[[str], bool]
) -> list[int]:
    """The columns of dates. If one were missed, its closes would get another security's days."""
    times: list[int] = []
    for at in range(max(map(len, [*upper, *data]))):
        over = [text for cells in upper if (text := text_in(cells, at))]
        under = [text_in(cells, at) for cells in data]
        first = next(filter(None, under), "")
        # Five digits are Excel's number for a day, but under a heading they may be a price.
        starts = _is_day(first) and not (over and re.fullmatch(r"[\d.,]{5,8}", first))
        if any(map(heads_dates, over)):
            dated = bool(times) or any(map(_is_day, under))
        else:
            dated = starts and (not over or not at) and (bool(times) or first == under[0])
        if dated:
            times.append(at)
    return times


def _is_day(text: str) -> bool:
    return bool(text) and is_period(text, monthly=False)


class _Part(Sheet):
    """Some columns of the table. The rest are blank, as their rows may go on for longer."""

    def __init__(self, table: DatedTable, columns: Mapping[str, int]) -> None:
        self._table, self._columns = table, columns
        self.name, self.prefix = table.sheet.name, table.sheet.prefix
        self._whole = dict(table.sheet.rows())

    def read(self) -> Body:
        return self.body(Heading(self._table.row, self._columns, "date"))

    def rows(self) -> Iterator[Row]:
        wanted = set(self._columns.values())
        for index, (number, cells) in enumerate(self._whole.items()):
            kept: list[object] = [""] * (max(wanted) + 1)
            for at in wanted if index != self._table.lower else ():
                if at < len(cells) and not _NO_VALUE.fullmatch(cell_text(cells[at])):
                    kept[at] = cells[at]
            yield number, kept

    def cells(self, heading: str, values: Sequence[object], places: pa.Array) -> Cells:
        return self._table.sheet.cells(heading, values, places)

    def check_widths(self, headings: Sequence[str], data: Sequence[Row]) -> None:
        sheet = self._table.sheet
        sheet.check_widths(sheet.head[self._table.row], [(n, self._whole[n]) for n, _ in data])
