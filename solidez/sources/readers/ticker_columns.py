"""Prices with the ticker as their heading: a column for each, or Banco de la República's COLCAP."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from solidez.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.headings import candidate_rows, find_heading
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.closes import closes
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import Request
from solidez.tables.sources import PRICES, SOURCE_TABLES

_COLCAP = {"date": ["Fecha"], "close": ["Índice COLCAP", "Índice MSCI COLCAP"]}
_DATE_HEADINGS = ("date", "dates", "fecha", "dia", "day")
_TICKER = re.compile(r"\^?[A-Z][A-Z0-9.]{1,14}")
# One of these shows that headings in lower case are tickers too.
_WELL_KNOWN = re.compile(
    r"(?i)colcap|(pf)?(cibest|bcolom(bia)?|davvnda|aval|corficol)|bogota|ecopetrol"
)
_NOT_A_TICKER = re.compile(
    r"open|high|low|last|vol(umen?)?|apertura|maximo|minimo|ultimo|cantidad|indice|index|tasa|rate"
    r"|total|ano|year|vix\w*|cds\w*|tes\d*y?|trm|ip[cp]|[cp]pi|ise|pib|gdp|ibr|dtf|uvr|embi"
)
_OTHER_HEADINGS = {
    fold(heading)
    for table in SOURCE_TABLES
    for name, others in spellings_of(table).items()
    for heading in (name, *others)
}


def read_banrep_colcap(sheet: Sheet, request: Request) -> list[Extract]:
    """The index, as COLCAP unless the user gave another ticker."""
    heading = find_heading(sheet, _COLCAP, _COLCAP, "date", {})
    if not heading or not fold(sheet.head[heading.row][heading.columns["close"]]).endswith("cap"):
        return []
    body = sheet.body(heading)
    rows = closes(body, request, request.ticker() if request.has_ticker else "COLCAP")
    return [Extract(PRICES, "Banco de la República's COLCAP", rows, body.notes)]


def read_ticker_columns(sheet: Sheet, request: Request) -> list[Extract]:
    """A column of dates, and the closes of one ticker in each of the others."""
    heading = None if request.layout.columns else _heading(sheet)
    if not heading:
        return []
    body = sheet.body(heading)
    remarks = [name for name, cells in body.columns.items() if _only_words(cells)]
    parts = [
        closes(replace(body, columns={**body.columns, "close": cells}), request, ticker)
        for ticker, cells in body.columns.items()
        if ticker != "date" and ticker not in remarks
    ]
    if not parts:
        return []
    notes = body.notes + tuple(f"column {name} has no prices, and was left out" for name in remarks)
    return [Extract(PRICES, "prices with one column per ticker", pa.concat_tables(parts), notes)]


def _only_words(cells: Cells) -> bool:
    figures = pc.match_substring_regex(cells.text, r"\d")
    return bool(figures.false_count and not figures.true_count)


def _heading(sheet: Sheet) -> Heading | None:
    for row, folded in candidate_rows(sheet):
        time = next((index for index, cell in enumerate(folded) if cell in _DATE_HEADINGS), None)
        others = [index for index, cell in enumerate(folded) if cell and index != time]
        names = [sheet.head[row][index] for index in others]
        if any(map(_WELL_KNOWN.fullmatch, names)):
            names = [name.upper() for name in names]
        if time is None or not all(map(_is_ticker, names)):
            continue
        below = (cells[time] for cells in sheet.head[row + 1 :] if len(cells) > time)
        if not any(is_period(cell, monthly=False) for cell in below):
            continue
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"two columns are headed {repeated[0]}", "Delete or rename one.")
        return Heading(row, {"date": time, **dict(zip(names, others, strict=True))}, "date")
    return None


def _is_ticker(heading: str) -> bool:
    word = fold(heading)
    taken = word in _OTHER_HEADINGS or _NOT_A_TICKER.fullmatch(word)
    return bool(_TICKER.fullmatch(heading)) and not taken
