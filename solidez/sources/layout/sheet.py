"""A grid of cells, be it a text file, a worksheet or a Parquet file."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import pyarrow as pa

from solidez.sources.layout import limits
from solidez.sources.layout.cells import Cells, cell_text, numbered
from solidez.sources.layout.margins import Row, check_titles, split_footer
from solidez.sources.layout.words import fold

HEAD_ROWS = 100


@dataclass(frozen=True)
class Heading:
    """A table's row of headings, and the position of each column that is wanted."""

    row: int
    """Its index in the sheet's `head`."""
    columns: Mapping[str, int]
    time_column: str
    """The column whose date marks a row as data."""


@dataclass(frozen=True)
class Body:
    """The data rows under a heading, column by column."""

    columns: Mapping[str, Cells]
    places: pa.Array
    margins: tuple[str, ...] = ()
    """The text of the title and footer rows."""
    notes: tuple[str, ...] = ()

    def take(self, rows: pa.Array) -> "Body":
        """Only the rows at those positions."""
        places = self.places.take(rows)
        columns = {}
        for name, cells in self.columns.items():
            numbers = None if cells.numbers is None else cells.numbers.take(rows)
            columns[name] = Cells(cells.heading, cells.text.take(rows), places, numbers)
        return Body(columns, places, self.margins, self.notes)

    @classmethod
    def joined(cls, parts: Sequence["Body"]) -> "Body":
        """The batches of one table, end to end."""
        places = pa.concat_arrays([part.places for part in parts])
        columns = {}
        for name, cells in parts[0].columns.items():
            pieces = [part.columns[name] for part in parts]
            text = pa.concat_arrays([piece.text for piece in pieces])
            typed = cells.numbers is not None
            numbers = pa.concat_arrays([piece.numbers for piece in pieces]) if typed else None
            columns[name] = Cells(cells.heading, text, places, numbers)
        margins = tuple(text for part in parts for text in part.margins)
        return cls(columns, places, margins, tuple(note for part in parts for note in part.notes))


class Sheet(ABC):
    """A format is recognised from `head` alone; the rest is read only on demand."""

    name = ""
    """A worksheet's name."""
    prefix: str
    """What comes before a row's number in its place."""
    is_large = False
    """Whether to go through `batches` rather than hold the whole `body`."""

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row, blank ones included, with the number that a user sees beside it."""

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, as text."""
        rows = [cells for _, cells in islice(self.rows(), HEAD_ROWS)]
        limits.check_shape(len(rows), max(map(len, rows), default=0))
        return [[cell_text(cell) for cell in cells] for cells in rows]

    @cached_property
    def folded_head(self) -> list[list[str]]:
        """`head`, ready to compare with headings."""
        return [[fold(cell) for cell in row] for row in self.head]

    def body(self, heading: Heading) -> Body:
        """The wanted columns, without titles, blank rows and the footer."""
        rows = list(self.rows())
        titles, below = rows[: heading.row], rows[heading.row + 1 :]
        time_index = heading.columns[heading.time_column]
        check_titles(titles, time_index, self.prefix)
        data, footer, notes = split_footer(below, time_index, self.prefix)
        self.check_widths(self.head[heading.row], data)
        return self._body_of(heading, data, titles + footer, notes)

    def batches(self, heading: Heading) -> Iterator[Body]:
        """`body` in one or more parts, each of a size to hold. It may be called again."""
        yield self.body(heading)

    def _body_of(
        self,
        heading: Heading,
        data: Sequence[Row],
        margins: Sequence[Row] = (),
        notes: tuple[str, ...] = (),
    ) -> Body:
        headings = self.head[heading.row]
        places = numbered(self.prefix, [number for number, _ in data])
        columns = {
            name: self.cells(headings[index], [cells[index] for _, cells in data], places)
            for name, index in heading.columns.items()
        }
        texts = (" ".join(map(cell_text, cells)).strip() for _, cells in margins)
        return Body(columns, places, tuple(filter(None, texts)), notes)

    def cells(self, heading: str, values: Sequence[object], places: pa.Array) -> Cells:
        """Some of this sheet's values, as a column."""
        return Cells.from_values(heading, values, places)

    def check_widths(self, headings: Sequence[str], data: Sequence[Row]) -> None:  # noqa: B027
        """Refuses rows whose cells may have slid under other headings. Only text can do that."""
