"""Finds which security each column belongs to, in a table whose headings are fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solidez.core.errors import InputError
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.dated_table import DatedTable, dated_table
from solidez.sources.readers.price_fields import is_close, is_date_heading
from solidez.sources.readers.price_titles import other_unit
from solidez.sources.readers.securities import has_vendor_suffix, is_surely_listed, security_named

SECURITY_LABELS = {
    *("security", "securities", "ticker", "tickers", "symbol", "instrument", "ric", "activo"),
    *("ativo", "instrumento", "nemo", "nemotecnico", "especie", "simbolo"),
}
"""The folded words that come before a security's name, or above a column of names."""
CURRENCY_LABELS = {"currency", "crncy", "ccy", "moneda", "divisa"}
"""The same for its currency."""
_PESOS = {"", "cop", "col", "pesos", "pesos colombianos", "colombian peso", "lcl", "local"}
_PERIOD_LABELS = {"period", "periodicity", "interval", "frequency", "periodicidad", "frecuencia"}
_LONGER_PERIODS = ("w", "m", "q", "s", "y", "a", "t", "cw", "cm", "cq", "cy")


@dataclass(frozen=True)
class SecurityColumns:
    """The columns of one security."""

    name: str | None
    """As the rows around the headings write it, if they do."""
    headings: dict[int, str]
    around: list[dict[int, str]]
    """The filled cells of those rows, by column, from the nearest row to the furthest."""

    def check_remarks(self, close: int) -> None:
        """Refuse closes that the rows above say are not in pesos, or are not daily."""
        for cells in self.around:
            label, *values = cells.values()
            said = cells[_spanning(cells, close) or min(cells)]
            if fold(label) in CURRENCY_LABELS and values:
                check_currency(values[0] if said == label else said)
            elif fold(said) in ("usd", "eur") or (not values and other_unit([label])):
                check_currency(said)
            if fold(label) in _PERIOD_LABELS and fold("".join(values)).startswith(_LONGER_PERIODS):
                cause = f"the export's period is {values[0]!r}, so the prices are not daily"
                raise InputError(cause, "Download the daily prices.")


def check_currency(said: str) -> None:
    """Refuse any currency or unit but the peso."""
    if fold(said) not in _PESOS:
        cause = f"the table says {said[:120]!r}, so its figures are not closes in pesos"
        raise InputError(cause, "Download the prices in pesos (COP).")


def securities_of(table: DatedTable) -> Iterator[SecurityColumns]:
    """Split the columns by security. Each may have its own dates, and its own preamble."""
    rows = table.sheet.head[: table.row][::-1]
    if table.lower is not None and not table.has_units:
        rows.insert(0, table.sheet.head[table.lower])
    every, start = table.headings, 0
    for time in table.times:
        headings = {at: text for at, text in every.items() if table.time_of(at) == time}
        if not headings:
            continue
        end = max(headings) + 1 if time != table.times[-1] else max(map(len, table.sheet.head))
        within = (
            {at: c for at, c in enumerate(cells) if c and start <= at < end} for cells in rows
        )
        around, start = list(filter(None, within)), end
        names = _names(around)
        only = next(iter(names.values())) if len(names) == 1 else None
        groups: dict[str | None, dict[int, str]] = {}
        for at, heading in headings.items():
            spanning = _spanning(names, at)
            groups.setdefault(only if spanning is None else names[spanning], {})[at] = heading
        yield from (SecurityColumns(name, own, around) for name, own in groups.items())


def names_its_security(sheet: Sheet) -> bool:
    """Whether the rows above a close's heading say of which security it is."""
    table = dated_table(sheet, is_close)
    return bool(table and any(each.name for each in securities_of(table)))


def is_security(text: str) -> bool:
    """Whether a title is a security's name. `Bogotá, 3 de marzo` is a place and a date."""
    known = security_named(text) or (text.isalpha() and is_surely_listed(text))
    return has_vendor_suffix(text) or ("," not in text and bool(known))


def _spanning(cells: dict[int, str], column: int) -> int | None:
    """The cell over a column. A name over several columns is written in the first one only."""
    return max((at for at in cells if at <= column), default=None)


def _names(rows: Sequence[dict[int, str]]) -> dict[int, str]:
    """The row that names the securities: it has a label, or one name that is surely such."""

    def named(cells: dict[int, str]) -> dict[int, str]:
        return {
            at: text
            for at, text in cells.items()
            if fold(text) not in SECURITY_LABELS and not is_date_heading(text)
        }

    labelled = (named(c) for c in rows if fold(c[min(c)]) in SECURITY_LABELS)
    known = (named(c) for c in rows if any(map(is_security, c.values())))
    return next(filter(None, (*labelled, *known)), {})
