"""Finds the headings of a table with a column for each ticker, and which columns are closes."""

import re
from dataclasses import dataclass

from solidez.sources.layout.cells import text_in
from solidez.sources.layout.headings import candidate_rows
from solidez.sources.layout.sheet import Body, Heading, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.price_fields import (
    CLOSES,
    has_vendor_code,
    is_another_price,
    is_close,
    is_date_format,
    is_date_heading,
    is_field,
    is_volume,
    names_another_field,
)
from solidez.sources.readers.reheaded import Reheaded
from solidez.sources.readers.spellings import spellings_of
from solidez.tables.sources import SOURCE_TABLES

# The patterns of folded text, for text as it is written.
_CLOSE = "|".join(CLOSES).replace(" ?", r"[\W_]?").replace(" ", r"[\W_]+")
_PRICE_WORD = re.compile(rf"(?i)^({_CLOSE})[\s_.:|-]+(del? )?|[\s_.:|(-]+({_CLOSE})\)?$")
# Bloomberg's charts end a heading with its axis.
_AXIS = re.compile(r"\s+\([LR]\d\)$")
# pandas writes a heading of two levels as ('Close', 'BOGOTA.CL').
_PAIR = re.compile(r"\('(.+)', '(.*)'\)")
# Headings of other layouts. A table that has one of them belongs to another reader.
_OTHER_HEADINGS = {"open", "high", "low", "last", "apertura", "maximo", "minimo", "ultimo"} | {
    fold(heading)
    for table in SOURCE_TABLES
    for name, others in spellings_of(table).items()
    for heading in (name, *others)
}


@dataclass(frozen=True)
class TickerHeadings:
    """The position of a table of tickers in its sheet. Columns are identified by index."""

    sheet: Sheet
    row: int
    time: int
    names: dict[int, str]
    """The name above each column, without words such as `Close`.

    A column that is another field of one of these tickers, such as its open, is left out.
    """
    volumes: dict[int, int]
    """The column of volumes for a column of closes that has one."""
    titles: list[str]

    def body(self) -> Body:
        """Read the dates and the other columns. Each other column is named by its index."""
        columns = {str(at): at for at in (*self.names, *self.volumes.values())}
        heading = Heading(self.row, {"date": self.time} | columns, "date")
        if any(self.sheet.head[self.row][self.time + 1 :]) or self.time:
            return self.sheet.body(heading)
        named = {name: at for at, name in self.names.items()} | {"date": self.time}
        return Reheaded(self.sheet, Heading(self.row, named, "date")).body(heading)

    def first_days(self) -> list[str]:
        """The first cells under the heading of dates."""
        return _below(self.sheet, self.row, self.time)


def ticker_headings(sheet: Sheet) -> TickerHeadings | None:
    """Find the first row that has a heading for dates, and names above the other columns."""
    for top, folded in candidate_rows(sheet):
        row = top
        time = next((index for index, cell in enumerate(folded) if is_date_heading(cell)), None)
        # yfinance's table of one field has Date on a row of its own, under the tickers.
        under = [cell for cells in sheet.folded_head[top + 1 : top + 2] for cell in cells if cell]
        if folded[0] in ("ticker", "symbols") and under in (["date"], ["datetime"]):
            row, time = top + 1, 0
        if time is None:
            continue
        names = {at: sheet.head[top][at] for at, cell in enumerate(folded) if cell and at != time}
        if not names or any(map(_of_another_layout, names.values())):
            continue
        days = _below(sheet, row, time)
        if any(is_period(c, monthly=False) for c in days) and not is_date_format(days[0]):
            # Under a row of fields, the columns are not all closes.
            fields = [cell for cells in sheet.head[:top] for cell in cells if has_vendor_code(cell)]
            over = [text_in(cells, at) for cells in sheet.head[:top] for at in names]
            if not all(map(is_close, fields)) or any(map(is_another_price, over)):
                return None
            above = ([c for c in cells if c not in names.values()] for cells in sheet.head[:top])
            titles = [title for cells in above if (title := " ".join(filter(None, cells)))]
            return TickerHeadings(sheet, row, time, *_by_field(names), titles)
    return None


def _of_another_layout(heading: str) -> bool:
    """Beside a bare close, the other headings are fields too. More dates start another table."""
    known = fold(heading) in _OTHER_HEADINGS
    return known or is_close(heading) or is_date_heading(heading) or is_period(heading)


def _by_field(headings: dict[int, str]) -> tuple[dict[int, str], dict[int, int]]:
    """Return the names and the volume columns. `BOGOTA.Open` is a field, and not a ticker."""
    flat = {at: _PAIR.sub(r"\1 \2", _AXIS.sub("", heading)) for at, heading in headings.items()}
    names = {at: h if is_field(h) else _PRICE_WORD.sub("", h) for at, h in flat.items()}
    closes = {at: name for at, name in names.items() if not names_another_field(name)}
    fields, volumes = set(), {}
    for close, symbol in closes.items():
        for at, name in names.items():
            rest = f" {fold(name)} ".replace(f" {fold(symbol)} ", " ", 1).strip()
            unmarked = symbol != flat[close] and name == flat[at]
            if rest not in ("", fold(name)) and (at not in closes or unmarked):
                fields.add(at)
                if is_volume(rest):
                    volumes[close] = at
    return {at: name for at, name in names.items() if at not in fields}, volumes


def _below(sheet: Sheet, row: int, column: int) -> list[str]:
    return [cells[column] for cells in sheet.head[row + 1 :] if any(cells[column : column + 1])]
