"""Finds the total in DANE's annexes of GDP and the ISE.

They repeat one row in several sheets and blocks: original and adjusted, at constant and current
prices, as levels and as growth rates. Their order differs between annexes, so the titles decide.
"""

import re
from collections.abc import Iterator, Sequence
from math import isclose
from typing import NamedTuple

from solidez.core.errors import InputError
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_narrowing import other_series
from solidez.sources.readers.series_presets import Annex, annexes
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wording import says_change
from solidez.sources.settings import FileLayout

_TITLE_ROWS = 15
_ANNEX_SHEET = re.compile(r"(cuadro|anexo|indice|contenido|portada)s?\b")
_SEASONAL = (
    r"(ajust\w+|corregid\w+)( \w+){0,2} estacional\w*|desestacionaliz\w+|seasonally adjusted"
)
_UNADJUSTED = re.compile(rf"\b((sin|no|not) ({_SEASONAL})|original(es)?|tendencia)\b")
_ADJUSTED = re.compile(rf"(?<!\bsin )(?<!\bno )(?<!\bnot )\b({_SEASONAL})")
_CURRENT = re.compile(r"\b((precios|pesos|valores) corrientes|nominal(es)?|current prices)\b")
_CONSTANT = re.compile(r"\b(encadenad\w+|volumen|constantes|real(es)?|constant prices)\b")
_OTHER_MEASURE = re.compile(
    r"%|\b(participacion\w*|contribucion\w*|deflactor\w*|implicitos?|porcent\w+|acumulad\w+"
    r"|dolares|usd)\b"
)
_INDICES = re.compile(r"\bindices\b|\bindice \w")
# Sheets that group the industries in other ways have the same total, but for rounding.
_AGREEMENT = 0.001


class Total(NamedTuple):
    """The row of an annex that holds a series."""

    name: str
    sheet: Sheet
    row: Candidate


def in_annex(sheet: Sheet) -> bool:
    """Whether the sheet may be a table of an annex, or its list of contents."""
    named = _ANNEX_SHEET.match(fold(sheet.name))
    return bool(named) or any(_is_titled(annex, sheet) for annex in annexes())


def totals(sheets: Sequence[Sheet], layout: FileLayout) -> list[Total]:
    """Return each annex's level, seasonally adjusted and at constant prices.

    Raises
    ------
    InputError
        If several rows have such titles, and their figures differ.
    """
    found = []
    for annex in annexes():
        right = [total for total in _levels(annex, sheets) if _is_right(annex, total)]
        for other in right[1:]:
            _check_agreement(right[0], other, layout)
        found += right[:1]
    return found


def unusable_annex(sheets: Sequence[Sheet]) -> InputError | None:
    """Explain an annex whose every total is said to be some other measure."""
    for annex in annexes():
        rows = list(_rows(annex, sheets))
        faults = [other_measure(total.name, total.sheet, total.row) for total in rows]
        if rows and all(faults):
            return InputError(
                f"the annex does not hold the series {annex.name}: it says {faults[0]!r}",
                "Download DANE's whole annex"
                + (" at constant prices (precios constantes)" if annex.priced else "")
                + ", which has the levels adjusted for seasonal effects.",
            )
    return None


def other_measure(name: str, sheet: Sheet, row: Candidate) -> str | None:
    """The words that show an annex's series to be nominal, unadjusted, or not a level."""
    annex = next((annex for annex in annexes() if annex.name == name), None)
    if not annex:
        return None
    return at_current_prices(name, sheet, row) or unadjusted(name, sheet, row) or _unit(annex, row)


def at_current_prices(name: str, sheet: Sheet, row: Candidate) -> str | None:
    """The words that put a real series at current prices."""
    priced = any(annex.name == name and annex.priced for annex in annexes())
    current, constant = _stated(sheet, row, _CURRENT, _CONSTANT)
    return current if priced and not constant else None


def unadjusted(name: str, sheet: Sheet, row: Candidate) -> str | None:
    """The words that call an annex's series original, or a trend."""
    original, adjusted = _stated(sheet, row, _UNADJUSTED, _ADJUSTED)
    return original if any(annex.name == name for annex in annexes()) and not adjusted else None


def is_adjusted(sheet: Sheet, row: Candidate) -> bool:
    """Whether it is said to be seasonally adjusted, and nothing as near says otherwise."""
    original, adjusted = _stated(sheet, row, _UNADJUSTED, _ADJUSTED)
    return bool(adjusted and not original)


def _stated(
    sheet: Sheet, row: Candidate, one: re.Pattern[str], other: re.Pattern[str]
) -> tuple[str | None, str | None]:
    """The texts that say each of two things, in the nearest place that says either."""
    for texts in (row.labels, row.titles, *row.earlier_titles, [sheet.name]):
        first, second = (next((t for t in texts if p.search(fold(t))), None) for p in (one, other))
        if first or second:
            return first, second
    return None, None


def _is_titled(annex: Annex, sheet: Sheet) -> bool:
    cells = (cell for cells in sheet.folded_head[:_TITLE_ROWS] for cell in cells if cell)
    return any(re.match(rf"({annex.total})\b", cell) for cell in cells)


def _rows(annex: Annex, sheets: Sequence[Sheet]) -> Iterator[Total]:
    """Every row with the total's label, which may end in the number of a footnote."""
    for sheet in sheets:
        if not sheet.is_large and (
            _is_titled(annex, sheet) or _ANNEX_SHEET.match(fold(sheet.name))
        ):
            for row in candidates(sheet):
                label = "".join(row.labels[-1:]) if row.index is None else ""
                if re.fullmatch(rf"({annex.total})( ?\d)?", fold(label)):
                    yield Total(annex.name, sheet, row)


def _levels(annex: Annex, sheets: Sequence[Sheet]) -> Iterator[Total]:
    return (total for total in _rows(annex, sheets) if not _unit(annex, total.row))


def _unit(annex: Annex, row: Candidate) -> str | None:
    """The title that gives a growth rate, a share, or an index in place of an amount."""
    for text in row.titles:
        words = fold(text)
        if says_change(text) or _OTHER_MEASURE.search(words):
            return text
        if annex.priced and _INDICES.search(words):
            return text
    return None


def _is_right(annex: Annex, total: Total) -> bool:
    name, sheet, row = total
    current, constant = _stated(sheet, row, _CURRENT, _CONSTANT)
    top = row.earlier_titles[-1] if row.earlier_titles else ()
    return (
        is_adjusted(sheet, row)
        and (not annex.priced or bool(constant and not current))
        and not other_series(name, [*row.labels, *row.titles, *top, sheet.name])
    )


def _check_agreement(one: Total, other: Total, layout: FileLayout) -> None:
    values = {each.day: each for each in one.row.read(layout)}
    for each in other.row.read(layout):
        first = values.get(each.day)
        if first and not isclose(first.value, each.value, rel_tol=_AGREEMENT):
            raise InputError(
                f"two tables have the titles of {one.name}, and differ in {each.day:%Y-%m}: "
                f"{first.place} has {first.value:g}",
                "Download the annex again, or delete the table that is not wanted.",
                each.place,
                value=f"{each.value:g}",
            )
