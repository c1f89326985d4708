"""The grid of cells that readers work on, for text files, worksheets and Parquet files alike."""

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
    """The position of each wanted column, from 0, by the name that the reader gives it."""
    time_column: str
    """The column whose date marks a row as data."""


@dataclass(frozen=True)
class Body:
    """The data rows under a heading, column by column."""

    columns: Mapping[str, Cells]
    """The cells of each column, by the names in `Heading.columns`."""
    places: pa.Array
    """The position of each row in the file, such as `line 12`."""
    margins: tuple[str, ...] = ()
    """The text of the title and footer rows."""
    notes: tuple[str, ...] = ()
    """Notes for the user, such as those on rows that were left out as a footer."""

    def take(self, rows: pa.Array) -> "Body":
        """Return only the rows at these positions."""
        places = self.places.take(rows)
        columns = {}
        for name, cells in self.columns.items():
            numbers = None if cells.numbers is None else cells.numbers.take(rows)
            columns[name] = Cells(cells.heading, cells.text.take(rows), places, numbers)
        return Body(columns, places, self.margins, self.notes)

    @classmethod
    def joined(cls, parts: Sequence["Body"]) -> "Body":
        """Join the batches of one table, in order."""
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
    """A grid of cells: a text file, a worksheet or a Parquet file.

    A reader recognises its format from `head` or `folded_head`, which hold only the first rows.
    It then calls `body` or `batches` for the data. A subclass must give `rows` and `prefix`.
    """

    name = ""
    """The name of a worksheet. It is empty for other files."""
    prefix: str
    """The text before a row's number in messages, such as `line`."""
    is_large = False
    """Whether to use `batches`, because the whole `body` would take too much memory."""
    omits_empty_columns = False
    """Whether a column with no value in any row has no heading either."""

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Yield every row, including blank ones, with the row number that a user sees."""

    @cached_property
    def head(self) -> list[list[str]]:
        """The first `HEAD_ROWS` rows, as text."""
        rows = [cells for _, cells in islice(self.rows(), HEAD_ROWS)]
        limits.check_shape(len(rows), max(map(len, rows), default=0))
        return [[cell_text(cell) for cell in cells] for cells in rows]

    @cached_property
    def folded_head(self) -> list[list[str]]:
        """`head` without letter case, accents or punctuation, for comparison with headings."""
        return [[fold(cell) for cell in row] for row in self.head]

    def body(self, heading: Heading) -> Body:
        """Read all the data rows under a row of headings.

        Parameters
        ----------
        heading : Heading
            The row of headings and the wanted columns, usually from `find_heading`.

        Returns
        -------
        Body
            The wanted columns, without titles, blank rows or the footer.

        Raises
        ------
        InputError
            If there is data above the headings, or a row's width does not match them.
        """
        rows = list(self.rows())
        titles, below = rows[: heading.row], rows[heading.row + 1 :]
        time_index = heading.columns[heading.time_column]
        check_titles(titles, time_index, self.prefix)
        data, footer, notes = split_footer(below, time_index, self.prefix)
        self.check_widths(self.head[heading.row], data)
        return self._body_of(heading, data, titles + footer, notes)

    def batches(self, heading: Heading) -> Iterator[Body]:
        """Read the same rows as `body`, in parts that fit in memory.

        Each call starts again from the first row.

        Parameters
        ----------
        heading : Heading
            The row of headings and the wanted columns.

        Yields
        ------
        Body
            One or more parts, in order. The last part has the titles, the footer and the notes.

        Raises
        ------
        InputError
            In the same cases as `body`.
        """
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
        """Make a column from some of this sheet's values, with a place for each."""
        return Cells.from_values(heading, values, places)

    def check_widths(self, headings: Sequence[str], data: Sequence[Row]) -> None:  # noqa: B027
        """Refuse rows whose cells may be under the wrong headings, as lines of CSV can be."""
