"""Guesses which known series a sheet holds, for a message to offer. No guess is ever read."""

import re
from collections.abc import Iterator, Sequence

from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_annexes import is_adjusted, other_measure
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_kinds import MEANINGS
from solidez.sources.readers.series_known import close_column, has_hints, subject_of
from solidez.sources.readers.series_narrowing import LAST_PRICE, narrowing, other_series
from solidez.sources.readers.series_presets import KnownName, known_names
from solidez.sources.readers.series_wanted import Wanted


def likely_series(offered: Sequence[tuple[Sheet, Candidate]], file: str) -> dict[str, list[Wanted]]:
    """Return the candidates that seem to hold each known series, the likeliest first."""
    subject = subject_of(file)
    found = {
        name: sorted(_seeming(known, offered, subject), key=_doubts)
        for name, known in known_names().items()
    }
    return {name: series for name, series in found.items() if series}


def hinted_names(texts: Sequence[str]) -> list[str]:
    """The known series that the texts mention, whatever else they say."""
    return [name for name, known in known_names().items() if has_hints(known.hints, texts)]


def hinted_column(offered: Sequence[Candidate]) -> Candidate:
    """The close, or else the first candidate that is like a known series, or else the first."""
    return close_column(offered) or next((c for c in offered if hinted_names(c.labels)), offered[0])


def _seeming(
    known: KnownName, offered: Sequence[tuple[Sheet, Candidate]], file: str
) -> Iterator[Wanted]:
    for sheet, column in offered:
        # A row's first labels are codes, and a grid has only titles.
        own = column.labels if column.index is not None else column.labels[-1:]
        own = () if column.labels == column.titles else own
        around = [*column.titles, sheet.name, file]
        if not has_hints(known.hints, [*own, *around]):
            continue
        naming = [text for text in own if has_hints(known.hints[:1], [text])]
        if not naming and narrowing(known.name, own):
            continue
        naming = naming or [text for text in column.titles if has_hints(known.hints[:1], [text])]
        # A publisher adds words to a heading for a reason. People add any to a file's name.
        narrowed = naming and all(narrowing(known.name, [text]) for text in naming)
        if (
            not naming
            and len(hinted_names([sheet.name, file])) > 1
            and narrowing(known.name, [file])
        ):
            continue
        remarks = [text for _, text in column.remarks]
        if (
            (known.whole or not narrowed)
            and not other_series(known.name, [*own, *around, *remarks])
            and not other_measure(known.name, sheet, column)
            and not column.wording.own_change()
            and not (MEANINGS[known.name].is_level and _in_percent(column, own))
        ):
            yield Wanted(known.name, sheet, None, column)


def _in_percent(column: Candidate, own: Sequence[str]) -> bool:
    return any("%" in text for text in own) or bool(column.wording.change(of_level=True))


def _doubts(series: Wanted) -> tuple[bool, ...]:
    name, column = series.name, series.column
    return (
        not has_hints(known_names()[name].hints[:1], [*column.labels, *column.titles]),
        bool(narrowing(name, column.labels)),
        not has_hints(known_names()[name].hints[:1], column.labels),
        not any(re.fullmatch(LAST_PRICE, fold(text)) for text in column.labels),
        name in ("gdp_real", "ise") and not is_adjusted(series.sheet, column),
    )
