"""Separates data rows from titles and footers, which this package calls margins.

A doubtful row counts as data. It then causes an error, and is never dropped silently.
"""

import re
from collections.abc import Iterable, Sequence

from solidez.core.errors import InputError
from solidez.sources.layout.cells import cell_text, text_in
from solidez.sources.layout.dates import read_date
from solidez.sources.layout.words import fold

Row = tuple[int, Sequence[object]]
"""A row's number, as a user sees it, and its cells."""

_REMARK = re.compile(
    r"(?i)[*#©]+ |\*+\w|\(\W?\w?\) |\d/ |(fuentes?|sources?|notas?|notes?|cifras|figures|elabor\w+"
    r"|gener(ado|ated)|descargado|downloaded|actualizado|updated|filtros|highest|máximo)\b"
)
TOTALS = {"total", "totales", "totals", "total general", "gran total", "grand total"}
# After a figure, `millones` is part of an amount: "créditos de más de 5 millones".
_OTHER_UNIT = re.compile(
    r"(?<!\d )(?<!\d mil )\b(miles|[mb]illones|thousands|[mb]illions)\b"
    r"|\b(cifras|valores|montos|figures|amounts) (\w+ )?(en|in) (us )?(dolares|dollars|usd)\b"
)
_FIGURE = re.compile(r"[-+($ ]*\d[\d.,' /:eE+-]*[)%]?")


def is_blank(cells: Sequence[object]) -> bool:
    """Whether a row has nothing in it."""
    return not any(map(cell_text, cells))


def is_date(text: str) -> bool:
    """Whether a cell is a day or a month, in either order."""
    day = re.sub(r"[T ]\d+:.*", "", text)
    return bool(read_date(day, "dmy", monthly=True) or read_date(day, "mdy", monthly=True))


def check_titles(titles: Sequence[Row], time_index: int, prefix: str) -> None:
    """Refuse data above the headings. Sorting a sheet in Excel can move rows there."""
    for number, cells in titles:
        filled = sum(1 for cell in cells if cell_text(cell))
        if filled > 2 and is_date(text_in(cells, time_index)):
            cause = "a row of data lies above the headings"
            raise InputError(cause, "Move the headings to the top.", f"{prefix} {number}")


def check_unit(margins: Iterable[str]) -> None:
    """Refuse a table whose title or footer says that amounts are scaled or in dollars."""
    for text in margins:
        # A year before the unit is not an amount: "Balance 2024 (millones)".
        if _OTHER_UNIT.search(fold(re.sub(r"\b(19|20)\d\d\b|[-(,:/]", " x ", text))):
            raise InputError(
                "a title or footer says that the amounts are not in pesos, or are scaled",
                "Give whole amounts, with money in pesos, and delete that remark.",
                value=text[:80],
            )


def end_of_data(rows: Sequence[Row], time_index: int) -> int:
    """Return the number of rows that are certainly data. The later rows may be a footer."""
    end = len(rows)
    while end and _may_be_footer(rows[end - 1][1], time_index):
        end -= 1
    return end


def split_footer(
    rows: Sequence[Row], time_index: int, prefix: str
) -> tuple[list[Row], list[Row], tuple[str, ...]]:
    """Return the data rows, the footer's rows, and a note on each doubtful footer row.

    A footer has no date. It starts with a remark (`Fuente: ...`) or a total. A row with no figure
    also starts it, if the row follows a blank row or has a sentence in the column of dates.
    """
    start = end_of_data(rows, time_index)
    while start < len(rows) and not _opens_footer(rows[start][1], time_index):
        start += 1
    footer = [row for row in rows[start:] if not is_blank(row[1])]
    notes = tuple(
        f"{prefix} {number} was taken for a footer and left out. "
        "If it is data, give it a date. Otherwise delete it"
        for number, cells in footer
        if not _REMARK.match(_filled(cells)[0])
    )
    return [row for row in rows[:start] if not is_blank(row[1])], footer, notes


def _filled(cells: Sequence[object]) -> list[str]:
    return [text for cell in cells if (text := cell_text(cell))]


def _may_be_footer(cells: Sequence[object], time_index: int) -> bool:
    filled, time_cell = _filled(cells), text_in(cells, time_index)
    if not filled:
        return True
    if is_date(time_cell):
        return False
    figures = sum(1 for text in filled if _FIGURE.fullmatch(text))
    if fold(filled[0]) in TOTALS:
        return time_cell in ("", filled[0]) or time_index > 0
    if _REMARK.match(filled[0]):
        # A comma may split a year off a remark.
        return figures <= 1
    prose = " " in filled[0] or filled[0].endswith(":")
    return prose and not figures and not filled[0][0].isdigit()


def _opens_footer(cells: Sequence[object], time_index: int) -> bool:
    filled = _filled(cells)
    if not filled or _REMARK.match(filled[0]) or fold(filled[0]) in TOTALS:
        return True
    return filled[0] == text_in(cells, time_index) and len(filled[0].split()) > 2
