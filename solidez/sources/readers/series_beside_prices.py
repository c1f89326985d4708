"""Reads the prices in a sheet that also has a known series' column."""

from collections.abc import Sequence
from copy import copy

from solidez.sources.extract import Extract
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.banrep_colcap import read_banrep_colcap
from solidez.sources.readers.field_columns import read_field_columns
from solidez.sources.readers.securities import is_surely_listed
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.ticker_columns import read_ticker_columns
from solidez.sources.request import ReadRequest


def prices_beside(sheet: Sheet, request: ReadRequest, taken: Sequence[Candidate]) -> list[Extract]:
    """Run the price readers on the columns that were not read as series."""
    columns = {candidate.index for candidate in taken}
    # The price readers skip a column whose folded heading is empty.
    rest = copy(sheet)
    rest.folded_head = [
        ["" if index in columns else cell for index, cell in enumerate(cells)]
        for cells in sheet.folded_head
    ]
    readers = (read_banrep_colcap, read_ticker_columns, read_field_columns)
    return next(filter(None, (read(rest, request) for read in readers)), [])


def unread_securities(sheet: Sheet) -> tuple[str, ...]:
    """The note on securities' columns in a sheet that gave no prices."""
    unread = dict.fromkeys(t for c in candidates(sheet) for t in c.labels if is_surely_listed(t))
    note = (
        f"columns left out, which are headed by a security: {', '.join(unread)}. "
        "If they hold prices, give them a file of their own"
    )
    return (note,) if unread else ()
