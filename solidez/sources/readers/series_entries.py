"""Finds the series that a `[[series]]` entry or a preset names."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from solidez.core.errors import InputError
from solidez.sources.entries import AmbiguousError
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.periods import is_period
from solidez.sources.readers.series_annexes import totals
from solidez.sources.readers.series_book import sheets_named
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_known import close_column, known_column
from solidez.sources.readers.series_meaning import unless_empty
from solidez.sources.readers.series_presets import annexes, presets
from solidez.sources.readers.series_shapes import candidates
from solidez.sources.readers.series_wanted import Wanted
from solidez.sources.readers.series_wording import says_change
from solidez.sources.settings import FileLayout, SeriesFile

_LISTED = 12
# Each label that a message lists has been tried, and a sheet may have thousands.
_TRIED = 40


def of_presets(sheets: Sequence[Sheet], layout: FileLayout, name: str = "") -> list[Wanted]:
    """The series of the presets that fit, or only the one with this name."""
    return [
        _labelled(preset.name, sheet, preset.label, layout)
        for preset in presets()
        if name in ("", preset.name)
        for sheet in (sheets if len(sheets) == 1 else sheets_named(sheets, preset.sheet))
        if preset.fits(sheet)
    ]


def of_annexes(sheets: Sequence[Sheet], layout: FileLayout) -> list[Wanted]:
    """The series of DANE's annexes of GDP and the ISE."""
    return [Wanted(name, sheet, row.labels[-1], row) for name, sheet, row in totals(sheets, layout)]


def of_entry(entry: SeriesFile, sheets: Sequence[Sheet], layout: FileLayout) -> Wanted:
    """Locate an entry's series. With no label, use a preset, a known heading or the close."""
    name, label = entry.name, entry.label
    within = [_named_sheet(entry, sheets, layout)] if entry.sheet and sheets[0].name else sheets
    if any(annex.name == name for annex in annexes()):
        # An annex repeats the label, and its first sheet is not the adjusted one.
        for total in of_annexes(within, layout):
            if total.name == name and matching([total.column], label):
                return total
    if not label:
        if preset := of_presets(within, layout, name):
            return preset[0]
        for sheet in within:
            offered = candidates(sheet)
            own = next((c for c in offered if fold(c.heading) == fold(name)), None)
            if column := known_column(name, offered) or own or close_column(offered):
                return Wanted(name, sheet, column.heading, column)
    sheet = within[0] if len(within) == 1 else _sheet_with(entry, sheets)
    return _labelled(name, sheet, label, layout)


def matching(offered: Sequence[Candidate], label: str | None) -> Sequence[Candidate]:
    """The candidate that a label chooses. With no label, all of them."""
    if not label:
        return offered
    wanted = fold(label)
    exact = [c for c in offered if wanted in map(fold, c.labels)]
    starts = [c for c in offered if any(fold(t).startswith(wanted) for t in c.labels)]
    # Suameca's heading for a change starts with the name of the series that changes.
    levels = [c for c in starts if not any(map(says_change, c.headings))]
    return (exact or levels or starts)[:1]


def label_of(column: Candidate, offered: Sequence[Candidate]) -> str | None:
    """A label that chooses this candidate and no other, if it has one."""
    texts = [column.heading, *reversed(column.labels)]
    usable = (text for text in texts if fold(text) and not is_period(text))
    return next((text for text in usable if matching(offered, text)[0] is column), None)


def listed(names: Iterable[str]) -> str:
    """The first few distinct names, quoted."""
    distinct = [repr(name[:120]) for name in dict.fromkeys(names)]
    return ", ".join(distinct[:_LISTED]) + (", ..." if len(distinct) > _LISTED else "")


def _named_sheet(entry: SeriesFile, sheets: Sequence[Sheet], layout: FileLayout) -> Sheet:
    named = sheets_named(sheets, entry.sheet or "")
    if named and any(map(any, named[0].head)):
        return named[0]
    unsheeted = entry.model_copy(update={"sheet": None})
    usable = []
    for sheet in sheets:
        try:
            if _reads(of_entry(unsheeted, [sheet], layout), layout):
                usable.append(sheet.name)
        except InputError:
            continue
    raise InputError(
        f"there is no sheet {entry.sheet!r} with data for the series {entry.name}",
        f"Set `sheet` in its [[series]] entry to one of {listed(usable)}."
        if usable
        else f"Correct `sheet` and `label` in its [[series]] entry. "
        f"The sheets are {listed(sheet.name for sheet in sheets)}.",
    )


def _sheet_with(entry: SeriesFile, sheets: Sequence[Sheet]) -> Sheet:
    """Return the first sheet that has the entry's label."""
    label = fold(entry.label or "")
    for sheet in sheets:
        cells = (cell for row in sheet.folded_head for cell in row)
        if any(c.startswith(label) for c in cells) and matching(candidates(sheet), entry.label):
            return sheet
    sought = f"the label {entry.label!r}" if entry.label else "values against time"
    raise InputError(
        f"no sheet has {sought} for the series {entry.name}",
        "Correct `label` in its [[series]] entry. With a `sheet`, that sheet's labels are listed.",
    )


def _labelled(name: str, sheet: Sheet, label: str | None, layout: FileLayout) -> Wanted:
    place = sheet.name and f"sheet {sheet.name!r}"
    offered = candidates(sheet)
    if not offered:
        raise InputError(
            f"no values against time were found for the series {name}",
            "Give dates, or years and months, down columns under a heading; years above months; "
            "or months by years.",
            place,
        )
    chosen = matching(offered, label)
    if len(chosen) == 1:
        return Wanted(name, sheet, label, chosen[0])
    usable = list(islice(_usable_labels(name, sheet, offered, layout), _LISTED + 1))
    raise InputError(
        f"no values have the label {label!r} of the series {name}"
        if label
        else f"several columns or rows could be the series {name}",
        f"Set `label` in its [[series]] entry to one of {listed(usable)}."
        if usable
        else "None of them can be read as that series. Delete the entry, and see what "
        "`solidez inspect` says of the file.",
        place,
    )


def _usable_labels(
    name: str, sheet: Sheet, offered: Sequence[Candidate], layout: FileLayout
) -> Iterator[str]:
    for column in offered[:_TRIED]:
        label = label_of(column, offered)
        if label and _reads(Wanted(name, sheet, label, column), layout):
            yield label


def _reads(series: Wanted, layout: FileLayout) -> bool:
    try:
        return bool(unless_empty([series.extract(layout)]))
    except InputError as error:
        return isinstance(error, AmbiguousError)
