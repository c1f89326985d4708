"""Reads macro series from publishers' exports. The settings or the file identify each series."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solidez.core.errors import InputError
from solidez.sources.extract import Extract, extract_schema
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.records import parse_ids
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.layout.workbook import Worksheet
from solidez.sources.readers.banrep_colcap import describes_series
from solidez.sources.readers.frequency import is_daily, monthly_extract
from solidez.sources.readers.plain import is_plain
from solidez.sources.readers.securities import security_named
from solidez.sources.readers.series_annexes import in_annex
from solidez.sources.readers.series_beside_prices import prices_beside, unread_securities
from solidez.sources.readers.series_book import book_of, for_book, is_split_wrongly
from solidez.sources.readers.series_candidate import days_of, observations
from solidez.sources.readers.series_entries import of_annexes, of_entry, of_presets
from solidez.sources.readers.series_known import (
    headed_series,
    may_name_series,
    named_by_file,
    nameless_kind,
)
from solidez.sources.readers.series_listing import which_series
from solidez.sources.readers.series_meaning import screened, unless_empty
from solidez.sources.readers.series_narrowing import narrowing
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wanted import Wanted
from solidez.sources.readers.series_year_month import year_and_month
from solidez.sources.readers.spellings import spellings_of
from solidez.sources.request import ReadRequest
from solidez.sources.settings import SeriesFile, matches
from solidez.tables.sources import MACRO

_TITLE_ROWS = 30
_BY_NAME = "known by the file's name"
_NAME_EACH = "To read it, give each series of the file a [[series]] entry with its `label`"


def read_series(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the series in one sheet. Other sheets of the same workbook give no rows and no note."""
    if is_split_wrongly(sheet):
        return []
    planned = for_book(_planned, sheet, request)
    if not (wanted := planned or _self_named(sheet, request)):
        return []
    here = [series for series in wanted if series.sheet.name == sheet.name]
    prices = []
    # A file that is known by its name has no other subject.
    taken = [s.column for s in here if s.column.index is not None and s.remark != _BY_NAME]
    if taken and not planned:
        if prices := prices_beside(sheet, request, taken):
            here[-1] = here[-1]._replace(remark="")
        else:
            here[-1] = here[-1]._replace(notes=here[-1].notes + unread_securities(sheet))
    return unless_empty([*(series.extract(request.layout) for series in here), *prices]) or [
        Extract(MACRO, wanted[0].description, extract_schema(MACRO).empty_table())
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


def _planned(sheets: Sequence[Sheet], request: ReadRequest) -> list[Wanted]:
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
        return [of_entry(entry, sheets, request.layout) for entry in dict.fromkeys(entries)]
    return of_presets(sheets, request.layout)


def _self_named(sheet: Sheet, request: ReadRequest) -> list[Wanted]:
    """Return the series that the sheet's headings or titles, or the file's name, identify."""
    if request.has_ticker:
        return []
    if kind := nameless_kind(sheet):
        if security_named(request.names[0]) or security_named(sheet.name):
            return []
        name = named_by_file(request.names[0], kind)
        offered = candidates(sheet)
        if not name or narrowing(name, [sheet.name]):
            raise which_series(sheet, request, offered)
        entry = SeriesFile(name=name, file="*", label="close" if len(offered) > 1 else None)
        found = of_entry(entry, [sheet], request.layout)
        return [found._replace(remark=_BY_NAME)]
    if isinstance(sheet, Worksheet) and describes_series(sheet):
        return [series for other in book_of(sheet) for series in _headed(other, request)]
    return _headed(sheet, request) or (
        for_book(_annexed, sheet, request) if in_annex(sheet) else []
    )


def _annexed(sheets: Sequence[Sheet], request: ReadRequest) -> list[Wanted]:
    return of_annexes(sheets, request.layout)


def _headed(sheet: Sheet, request: ReadRequest) -> list[Wanted]:
    top = sheet.head[:_TITLE_ROWS]
    texts = list({cell for cells in top for cell in cells if cell.lstrip("%( ")[:1].isalpha()})
    if sheet.is_large or not may_name_series(texts) or is_plain(sheet, request):
        return []
    offered = candidates(sheet)
    found, doubts = headed_series(sheet, offered, request.names[0])
    wanted = [Wanted(name, sheet, c.heading, c) for name, c in found.items()]
    if wanted and (others := len(offered) - len(wanted)):
        notes = tuple(f"{doubt}, so it is not read. {_NAME_EACH}" for doubt in doubts)
        remark = f"other columns not read: {others}"
        wanted[-1] = wanted[-1]._replace(remark=remark, notes=notes)
    return wanted
