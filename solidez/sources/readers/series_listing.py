"""Builds the errors that ask the user which series a sheet holds."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.price_meaning import checked_closes
from solidez.sources.readers.series_advice import known_advice, own_advice
from solidez.sources.readers.series_annexes import in_annex, unusable_annex
from solidez.sources.readers.series_book import for_book, is_split_wrongly
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_entries import listed
from solidez.sources.readers.series_known import headed_series, series_within
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wording import says_change
from solidez.sources.request import ReadRequest
from solidez.tables.sources import PRICES

_HEADING_ROWS = 3
_UNNAMED = "the file does not say which series it holds"
_AS_PRICES = (
    "If it holds a share's prices, name its ticker in a [[prices]] entry or with --ticker. "
)
_ANY_TICKER = "TICKER"


def unnamed_series(sheet: Sheet, request: ReadRequest) -> InputError | None:
    """Ask which series the sheet holds, if it looks like a time series and not like records."""
    if sheet.is_large or request.has_ticker or is_split_wrongly(sheet):
        return None
    try:
        offered = candidates(sheet)
        if in_annex(sheet) and (error := for_book(_unusable, sheet, request)):
            return error
    except InputError:
        return None
    named = (series_within(cell) for cells in sheet.head[:_HEADING_ROWS] for cell in cells)
    if not offered and (name := next(filter(None, named), None)):
        if sheet.name and (error := _elsewhere(sheet, request)):
            return error
        return InputError(
            f"the sheet names the series {name}, but has no values against time",
            "Download it again, with dates down a column and the values beside them.",
        )
    if doubts := headed_series(sheet, offered, request.names[0])[1]:
        return which_series(sheet, request, offered, doubts[0])
    if not offered or any(candidate.may_be_records for candidate in offered):
        return None
    headings = [candidate.heading for candidate in offered if candidate.heading]
    changed = [series_within(heading) for heading in headings if says_change(heading)]
    if headings and len(changed) == len(headings) and changed[0]:
        return InputError(
            f"the file holds a percent change in {changed[0]}, not its level: {listed(headings)}",
            "Download the series' own values, not their variation.",
        )
    return which_series(sheet, request, offered)


def which_series(
    sheet: Sheet, request: ReadRequest, offered: Sequence[Candidate], cause: str = _UNNAMED
) -> InputError:
    """Return an error that lists the headings, with settings that are known to read the file.

    If no settings can read it, the error says why instead.
    """
    if not offered:
        return InputError("the sheet has no values against time", "Download it again.")
    headings = [candidate.heading for candidate in offered if candidate.heading]
    cause += f": its headings are {listed(headings)}" if headings else ""
    try:
        if advice := known_advice(sheet, request):
            return InputError(cause, advice)
    except InputError as error:
        return _within_sheet(error, sheet)
    try:
        asked = InputError(cause, own_advice(sheet, request, offered))
    except InputError as obstacle:
        asked = replace(obstacle, cause=f"{cause}; and as a series, {obstacle.cause}")
    if _reads_as_prices(sheet, request):
        asked.remedy = f"{_AS_PRICES}Else {asked.remedy[0].lower()}{asked.remedy[1:]}"
    return _within_sheet(asked, sheet)


def _within_sheet(error: InputError, sheet: Sheet) -> InputError:
    """The error without the sheet's name, which the caller adds."""
    return replace(error, place=error.place.removeprefix(f"sheet {sheet.name!r}").lstrip(", "))


def _unusable(sheets: Sequence[Sheet], _: ReadRequest) -> InputError | None:
    return unusable_annex(sheets)


def _elsewhere(cover: Sheet, request: ReadRequest) -> InputError | None:
    """The advice for the other sheets, since a workbook's first error is the one that is shown."""
    try:
        advice = known_advice(cover, request)
    except InputError as error:
        return error
    return InputError("the sheet has no values against time", advice) if advice else None


def _reads_as_prices(sheet: Sheet, request: ReadRequest) -> bool:
    """Whether the sheet, given a ticker, gives closes of that ticker."""
    # The list of readers has the readers that call this.
    from solidez.sources.readers.registry import READERS

    ticked = replace(request, given_ticker=_ANY_TICKER)
    try:
        found = next(filter(None, (read(sheet, ticked) for read in READERS)), [])
        rows = [checked_closes(e.rows) for e in found if e.table == PRICES]
    except InputError:
        return False
    return bool(rows) and set(pa.concat_tables(rows)["ticker"].to_pylist()) == {_ANY_TICKER}
