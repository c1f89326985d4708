"""Reads macro series from publishers' exports. The settings or the file identify each series."""

import weakref
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solidez.core.errors import InputError
from solidez.sources.extract import Extract, extract_schema
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.records import parse_ids
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.layout.workbook import Worksheet
from solidez.sources.readers.frequency import Observation, is_daily, monthly_extract
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.plain import is_plain
from solidez.sources.readers.securities import security_named
from solidez.sources.readers.series_beside_prices import prices_beside, unread_securities
from solidez.sources.readers.series_candidate import Candidate, days_of, observations
from solidez.sources.readers.series_issued import issued_on
from solidez.sources.readers.series_kinds import CPI_BASE
from solidez.sources.readers.series_known import (
    close_column,
    headed_series,
    known_column,
    named_by_file,
    nameless_kind,
    series_within,
)
from solidez.sources.readers.series_listing import listed, which_series
from solidez.sources.readers.series_meaning import screened, unless_empty
from solidez.sources.readers.series_narrowing import narrowing
from solidez.sources.readers.series_presets import presets
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wording import says_change
from solidez.sources.readers.series_year_month import year_and_month
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import ReadRequest
from solidez.sources.settings import SeriesFile, matches
from solidez.tables.sources import MACRO

_TITLE_ROWS = 30
# The first heading of the sheet in which Suameca describes a download's series.
_SUAMECA_NOTES = ["nombre de la serie"]
_NAME_EACH = "To read it, give each series of the file a [[series]] entry with its `label`"


class _Wanted(NamedTuple):
    name: str
    sheet: Sheet
    label: str | None
    column: Candidate | None = None
    """Its column, if that is already known. Otherwise `label` finds it."""
    remark: str = ""
    """What else the user should know of how it was chosen."""
    notes: tuple[str, ...] = ()


# Each file has a request of its own, and its plan lasts as long as that does.
_PLANS: dict[int, list[_Wanted]] = {}


def read_series(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the series in one sheet. Other sheets of the same workbook give no rows and no note."""
    planned = _plan(sheet, request)
    if not (wanted := planned or _self_named(sheet, request)):
        return []
    here = [series for series in wanted if series.sheet.name == sheet.name]
    prices = []
    if not planned and (taken := [series.column for series in here if series.column]):
        if prices := prices_beside(sheet, request, taken):
            here[-1] = here[-1]._replace(remark="")
        else:
            here[-1] = here[-1]._replace(notes=here[-1].notes + unread_securities(sheet))
    return unless_empty([*(_extract(series, request) for series in here), *prices]) or [
        Extract(MACRO, _described(wanted[0]), extract_schema(MACRO).empty_table())
    ]


def read_daily_macro(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the plain layout of `macro` if it has a daily series or a column of years."""
    heading = _plain_heading(sheet, request)
    if not heading:
        return []
    body = sheet.body(heading)
    names = parse_ids(body.columns["series"]).to_pylist()
    split = year_and_month(sheet.head, heading.row)
    if split:
        places = body.places.to_pylist()
        rows = {f"{sheet.prefix} {row[0]}": row for row in sheet.rows()}
        days = split.days([rows[place] for place in places], sheet.prefix)
    else:
        days = days_of(body.columns["month"], request.layout)
    months = {(name, day.year, day.month) for name, day in zip(names, days, strict=True) if day}
    if None in names or None in days or (len(months) == len(days) and not split):
        return []
    name_at = dict(zip(body.places.to_pylist(), names, strict=True))
    by_name = defaultdict(list)
    for observation in observations(days, body.columns["value"], request.layout):
        by_name[name_at[observation.place]].append(observation)
    if not by_name or not (split or any(map(is_daily, by_name.values()))):
        return []
    described = (
        f"the plain layout of macro, with {'a column of years' if split else 'daily values'}"
    )
    first, *others = (
        screened(monthly_extract(name, found, described), read=found)
        for name, found in by_name.items()
    )
    return unless_empty([replace(first, notes=body.notes + first.notes), *others])


def _plain_heading(sheet: Sheet, request: ReadRequest) -> Heading | None:
    return find_heading(sheet, spellings_of(MACRO), MACRO.names, "month", request.layout.columns)


def _plan(sheet: Sheet, request: ReadRequest) -> list[_Wanted]:
    """Return the series to read from the sheet's file. This is computed once for a workbook."""
    if not isinstance(sheet, Worksheet):
        return _wanted([sheet], request)
    if id(request) not in _PLANS:
        _PLANS[id(request)] = _wanted(_book_of(sheet), request)
        weakref.finalize(request, _PLANS.pop, id(request))
    return _PLANS[id(request)]


def _book_of(sheet: Worksheet) -> list[Sheet]:
    book = sheet._workbook
    return [sheet if name == sheet.name else Worksheet(book, name) for name in book.sheet_names]


def _wanted(sheets: Sequence[Sheet], request: ReadRequest) -> list[_Wanted]:
    """Return the series to read. If the file has `[[series]]` entries, only those are read."""
    if len(sheets) == 1 and _plain_heading(sheets[0], request):
        return []
    entries = [entry for entry in request.settings.series if matches(entry.file, request.names)]
    if entries and request.has_ticker:
        raise InputError(
            "the settings give this file both a ticker and a series",
            "Narrow the `file` patterns of [[prices]] and [[series]] in solidez.toml.",
        )
    if entries:
        return [_of_entry(entry, sheets) for entry in dict.fromkeys(entries)]
    return _of_presets(sheets)


def _of_entry(entry: SeriesFile, sheets: Sequence[Sheet]) -> _Wanted:
    """Locate an entry's series. With no label, use a preset, a known heading or the close."""
    if not entry.label:
        within = [_sheet_of(entry, sheets)] if entry.sheet else sheets
        if preset := next((w for w in _of_presets(within) if w.name == entry.name), None):
            return preset
        for sheet in within:
            offered = candidates(sheet)
            own = next((c for c in offered if fold(c.heading) == fold(entry.name)), None)
            if column := known_column(entry.name, offered) or own or close_column(offered):
                return _Wanted(entry.name, sheet, column.heading, column)
    return _Wanted(entry.name, _sheet_of(entry, sheets), entry.label)


def _of_presets(sheets: Sequence[Sheet]) -> list[_Wanted]:
    return [
        _Wanted(preset.name, sheet, preset.label)
        for preset in presets()
        for sheet in (sheets if len(sheets) == 1 else _named(sheets, preset.sheet))
        if preset.fits(sheet)
    ]


def _self_named(sheet: Sheet, request: ReadRequest) -> list[_Wanted]:
    """Return the series that the sheet's headings or the file's name identify."""
    if request.has_ticker:
        return []
    if kind := nameless_kind(sheet):
        if security_named(request.names[0]) or security_named(sheet.name):
            return []
        offered = candidates(sheet)
        name = named_by_file(request.names[0], kind)
        if not name or narrowing(name, [sheet.name]):
            raise which_series(sheet, request, offered)
        label = "close" if len(offered) > 1 else None
        return [_Wanted(name, sheet, label, remark="known by the file's name")]
    if isinstance(sheet, Worksheet) and sheet.folded_head[0][:1] == _SUAMECA_NOTES:
        return [series for other in _book_of(sheet) for series in _headed(other, request)]
    return _headed(sheet, request)


def _headed(sheet: Sheet, request: ReadRequest) -> list[_Wanted]:
    texts = {cell for cells in sheet.head[:_TITLE_ROWS] for cell in cells if cell[:1].isalpha()}
    if sheet.is_large or not any(map(series_within, texts)) or is_plain(sheet, request):
        return []
    offered = candidates(sheet)
    found, doubts = headed_series(sheet, offered)
    wanted = [_Wanted(name, sheet, c.heading, c) for name, c in found.items()]
    if wanted and (others := len(offered) - len(wanted)):
        notes = tuple(f"{doubt}, so it is not read. {_NAME_EACH}" for doubt in doubts)
        remark = f"other columns not read: {others}"
        wanted[-1] = wanted[-1]._replace(remark=remark, notes=notes)
    return wanted


def _named(sheets: Sequence[Sheet], name: str) -> list[Sheet]:
    exact = [sheet for sheet in sheets if sheet.name == name]
    return exact or [sheet for sheet in sheets if fold(sheet.name) == fold(name)]


def _sheet_of(entry: SeriesFile, sheets: Sequence[Sheet]) -> Sheet:
    """Return the entry's sheet, or else the first sheet that has its label."""
    if entry.sheet and sheets[0].name:
        named = _named(sheets, entry.sheet)
        if not named or not any(map(any, named[0].head)):
            raise InputError(
                f"there is no sheet {entry.sheet!r} with data for the series {entry.name}",
                "Set `sheet` in its [[series]] entry to one of "
                f"{listed([s.name for s in sheets])}.",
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
    starts = [c for c in offered if any(fold(t).startswith(wanted) for t in c.labels)]
    # Suameca's heading for a change starts with the name of the series that changes.
    levels = [c for c in starts if not any(map(says_change, c.headings))]
    return (exact or levels or starts)[:1]


def _extract(series: _Wanted, request: ReadRequest) -> Extract:
    name, sheet = series.name, series.sheet
    chosen = series.column or _chosen(name, sheet, series.label)
    found = chosen.read(request.layout)
    if not found:
        place = sheet.name and f"sheet {sheet.name!r}"
        raise InputError(f"the series {name} has no values", "Download it again.", place)
    extract = screened(monthly_extract(name, found, _described(series)), chosen.wording, found)
    notes = extract.notes + (_base_notes(name, found) if extract.rows.num_rows else ())
    return replace(extract, notes=notes + series.notes, issued=issued_on(sheet, found))


def _chosen(name: str, sheet: Sheet, label: str | None) -> Candidate:
    place = sheet.name and f"sheet {sheet.name!r}"
    offered = candidates(sheet)
    if not offered:
        raise InputError(
            f"no values against time were found for the series {name}",
            "Give dates, or years and months, down columns under a heading; years above months; "
            "or months by years.",
            place,
        )
    chosen = _match(offered, label)
    if len(chosen) != 1:
        raise InputError(
            f"no values have the label {label!r} of the series {name}"
            if label
            else f"several columns or rows could be the series {name}",
            "Set `label` in its [[series]] entry to one of "
            f"{listed([t for c in offered for t in c.labels if not is_period(t)])}.",
            place,
        )
    return chosen[0]


def _described(series: _Wanted) -> str:
    where = [
        series.sheet.name and f"sheet {series.sheet.name!r}",
        series.label and repr(series.label),
        series.remark,
    ]
    source = ", ".join(filter(None, where))
    return f"an export of the series {series.name}" + (source and f" ({source})")


def _base_notes(name: str, found: Sequence[Observation]) -> tuple[str, ...]:
    """Warn if `cpi` has an old base, which would look like a jump in prices when files merge."""
    if name != "cpi":
        return ()
    decembers = {o.day.replace(day=1): o.value for o in found if o.day.month == CPI_BASE.month}
    if CPI_BASE in decembers:
        other_base = abs(decembers[CPI_BASE] - 100) > 0.01
    else:
        other_base = 100 in decembers.values()
    note = (
        f"cpi is not on DANE's current base ({CPI_BASE:%Y-%m} = 100). "
        "Download it again, or keep only files on this base in the inbox"
    )
    return (note,) if other_base else ()
