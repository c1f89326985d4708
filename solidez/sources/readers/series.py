"""Macro series in publishers' exports. Settings name them, else a preset; never a guess."""

import weakref
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from solidez.errors import InputError
from solidez.sources.extract import Extract, extract_schema
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.records import parse_ids
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.layout.workbook import Worksheet
from solidez.sources.readers.frequency import Observation, is_daily, monthly_extract
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.series_presets import presets
from solidez.sources.readers.series_shapes import Candidate, candidates, days_of, observations
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import Request
from solidez.sources.settings import SeriesFile, matches
from solidez.tables.sources import MACRO

_CPI_BASE = date(2018, 12, 1)
_LISTED = 12
# Banco de la República's chart exports and Cboe's history: any series may be under these.
_NAMELESS = (
    ["fecha", "indice"],
    ["fecha", "porcentaje %"],
    ["date", "open", "high", "low", "close"],
)


class _Wanted(NamedTuple):
    name: str
    sheet: Sheet
    label: str | None


# Each file has a request of its own, and its plan lasts as long as that does.
_PLANS: dict[int, list[_Wanted]] = {}


def read_series(sheet: Sheet, request: Request) -> list[Extract]:
    """The series in one sheet. A series workbook's other sheets give no rows, and no note."""
    wanted = _plan(sheet, request)
    if not wanted:
        _refuse_nameless(sheet, request)
        return []
    extracts = [_extract(series, request) for series in wanted if series.sheet.name == sheet.name]
    return extracts or [Extract(MACRO, _described(wanted[0]), extract_schema(MACRO).empty_table())]


def read_daily_macro(sheet: Sheet, request: Request) -> list[Extract]:
    """The plain layout of `macro`, if a series in it is daily."""
    heading = _plain_heading(sheet, request)
    if not heading:
        return []
    body = sheet.body(heading)
    names = parse_ids(body.columns["series"]).to_pylist()
    days = days_of(body.columns["month"], request.layout)
    months = {(name, day.year, day.month) for name, day in zip(names, days, strict=True) if day}
    if None in names or None in days or len(months) == len(days):
        return []
    name_at = dict(zip(body.places.to_pylist(), names, strict=True))
    by_name = defaultdict(list)
    for observation in observations(days, body.columns["value"], request.layout):
        by_name[name_at[observation.place]].append(observation)
    if not any(map(is_daily, by_name.values())):
        return []
    described = "the plain layout of macro, with daily values"
    first, *others = (monthly_extract(name, found, described) for name, found in by_name.items())
    return [replace(first, notes=body.notes + first.notes), *others]


def _plain_heading(sheet: Sheet, request: Request) -> Heading | None:
    return find_heading(sheet, spellings_of(MACRO), MACRO.names, "month", request.layout.columns)


def _plan(sheet: Sheet, request: Request) -> list[_Wanted]:
    """What is wanted of the sheet's file, worked out once for a workbook."""
    if not isinstance(sheet, Worksheet):
        return _wanted([sheet], request)
    if id(request) not in _PLANS:
        book = sheet._workbook
        sheets = [sheet if n == sheet.name else Worksheet(book, n) for n in book.sheet_names]
        _PLANS[id(request)] = _wanted(sheets, request)
        weakref.finalize(request, _PLANS.pop, id(request))
    return _PLANS[id(request)]


def _wanted(sheets: Sequence[Sheet], request: Request) -> list[_Wanted]:
    """What to take from a file. Any entry for it turns the presets off."""
    if len(sheets) == 1 and _plain_heading(sheets[0], request):
        return []
    entries = [entry for entry in request.settings.series if matches(entry.file, request.names)]
    if entries and request.has_ticker:
        raise InputError(
            "the settings give this file both a ticker and a series",
            "Narrow the `file` patterns of [[prices]] and [[series]] in solidez.toml.",
        )
    if entries:
        return [_Wanted(e.name, _sheet_of(e, sheets), e.label) for e in dict.fromkeys(entries)]
    return [
        _Wanted(preset.name, sheet, preset.label)
        for preset in presets()
        for sheet in (sheets if len(sheets) == 1 else _named(sheets, preset.sheet))
        if preset.fits(sheet)
    ]


def _named(sheets: Sequence[Sheet], name: str) -> list[Sheet]:
    exact = [sheet for sheet in sheets if sheet.name == name]
    return exact or [sheet for sheet in sheets if fold(sheet.name) == fold(name)]


def _sheet_of(entry: SeriesFile, sheets: Sequence[Sheet]) -> Sheet:
    """The entry's sheet, else the first that has its label. A text file has no sheets to name."""
    if entry.sheet and sheets[0].name:
        named = _named(sheets, entry.sheet)
        if not named or not any(map(any, named[0].head)):
            raise InputError(
                f"there is no sheet {entry.sheet!r} with data for the series {entry.name}",
                f"Set `sheet` in its [[series]] entry to one of {_list([s.name for s in sheets])}.",
            )
        return named[0]
    if len(sheets) == 1:
        return sheets[0]
    label = fold(entry.label or "")
    for sheet in sheets:
        cells = (cell for row in sheet.folded_head for cell in row)
        if any(cell.startswith(label) for cell in cells) and _match(candidates(sheet), entry.label):
            return sheet
    sought = f"the label {entry.label!r}" if entry.label else "values against time"
    raise InputError(
        f"no sheet has {sought} for the series {entry.name}",
        "Correct `label` in its [[series]] entry. With a `sheet`, that sheet's labels are listed.",
    )


def _match(offered: Sequence[Candidate], label: str | None) -> Sequence[Candidate]:
    if not label:
        return offered
    wanted = fold(label)
    exact = [c for c in offered if wanted in map(fold, c.labels)]
    return (exact or [c for c in offered if any(fold(t).startswith(wanted) for t in c.labels)])[:1]


def _extract(series: _Wanted, request: Request) -> Extract:
    name, sheet, label = series
    place = sheet.name and f"sheet {sheet.name!r}"
    offered = candidates(sheet)
    if not offered:
        raise InputError(
            f"no values against time were found for the series {name}",
            "Give dates down a column under a heading, years above months, or months by years.",
            place,
        )
    chosen = _match(offered, label)
    if len(chosen) != 1:
        raise InputError(
            f"no values have the label {label!r} of the series {name}"
            if label
            else f"several columns or rows could be the series {name}",
            "Set `label` in its [[series]] entry to one of "
            f"{_list([t for c in offered for t in c.labels if not is_period(t)])}.",
            place,
        )
    found = chosen[0].read(request.layout)
    if not found:
        raise InputError(f"the series {name} has no values", "Download it again.", place)
    extract = monthly_extract(name, found, _described(series))
    return replace(extract, notes=extract.notes + _base_notes(name, found))


def _described(series: _Wanted) -> str:
    where = [
        series.sheet.name and f"sheet {series.sheet.name!r}",
        series.label and repr(series.label),
    ]
    source = ", ".join(filter(None, where))
    return f"an export of the series {series.name}" + (source and f" ({source})")


def _base_notes(name: str, found: Sequence[Observation]) -> tuple[str, ...]:
    """Files merge month by month, so an older base would pass for a leap in prices."""
    if name != "cpi":
        return ()
    decembers = {o.day.replace(day=1): o.value for o in found if o.day.month == _CPI_BASE.month}
    if _CPI_BASE in decembers:
        other_base = abs(decembers[_CPI_BASE] - 100) > 0.01
    else:
        other_base = 100 in decembers.values()
    note = (
        f"cpi is not on DANE's current base ({_CPI_BASE:%Y-%m} = 100). "
        "Do not keep it in the inbox together with a file that is"
    )
    return (note,) if other_base else ()


def _refuse_nameless(sheet: Sheet, request: Request) -> None:
    if not request.has_ticker and any(row in _NAMELESS for row in sheet.folded_head[:1]):
        raise InputError(
            "the file does not say which series it holds",
            f'In solidez.toml add [[series]] with file = "{request.names[0]}", name = "..." and, '
            'if it has several columns, label = "...". For prices, add [[prices]] instead.',
        )


def _list(names: Sequence[str]) -> str:
    distinct = [repr(name[:120]) for name in dict.fromkeys(names)]
    return ", ".join(distinct[:_LISTED]) + (", ..." if len(distinct) > _LISTED else "")
