"""The other sheets of a file, and what is worked out once for all of them."""

import re
import weakref
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.layout.workbook import Worksheet
from solidez.sources.request import ReadRequest

_Result = TypeVar("_Result")

# Each file has a request of its own, and its results last as long as that does.
_RESULTS: dict[int, dict[object, Any]] = {}
_UNSPLIT = re.compile(r"[^;\t|]*\d\"?[;\t|]")


def for_book(
    work: Callable[[Sequence[Sheet], ReadRequest], _Result], sheet: Sheet, request: ReadRequest
) -> _Result:
    """Apply `work` to all the sheets of the sheet's file. This is done once for a workbook."""
    if not isinstance(sheet, Worksheet):
        return work([sheet], request)
    if id(request) not in _RESULTS:
        _RESULTS[id(request)] = {}
        weakref.finalize(request, _RESULTS.pop, id(request))
    results = _RESULTS[id(request)]
    if work not in results:
        results[work] = work(book_of(sheet), request)
    return results[work]


def book_of(sheet: Worksheet) -> list[Sheet]:
    """Every sheet of the sheet's workbook."""
    book = sheet._workbook
    return [sheet if name == sheet.name else Worksheet(book, name) for name in book.sheet_names]


def sheets_named(sheets: Sequence[Sheet], name: str) -> list[Sheet]:
    """The sheets with this name, or else with its words."""
    exact = [sheet for sheet in sheets if sheet.name == name]
    return exact or [sheet for sheet in sheets if fold(sheet.name) == fold(name)]


def is_split_wrongly(sheet: Sheet) -> bool:
    """Whether lines such as `2020-01;10,5` were cut at the comma. The semicolon is tried next."""
    starts = [cells[0] for cells in sheet.head if cells and cells[0][:1].isdigit()]
    unsplit = sum(1 for text in starts if _UNSPLIT.match(text))
    return not sheet.name and 2 * unsplit > len(starts)
