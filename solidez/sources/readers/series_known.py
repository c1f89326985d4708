"""Recognises a known series by its publisher's heading, or else by the file's name."""

import re
from collections.abc import Sequence

from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_kinds import MEANINGS, SeriesKind
from solidez.sources.readers.series_narrowing import LAST_PRICE, narrowing
from solidez.sources.readers.series_presets import known_names

# What Suameca puts after a series' name, the nearest to a monthly mean first.
_FREQUENCIES = (
    " dato diario",
    " diari[oa]",
    " promedio mensual",
    "( mensual)?( dato (mes|mensual))?",
    "( mensual)? dato fin de mes",
    "( semanal)?( dato semanal| dato fin de semana)?",
)
_QUARTERLY = (" dato (fin de trimestre|trimestral)", "")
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
    sheet: Sheet, offered: Sequence[Candidate]
) -> tuple[dict[str, Candidate], list[str]]:
    """Return the series that the headings clearly name, and the reason for each doubtful one."""
    sure, doubts = {}, []
    for known in known_names():
        if fitting := _fitting(known.name, offered):
            why = _column_doubt(known.name, fitting) or _sheet_doubt(known.name, sheet, fitting[0])
            if why:
                doubts.append(f"a heading names the series {known.name}, but {why}")
            else:
                sure[known.name] = fitting[0]
    return sure, doubts


def _column_doubt(name: str, fitting: Sequence[Candidate]) -> str | None:
    if len(fitting) > 1:
        return "several columns have it"
    others = (text for text in fitting[0].labels if not _is_heading_of(name, text))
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
    """The columns under the series' best heading."""
    for heading in _headings(name):
        if fitting := [c for c in offered if any(heading.fullmatch(fold(t)) for t in c.headings)]:
            # Bloomberg repeats a name over its fields, of which the last price is the close.
            return _last_prices(fitting) or fitting
    return []


def _last_prices(offered: Sequence[Candidate]) -> list[Candidate]:
    return [c for c in offered if any(re.fullmatch(LAST_PRICE, fold(t)) for t in c.headings)]


def _is_heading_of(name: str, text: str) -> bool:
    return any(heading.fullmatch(fold(text)) for heading in _headings(name))


def _headings(name: str) -> list[re.Pattern[str]]:
    patterns = [
        heading for known in known_names() if known.name == name for heading in known.headings
    ]
    frequencies = _QUARTERLY if name == "gdp_real" else _FREQUENCIES
    return [re.compile(f"({pattern}){each}") for each in frequencies for pattern in patterns]


def series_within(heading: str) -> str | None:
    """The known series with whose name a heading starts."""
    words = fold(heading)
    starts = (k.name for k in known_names() for h in k.headings if re.match(rf"({h})\b", words))
    return next(starts, None)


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


def named_by_file(file: str, kind: SeriesKind) -> str | None:
    """Return the series of that kind that the file's name gives, if it has no other subject."""
    words = " ".join(_ASIDES.sub(" ", fold(re.sub(r"\(\d+\)", "", file))).split())
    names = {k.name for k in known_names() if any(re.fullmatch(f, words) for f in k.files)}
    return next((name for name in names if len(names) == 1 and MEANINGS[name].kind is kind), None)
