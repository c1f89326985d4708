"""Isolates bad cells, so that one entity's error does not refuse the whole file."""

from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError
from solidez.sources.layout.cells import Cells

FAULT = "fault"
"""The column of a frame that holds the error in a row's cells, if there is one."""
UNREADABLE, CONFLICT = "readable", "unique_key"
# This many distinct bad values in one column refuse the whole file.
_MOST_FAULTS = 20


def sift(
    cells: Cells, parse: Callable[[Cells], pa.Array]
) -> tuple[pa.Array, dict[int, InputError]]:
    """Parse a column. Return it with NULL for each bad cell, and the errors by row."""
    faults: dict[int, InputError] = {}
    for _ in range(_MOST_FAULTS):
        try:
            return parse(cells), faults
        except InputError as error:
            row = pc.index(cells.places, error.place).as_py()
            if row < 0 or not cells.text[row].is_valid:
                raise
            same = pc.equal(cells.text, cells.text[row]).fill_null(False)
            for other in pc.indices_nonzero(same).to_pylist():
                faults[other] = replace(error, place=cells.places[other].as_py())
            numbers = None if cells.numbers is None else pc.if_else(same, None, cells.numbers)
            cells = replace(cells, text=pc.if_else(same, None, cells.text), numbers=numbers)
    raise faults[min(faults)]
