"""Builds the errors that ask the user which series a sheet holds."""

from collections.abc import Sequence

from solidez.core.errors import InputError
from solidez.sources.entries import entry_to_paste
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_known import close_column, headed_series, series_within
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wording import says_change
from solidez.sources.request import ReadRequest
from solidez.tables.sources import SERIES

_LISTED = 12
_HEADING_ROWS = 3
_UNNAMED = "the file does not say which series it holds"


def unnamed_series(sheet: Sheet, request: ReadRequest) -> InputError | None:
    """Ask which series the sheet holds, if it looks like a time series and not like records."""
    if sheet.is_large or request.has_ticker:
        return None
    try:
        offered = candidates(sheet)
    except InputError:
        return None
    named = (series_within(cell) for cells in sheet.head[:_HEADING_ROWS] for cell in cells)
    if not offered and (name := next(filter(None, named), None)):
        return InputError(
            f"the sheet names the series {name}, but has no values against time",
            "Download it again, with dates down a column and the values beside them.",
        )
    if doubts := headed_series(sheet, offered)[1]:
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
    """Return an error that lists the headings, with an entry for the close or the first column."""
    headings = [candidate.heading for candidate in offered if candidate.heading]
    close = close_column(offered)
    first = close.heading if close else next(iter(headings), "")
    keys = {"name": "_".join(fold(first).replace("%", "").split()[:6]) or "my_series"}
    if sheet.name:
        keys["sheet"] = sheet.name
    if first or len(offered) > 1:
        keys["label"] = first or "the label of its row"
    return InputError(
        cause + (f": its headings are {listed(headings)}" if headings else ""),
        "If it holds a share's prices, name its ticker in a [[prices]] entry or with --ticker. "
        "Else add this to solidez.toml, once for each series that you want. For an analysis to "
        f"use it, `name` must be one of {', '.join(SERIES)}."
        + entry_to_paste("series", request.names[0], **keys),
    )


def listed(names: Sequence[str]) -> str:
    """The first few distinct names, quoted."""
    distinct = [repr(name[:120]) for name in dict.fromkeys(names)]
    return ", ".join(distinct[:_LISTED]) + (", ..." if len(distinct) > _LISTED else "")
