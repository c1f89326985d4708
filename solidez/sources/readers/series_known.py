"""Recognises a known series by its publisher's heading, or else by the file's name."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_kinds import MEANINGS, SeriesKind
from solidez.sources.readers.series_narrowing import LAST_PRICE, is_foreign, narrowing
from solidez.sources.readers.series_presets import known_names

# What Suameca puts after a series' name, the nearest to a monthly mean first.
_FREQUENCIES = (
    " dato diario",
    " diari[oa]",
    " (promedio mensual|mensual promedio)",
    "( mensual)?( dato (mes|mensual))?",
    "( mensual)?( dato)? fin de mes",
    "( semanal)?( dato semanal| dato fin de semana)?",
)
_QUARTERLY = (" dato (fin de trimestre|trimestral)", "")
# What a heading may add to a series' name. `% mensual` is a rate for one month, and is not here.
_FOOTNOTE = re.compile(r"(?<!\d)\d/(?!\d)|\(\d\)|[¹²³]")
_COUNTRY = r"\b((de|en) )?colombia\b"
_IN_PERCENT = re.compile(
    rf"(\ben )?%(?! mensual)|\b(en )?(porcentaje|por ciento|percent|e ?a|efectiv[oa] anual)\b"
    rf"|{_COUNTRY}"
)
_ON_A_BASE = re.compile(rf"\b(base )?(dic(iembre)? (de )?)?20\d\d 100\b|{_COUNTRY}")
_NARROWS = "may make it a part of that series, or another"
_CLOSES = ("close", "price", "ultimo", "cierre", "px last", "last price")
# Banco de la República's chart exports and Cboe's history: any series may be under these.
_NAMELESS = {
    ("fecha", "indice"): SeriesKind.INDEX,
    ("fecha", "porcentaje %"): SeriesKind.RATE,
    ("date", "open", "high", "low", "close"): SeriesKind.POINTS,
}
# All that a file's name may have besides the series': any other word may narrow or change it.
_ASIDES = re.compile(
    r"\b(banrep|dane|cboe|suameca|colombia|series?|datos|historic[oa]s?|history|historical"
    r"|mensual|diari[oa]|daily|monthly|total|de|del|al|la|copia|copy|csv|txt|tsv|xls[xbm]?|ods|gz"
    r"|((ene|feb|mar|abr|may|jun|jul|ago|sep|oct|nov|dic) ?)?(19|20)\d\d( ?\d\d){0,2})\b"
)


def known_column(name: str, offered: Sequence[Candidate]) -> Candidate | None:
    """Return the column with a known heading for the series, or None if there is any doubt."""
    fitting = _fitting(name, offered)
    return fitting[0] if fitting and not _column_doubt(name, fitting) else None


def headed_series(
    sheet: Sheet, offered: Sequence[Candidate], file: str
) -> tuple[dict[str, Candidate], list[str]]:
    """Return the series that the headings clearly name, and the reason for each doubtful one."""
    sure, doubts = {}, []
    for name in known_names():
        if fitting := _fitting(name, offered):
            why = _column_doubt(name, fitting) or _sheet_doubt(name, sheet, fitting[0])
            if not why and is_foreign(file):
                why = "the file's name has another country"
            if why:
                doubts.append(f"a heading names the series {name}, but {why}")
            else:
                sure[name] = fitting[0]
    return sure, doubts


def _column_doubt(name: str, fitting: Sequence[Candidate]) -> str | None:
    if len(fitting) > 1:
        return "several columns have it"
    others = (text for text in fitting[0].labels if not is_heading_of(name, text))
    said = narrowing(name, others)
    return said and f"{said[:120]!r} {_NARROWS}"


def _sheet_doubt(name: str, sheet: Sheet, column: Candidate) -> str | None:
    if said := narrowing(name, column.titles):
        return f"the title {said[:120]!r} {_NARROWS}"
    if narrowing(name, [sheet.name]):
        return f"the sheet's name {_NARROWS}"
    worded = (heading for heading, text in column.remarks if narrowing(name, [text]))
    return next((f"the column {heading[:120]!r} {_NARROWS}" for heading in worded), None)


def _fitting(name: str, offered: Sequence[Candidate]) -> list[Candidate]:
    """The columns under the series' best heading, which may be written in two cells."""
    if not _headings(name):
        return []
    for wordings in (_in_one_cell, _in_two_cells):
        spelt = [(c, {_bare(name, text) for text in wordings(c)}) for c in offered]
        for heading in _headings(name):
            if fitting := [c for c, texts in spelt if any(map(heading.fullmatch, texts))]:
                # Bloomberg repeats a name over its fields, of which the last price is the close.
                return _last_prices(fitting) or fitting
    return []


def _in_one_cell(column: Candidate) -> Iterable[str]:
    return column.headings


def _in_two_cells(column: Candidate) -> Iterable[str]:
    """Such as `Total nacional` above `Tasa de desempleo (%)`."""
    for own in column.headings[:1]:
        for above in (*column.headings[1:], *column.titles[-2:]):
            yield from (f"{own} {above}", f"{above} {own}")


def _last_prices(offered: Sequence[Candidate]) -> list[Candidate]:
    return [c for c in offered if any(re.fullmatch(LAST_PRICE, fold(t)) for t in c.headings)]


def is_heading_of(name: str, text: str) -> bool:
    """Whether the text is one of the names that publishers give to the series."""
    return any(heading.fullmatch(_bare(name, text)) for heading in _headings(name))


def _bare(name: str, text: str) -> str:
    """A heading, less its footnote and a unit that the series has anyway."""
    unit = _IN_PERCENT if MEANINGS[name].kind is SeriesKind.RATE else _ON_A_BASE
    return " ".join(unit.sub(" ", fold(_FOOTNOTE.sub(" ", text))).split())


@cache
def _headings(name: str) -> list[re.Pattern[str]]:
    patterns = known_names()[name].headings if name in known_names() else ()
    frequencies = _QUARTERLY if name == "gdp_real" else _FREQUENCIES
    return [re.compile(f"({pattern}){each}") for each in frequencies for pattern in patterns]


def series_within(heading: str) -> str | None:
    """The known series with whose name a heading starts."""
    words = fold(heading)
    starts = (
        name
        for name, known in known_names().items()
        if any(re.match(rf"({pattern})\b", words) for pattern in known.headings)
    )
    return next(starts, None)


def has_hints(hints: Sequence[str], texts: Iterable[str]) -> bool:
    """Whether each of these hints of a series is in one of the texts."""
    words = " | ".join(map(fold, texts))
    return all(re.search(rf"(?<!\w)({hint})(?!\w)", words) for hint in hints)


def may_name_series(texts: Sequence[str]) -> bool:
    """Whether the texts may hold a known heading. It is quicker than looking for the columns."""
    hinted = (has_hints(known.hints, texts) for known in known_names().values() if known.headings)
    return any(map(series_within, texts)) or any(hinted)


def nameless_kind(sheet: Sheet) -> SeriesKind | None:
    """Return the kind of series, if the sheet has generic headings such as `Fecha;Índice`."""
    # The headings must come first, as a title could contradict the name. `sep=;` is not a title.
    rows = (sorted(filter(None, cells)) for cells in sheet.folded_head)
    first = next((words for words in rows if words not in ([], ["sep"])), [])
    return next((kind for words, kind in _NAMELESS.items() if sorted(words) == first), None)


def close_column(offered: Sequence[Candidate]) -> Candidate | None:
    """The close, in a table that also has each day's open or bid."""
    headed = {fold(candidate.heading): candidate for candidate in offered}
    closes = (headed[word] for word in _CLOSES if word in headed)
    return next(closes, None) if headed.keys() & {"open", "apertura", "px open", "px bid"} else None


def subject_of(file: str) -> str:
    """The words of a file's name, less its publisher, its date and its ending."""
    return " ".join(_ASIDES.sub(" ", fold(re.sub(r"\(\d+\)", "", file))).split())


def named_by_file(file: str, kind: SeriesKind) -> str | None:
    """Return the series of that kind that the file's name gives, if it has no other subject."""
    words = subject_of(file)
    names = {k.name for k in known_names().values() if any(re.fullmatch(f, words) for f in k.files)}
    return next((name for name in names if len(names) == 1 and MEANINGS[name].kind is kind), None)
