"""Reads Investing.com's export of historical prices, in English or Spanish. It has no ticker."""

from dataclasses import replace
from datetime import date

from solidez.sources.extract import Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.packed_lines import AlteredDigitsError
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.readers.closes import nameless_export, refuse_yields
from solidez.sources.readers.securities import security_named
from solidez.sources.readers.series_listing import unnamed_series
from solidez.sources.request import ReadRequest
from solidez.sources.settings import DateOrder

_COLUMNS = ("date", "last", "open", "high", "low", "change")
_EDITIONS: dict[str, tuple[DateOrder, tuple[str, ...]]] = {
    "English": ("mdy", ("Date", "Price", "Open", "High", "Low", "Change %")),
    "Spanish": ("dmy", ("Fecha", "Último", "Apertura", "Máximo", "Mínimo", "% var.")),
}


def read_investing(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """The closes, under the ticker that the user or the file's name gives."""
    for language, (order, headings) in _EDITIONS.items():
        spellings = {name: [heading] for name, heading in zip(_COLUMNS, headings, strict=True)}
        spellings["volume"] = ["Vol."]
        if heading := find_heading(sheet, spellings, _COLUMNS, "date", {}):
            return [_extract(sheet, heading, language, order, request)]
    return []


def _extract(
    sheet: Sheet, heading: Heading, language: str, usual: DateOrder, request: ReadRequest
) -> Extract:
    def plausible(order: DateOrder, days: list[date]) -> bool:
        # Daily dates are in doubt only when all fall in the first twelve days of one month.
        return order == usual and (max(days) - min(days)).days < 12

    try:
        body = sheet.body(heading)
    except AlteredDigitsError:
        # The day's change ends the line, where Excel alters digits, and is not needed.
        columns = {name: at for name, at in heading.columns.items() if name != "change"}
        body = sheet.body(replace(heading, columns=columns))
    columns_read = {**body.columns, "close": body.columns["last"]}
    volume = columns_read.pop("volume", None)
    body = replace(body, columns=columns_read)
    # Only the exports of bonds have no column for the volume.
    named = request.has_ticker or security_named(request.names[0])
    if not volume and not named and (question := unnamed_series(sheet, request)):
        raise question
    extract = nameless_export(f"an Investing.com export in {language}", body, request, plausible)
    refuse_yields(extract.rows, volume)
    return extract
