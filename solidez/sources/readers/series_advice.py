"""Writes the settings that would read a sheet. Each is tried on the file before it is offered."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from solidez.core.errors import InputError
from solidez.sources.entries import AmbiguousError, entry_to_paste
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_book import for_book
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_entries import label_of, of_entry
from solidez.sources.readers.series_kinds import MEANINGS
from solidez.sources.readers.series_likely import hinted_column, likely_series
from solidez.sources.readers.series_meaning import unless_empty
from solidez.sources.readers.series_presets import known_names
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wanted import Wanted
from solidez.sources.request import ReadRequest
from solidez.sources.settings import FileLayout, SeriesFile
from solidez.sources.withholding import unquoted
from solidez.tables.sources import SERIES

_TRIED = 3
_NAMES = f"For an analysis to use a series, `name` must be one of {', '.join(SERIES)}."


class _Offer(NamedTuple):
    keys: dict[str, str]
    """The keys of a `[[series]]` entry."""
    assumed: list[tuple[AmbiguousError, str]]
    """What the file leaves open, each with the value with which it was read."""


def known_advice(sheet: Sheet, request: ReadRequest) -> str | None:
    """Return the entries for the known series that the sheet's file seems to hold, if any.

    Raises
    ------
    InputError
        If it seems to hold one that no entry can read.
    """
    offers, obstacle = for_book(_known_offers, sheet, request)
    if not offers:
        if obstacle:
            raise obstacle
        return None
    seems = " and ".join(
        (f"{keys['label'][:120]!r}" if "label" in keys else "it")
        + f" is {known_names()[keys['name']].about}"
        for keys, _ in offers
    )
    advice = f"If {seems}, add this to solidez.toml. Any other series needs a `name` of its own."
    return advice + _to_paste(offers, request)


def own_advice(sheet: Sheet, request: ReadRequest, offered: Sequence[Candidate]) -> str:
    """Return an entry for one series of the sheet, under a name made from its heading.

    Raises
    ------
    InputError
        If no entry can read it.
    """
    quotable = [column for column in offered if _may_quote(column, offered)]
    if not quotable:
        return (
            "Give each series that you want a [[series]] entry in solidez.toml, with its `name`, "
            f"this `file`, and the words that start its row as `label`. {_NAMES}"
        )
    first = hinted_column(quotable)
    obstacles = []
    for column in [first, *(c for c in quotable if c is not first)][:_TRIED]:
        name = "_".join(fold(column.heading).replace("%", "").split()[:6]) or "my_series"
        # A heading such as CDS does not make it the series of that name.
        name = f"my_{name}" if name in SERIES else name
        try:
            offer = _offer(Wanted(name, sheet, None, column), offered, request.layout)
        except InputError as error:
            obstacles.append(error)
        else:
            advice = f"Add this to solidez.toml, once for each series that you want. {_NAMES}"
            return advice + _to_paste([offer], request)
    raise obstacles[0]


def _known_offers(
    sheets: Sequence[Sheet], request: ReadRequest
) -> tuple[list[_Offer], InputError | None]:
    offered: dict[Sheet, list[Candidate]] = {}
    for sheet in sheets:
        with suppress(InputError):
            offered[sheet] = [] if sheet.is_large else candidates(sheet)
    every = [(sheet, column) for sheet, columns in offered.items() for column in columns]
    offers, obstacles = [], []
    for name, likely in likely_series(every, request.names[0]).items():
        for series in [s for s in likely if _may_quote(s.column, offered[s.sheet])][:_TRIED]:
            try:
                offers.append(_offer(series, offered[series.sheet], request.layout))
                break
            except InputError as error:
                # A level that is out of range is some other series. A rate has the wrong unit.
                if not MEANINGS[name].is_level:
                    obstacles.append(error)
    return offers, next(iter(obstacles), None)


def _may_quote(column: Candidate, offered: Sequence[Candidate]) -> bool:
    """Whether its entry would name no debtor. A lone series needs no label."""
    return bool(column.heading) or len(offered) == 1 or column.labels == column.titles


def _offer(series: Wanted, offered: Sequence[Candidate], layout: FileLayout) -> _Offer:
    """Make the series' entry, and read the sheet with it as the settings would."""
    keys = {"name": series.name} | ({"sheet": series.sheet.name} if series.sheet.name else {})
    if series.column.heading or len(offered) > 1:
        if label := label_of(series.column, offered):
            keys["label"] = label
        elif len(offered) > 1:
            raise InputError(
                f"no heading tells the series {series.name} from the others",
                "Give each column or row a heading of its own.",
            )
    try:
        entry = SeriesFile(file="*", **keys)
        return _Offer(keys, _assumptions(of_entry(entry, [series.sheet], layout), layout))
    except InputError as error:
        if series.column.may_be_records or not series.column.heading:
            raise replace(error, cause=unquoted(error.cause), column="", value="") from None
        raise


def _assumptions(series: Wanted, layout: FileLayout) -> list[tuple[AmbiguousError, str]]:
    """Read the series. Where the file can be read in several ways, take the first that works."""
    try:
        (extract,) = unless_empty([series.extract(layout)])
    except AmbiguousError as doubt:
        for choice in doubt.choices:
            with suppress(InputError):
                rest = _assumptions(series, layout.model_copy(update={doubt.key: choice}))
                return [(doubt, choice), *rest]
        return _assumptions(series, layout.model_copy(update={doubt.key: doubt.choices[0]}))
    values: dict[object, float] = {}
    for row in extract.rows.to_pylist():
        if values.setdefault(row["month"], row["value"]) != row["value"]:
            raise InputError(
                f"the series {series.name} has several values for one month",
                "Keep only the rows of one series, such as the national total.",
                row["place"],
            )
    return []


def _to_paste(offers: Sequence[_Offer], request: ReadRequest) -> str:
    file = request.names[0]
    assumed = {doubt.key: (doubt, choice) for offer in offers for doubt, choice in offer.assumed}
    cautions = "".join(
        f" Check `{key}` first, as {doubt.cause}: it may be "
        + " or ".join(f'"{each}"' for each in doubt.choices)
        + "."
        for key, (doubt, _) in assumed.items()
    )
    entries = "".join(entry_to_paste("series", file, **offer.keys) for offer in offers)
    chosen = {key: choice for key, (_, choice) in assumed.items()}
    return cautions + entries + (entry_to_paste("files", file, **chosen) if chosen else "")
