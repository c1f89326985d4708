"""Lets a table whose headings take several rows be read as if they took one."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from solidez.sources.layout.cells import Cells
from solidez.sources.layout.margins import Row
from solidez.sources.layout.sheet import Heading, Sheet


class Reheaded(Sheet):
    """A view of a sheet whose last row of headings names every column, as `Sheet.body` needs."""

    def __init__(self, sheet: Sheet, heading: Heading) -> None:
        self._sheet, self._row = sheet, heading.row
        self.name, self.prefix = sheet.name, sheet.prefix
        names = {at: name for name, at in heading.columns.items()}
        width = max(map(len, sheet.head[max(heading.row - 2, 0) : heading.row + 1]))
        self._headings = [names.get(at, "other") for at in range(width)]

    def rows(self) -> Iterator[Row]:
        for index, (number, cells) in enumerate(self._sheet.rows()):
            yield number, self._headings if index == self._row else cells

    def cells(self, heading: str, values: Sequence[object], places: pa.Array) -> Cells:
        return self._sheet.cells(heading, values, places)

    def check_widths(self, headings: Sequence[str], data: Sequence[Row]) -> None:
        self._sheet.check_widths(headings, data)
