"""Opens a file of any supported kind, and passes each of its sheets to the readers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError
from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.containers import (
    DOWNLOAD_AGAIN,
    FileKind,
    Member,
    is_ignored_name,
    unpack,
)
from solidez.sources.layout.parquet import ParquetSheet
from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.text import NotTabularError, text_sheets
from solidez.sources.layout.workbook import worksheets
from solidez.sources.readers.banrep_colcap import describes_series
from solidez.sources.readers.price_meaning import checked_closes
from solidez.sources.readers.registry import NEAR_MISSES, READERS
from solidez.sources.request import ReadRequest
from solidez.sources.settings import SourceSettings
from solidez.sources.stated_ticker import check_applied, in_memory
from solidez.tables.sources import PRICES

_UNREAD = "If it has data, save it as a file of its own to see what it needs. Else delete it."


def is_ignored(path: Path) -> bool:
    """Whether the file is a lock file, a hidden or system file, or an unfinished download."""
    return is_ignored_name(path.name) or "__MACOSX" in path.parts


@contextmanager
def open_source(
    path: Path, settings: SourceSettings, *, ticker: str | None = None
) -> Iterator[list[Extract]]:
    """Open a file, recognise its format, and yield its rows table by table.

    Parameters
    ----------
    path : Path
        A delimited text file, a workbook or a Parquet file, or a zip or gzip archive of these.
    settings : SourceSettings
        The user's settings. Readers see only the entries that can affect this file.
    ticker : str, optional
        The ticker of a price export that does not contain one. The file must give closes of it.

    Yields
    ------
    list of Extract
        One extract for each table that the file fills, or more if its rows differ in `partial` or
        `derived`. Read them inside the `with` block, because unpacked files are deleted when it
        ends. Sheets or archive members that were not read are named in the notes.

    Raises
    ------
    InputError
        For any problem with the file, including a file in which nothing is recognised. A large
        file may raise it later, while its stream is read. The error does not name the file.
    """
    with TemporaryDirectory(prefix="solidez-", ignore_cleanup_errors=True) as scratch:
        with _naming_faults(""):
            # The parse cache is keyed on these entries, so readers must see no others.
            extracts = _read(unpack(path, Path(scratch)), settings.bearing_on(path.name), ticker)
        yield extracts


@contextmanager
def _naming_faults(place: str) -> Iterator[None]:
    """Turn any exception into an `InputError` that names the place."""
    try:
        yield
    except InputError as error:
        raise _within(place, error) from error
    except OSError as error:
        cause = f"the file cannot be read ({error.strerror or error})"
        remedy = "Check that it is there, and open in no other program."
        raise InputError(cause, remedy, place) from error
    except Exception as error:
        # One file, however odd, must not stop the others from being read.
        cause = f"the file cannot be read ({type(error).__name__}: {error})"
        raise InputError(cause, "Download it again, or save it as CSV.", place) from error


def _read(members: list[Member], settings: SourceSettings, ticker: str | None) -> list[Extract]:
    if not members:
        raise InputError("the archive is empty", "Download it again.")
    extracts: list[Extract] = []
    unread: list[InputError] = []
    stated: dict[str, list[Extract]] = {}
    for member in members:
        request = ReadRequest(member.names, settings, ticker)
        try:
            found, skipped = _read_member(member, request)
            if found and request.has_ticker:
                found = list(map(in_memory, found))
                stated.setdefault(request.ticker(), []).extend(found)
        except NotTabularError as error:
            found, skipped = [], [error]
        except InputError as error:
            raise _within(member.place, error) from error
        extracts += [_placed(member.place, extract) for extract in found]
        unread += [_within(member.place, error) for error in skipped]
    if not extracts:
        raise next((error for error in unread if error.cause != _unknown().cause), unread[0])
    for name, given in stated.items():
        check_applied(name, given, members[0].names[-1])
    notes = tuple(f"{error.place} was not read: {error.cause}. {_UNREAD}" for error in unread)
    extracts[0] = replace(extracts[0], notes=extracts[0].notes + notes)
    return _by_table(extracts)


def _read_member(member: Member, request: ReadRequest) -> tuple[list[Extract], list[InputError]]:
    """Return the extracts of one unpacked file, and an error for each sheet that gave none."""
    if member.kind is FileKind.PDF:
        raise NotTabularError("the file is a PDF", "Download the data as Excel or CSV.")
    # Each part is a sheet, or the ways in which one text file may be split.
    parts: list[Sequence[Sheet]]
    if member.kind is FileKind.WORKBOOK:
        parts = [[sheet] for sheet in worksheets(member.path) if any(map(any, sheet.head))]
        if not parts:
            raise NotTabularError("the workbook is empty", DOWNLOAD_AGAIN)
    elif member.kind is FileKind.PARQUET:
        parts = [[ParquetSheet(member.path)]]
    else:
        parts = [text_sheets(member.path, request.layout.encoding)]
    extracts: list[Extract] = []
    unread = []
    for sheets in parts:
        attempts = (read(sheet, request) for sheet in sheets for read in READERS)
        if found := next(filter(None, attempts), None):
            extracts += map(_checked, found)
        elif len(parts) == 1 or not describes_series(sheets[0]):
            misses = (explain(sheet, request) for explain in NEAR_MISSES for sheet in sheets)
            why = next(filter(None, misses), _unknown())
            unread.append(_within(sheets[0].name and f"sheet {sheets[0].name!r}", why))
    return extracts, unread


def _checked(extract: Extract) -> Extract:
    """Check that closing prices are plausible. This is done here so that it covers every format."""
    if extract.table != PRICES:
        return extract
    if isinstance(extract.rows, pa.Table):
        return replace(extract, rows=checked_closes(extract.rows))
    batches = map(checked_closes, extract.rows)
    return replace(extract, rows=pa.RecordBatchReader.from_batches(extract.rows.schema, batches))


def _unknown() -> InputError:
    return InputError(
        "the format is not recognised",
        "Use a publisher's file as downloaded, or the headings of a template that `solidez init` "
        "writes. Other headings go under `columns` in a [[files]] entry of solidez.toml.",
    )


def _within(place: str, error: InputError) -> InputError:
    return replace(error, place=", ".join(filter(None, [place, error.place])))


def _placed(place: str, extract: Extract) -> Extract:
    """Put an archive member's name before each place and note of the extract."""

    def prefixed(rows: pa.Table | pa.RecordBatch) -> pa.Table | pa.RecordBatch:
        if not place:
            return rows
        places = pc.binary_join_element_wise(place, rows[PLACE], ", ")
        return rows.set_column(rows.schema.get_field_index(PLACE), PLACE, places)

    def stream() -> Iterator[pa.RecordBatch]:
        with _naming_faults(place):
            yield from map(prefixed, extract.rows)

    if isinstance(extract.rows, pa.Table):
        rows = prefixed(extract.rows)
    else:
        rows = pa.RecordBatchReader.from_batches(extract.rows.schema, stream())
    notes = tuple(f"{place}: {note}" if place else note for note in extract.notes)
    held = tuple(replace(each, error=_within(place, each.error)) for each in extract.held_back)
    return replace(extract, rows=rows, notes=notes, held_back=held)


def _by_table(extracts: list[Extract]) -> list[Extract]:
    """Join the extracts of each table, keeping apart those that are partial or derived."""
    merged = []
    for kind in dict.fromkeys((e.table, e.partial, e.derived) for e in extracts):
        same = [e for e in extracts if (e.table, e.partial, e.derived) == kind]
        table, partial, derived = kind
        parts = [extract.rows for extract in same]
        if all(isinstance(part, pa.Table) for part in parts):
            rows = pa.concat_tables(parts)
        else:
            streams = [part.to_reader() if isinstance(part, pa.Table) else part for part in parts]
            rows = pa.RecordBatchReader.from_batches(parts[0].schema, chain(*streams))
        formats = "; ".join(dict.fromkeys(extract.format for extract in same))
        notes = dict.fromkeys(note for extract in same for note in extract.notes)
        issued = max((extract.issued for extract in same if extract.issued), default=None)
        held = tuple(each for extract in same for each in extract.held_back)
        merged.append(Extract(table, formats, rows, tuple(notes), partial, issued, held, derived))
    return merged
