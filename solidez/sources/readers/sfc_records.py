"""What the SFC's long tables share: rows by entity type, entity code and cut-off date."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.entities import entity_id, entity_type
from solidez.core.errors import InputError
from solidez.sources.extract import PLACE, HeldBack, extract_schema, unless_all
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.dates import decide_order, parse_dates
from solidez.sources.layout.margins import check_unit
from solidez.sources.layout.numbers import decide_mark, parse_numbers, rounding_notes
from solidez.sources.layout.records import parse_ids
from solidez.sources.layout.sheet import Body, Heading, Sheet
from solidez.sources.readers.sfc_faults import CONFLICT, FAULT, UNREADABLE, sift
from solidez.sources.readers.sfc_stamps import CREATED, STAMP_SPELLINGS, parse_stamps
from solidez.sources.readers.spellings import ENTITY_SPELLINGS
from solidez.sources.settings import FileLayout
from solidez.tables.declaration import SourceTable

KEY = ["month", "bank"]
KEY_SPELLINGS = ENTITY_SPELLINGS | {"cut_off": ("fecha corte", "fecha de corte", "fecha")}
UNIT_SPELLINGS = ("unicap", "unidad captura", "unidad de captura", "uc", "código unidad captura")
AS_PUBLISHED = "Use the file as the SFC publishes it."
NO_ROWS = (
    "the file has none of the rows that are used, for any credit institution. "
    "Download it with no filter or with `solidez fetch`, or take it out of the inbox."
)
# The API's default page, its largest page, and the rows that Excel keeps.
_ROW_LIMITS = (1_000, 50_000, 2**20 - 1)
_NO_CODE = -1


@dataclass(frozen=True)
class Records:
    """The wanted rows of credit institutions."""

    frame: pd.DataFrame
    """`month`, `bank`, `cut_off` and `place`, the heading's other columns, and perhaps `fault`."""
    notes: tuple[str, ...]
    cut_short: bool
    """Whether the row count equals a download limit, so that the file is probably truncated."""
    issued: date | None = None
    """The day of the latest of the portal's stamps, if the file has them."""
    margins: tuple[str, ...] = ()
    """The text of the title and footer rows."""
    codes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each `month` and `code` that any row of the file has, if `census` named a column."""


def read_records(
    sheet: Sheet,
    heading: Heading,
    layout: FileLayout,
    amounts: Sequence[str],
    keep: Mapping[str, Collection[int] | None],
    *,
    blank_is_zero: bool = False,
    census: str | None = None,
) -> Records:
    """Read the wanted rows of credit institutions from one of the SFC's long tables.

    Parameters
    ----------
    sheet : Sheet
        The sheet. It is filtered one batch at a time.
    heading : Heading
        Its headings, which must include the columns of `KEY_SPELLINGS`.
    layout : FileLayout
        The user's decimal mark and date order, if any.
    amounts : sequence of str
        The columns that hold amounts in pesos.
    keep : mapping of str to collection of int or None
        The columns that hold codes, each with the codes to keep. None keeps all codes.
    blank_is_zero : bool
        Whether a blank amount or a dash means zero.
    census : str, optional
        A column of codes to list by month, from the rows that are not wanted too.

    Returns
    -------
    Records
        The rows. A row with a bad amount or code has its error in the column `fault`.

    Raises
    ------
    InputError
        If an entity or a date cannot be read, the unit is not pesos, or a column of amounts is
        ambiguous or has too many bad cells.
    """
    keep = {name: codes for name, codes in keep.items() if name in heading.columns}
    parts, count, stamps, pairs = [], 0, [], []
    for body in sheet.batches(heading):
        check_unit(body.margins)
        count += len(body.places)
        parts.append(_wanted(body, keep))
        if census:
            pair = {"day": body.columns["cut_off"].text, "code": _codes(body.columns[census])}
            pairs.append(pa.table(pair).group_by(list(pair)).aggregate([]).to_pandas())
        for name in STAMP_SPELLINGS.keys() & body.columns.keys():
            stamps.append(parse_stamps(body.columns[name], layout.date_order).max())
    wanted = Body.joined(parts)
    cells, notes = dict(wanted.columns), list(wanted.notes)
    if blank_is_zero:
        cells |= {name: _zero_filled(cells[name]) for name in amounts}
    frame = _typed(cells, layout, amounts, keep)
    notes += rounding_notes(cells[name] for name in amounts)
    if frame.empty:
        notes.append(NO_ROWS)
    issued = max((stamp.date() for stamp in stamps if pd.notna(stamp)), default=None)
    codes = _by_month(pd.concat(pairs), cells["cut_off"], layout) if census else pd.DataFrame()
    return Records(frame, tuple(notes), count in _ROW_LIMITS, issued, wanted.margins, codes)


def _days(dates: Cells, layout: FileLayout) -> pa.Array:
    return parse_dates(dates, layout.date_order or decide_order(dates, monthly=True), monthly=True)


def _by_month(pairs: pd.DataFrame, dates: Cells, layout: FileLayout) -> pd.DataFrame:
    """Give each code its month. `dates` are those of the wanted rows: no other month matters."""
    months = {"day": dates.text, "month": pc.floor_temporal(_days(dates, layout), unit="month")}
    known = pa.table(months).group_by(list(months)).aggregate([]).to_pandas(date_as_object=False)
    return pairs.dropna().merge(known)[["month", "code"]].drop_duplicates()


def parse_codes(cells: Cells) -> pa.Array:
    """Convert a column of whole-number codes, which the portal may write with a thousands mark."""
    codes = _codes(cells)
    cells.refuse(pc.is_null(codes), "this is not a code", AS_PUBLISHED)
    return codes


def _codes(cells: Cells) -> pa.Array:
    encoded = cells.text.dictionary_encode()
    text = parse_ids(Cells(cells.heading, encoded.dictionary, cells.places))
    whole = pc.match_substring_regex(text, r"^(\d{1,12}|\d{1,3}([., \x{a0}]\d{3}){1,3})$")
    digits = pc.if_else(whole, pc.replace_substring_regex(text, r"\D", ""), None)
    return digits.cast(pa.int64()).take(encoded.indices)


def _zero_filled(cells: Cells) -> Cells:
    """Turn blanks and dashes, Excel's accounting zero, into 0. `n.d.` and `#N/A` stay unknown."""
    zero = pc.match_substring_regex(cells.text, r"^\$?[ \x{a0}]*-$").fill_null(True)
    return replace(cells, text=pc.if_else(zero, "0", cells.text))


def _wanted(body: Body, keep: Mapping[str, Collection[int] | None]) -> Body:
    mask = pa.repeat(True, len(body.places))
    for name, codes in keep.items():
        if codes is not None:
            # A row whose code cannot be read may be a wanted one.
            wanted = pc.is_in(_codes(body.columns[name]), pa.array([*codes, None], pa.int64()))
            mask = pc.and_(mask, wanted)
    return body.take(pc.indices_nonzero(mask))


def _typed(
    cells: Mapping[str, Cells], layout: FileLayout, amounts: Sequence[str], coded: Collection[str]
) -> pd.DataFrame:
    dates = cells["cut_off"]
    days = _days(dates, layout)
    dates.refuse(pc.is_null(days), "the cell is empty", AS_PUBLISHED)
    columns = {name: column.text for name, column in cells.items()}
    # A row of no known entity or month could belong to any, so these refuse the file.
    columns |= {name: parse_codes(cells[name]) for name in ("entity_type", "entity_code")}
    faults: dict[int, InputError] = {}
    for name in coded:
        codes = _codes(cells[name])
        for row in pc.indices_nonzero(pc.is_null(codes)).to_pylist():
            faults[row] = cells[name].error(row, "this is not a code", AS_PUBLISHED)
        columns[name] = codes.fill_null(_NO_CODE)
    witnesses = [cells[name] for name in amounts]
    for name in amounts:
        mark = layout.decimal or decide_mark(cells[name], witnesses)
        columns[name], unread = sift(cells[name], partial(parse_numbers, mark=mark))
        faults = unread | faults
    columns |= {"cut_off": days, "month": pc.floor_temporal(days, unit="month")}
    frame = pa.table(columns | {PLACE: dates.places}).to_pandas(date_as_object=False)
    frame[FAULT] = pd.Series(faults, dtype=object)
    if CREATED in cells:
        frame[CREATED] = parse_stamps(cells[CREATED], layout.date_order)
    entities = frame[["entity_type", "entity_code"]].drop_duplicates()
    pairs = list(entities.itertuples(index=False, name=None))
    entities["bank"] = pd.array([entity_id(*pair) for pair in pairs], dtype="str")
    # Code 0 is an aggregate. The data sets also hold insurers, trusts and pension funds.
    lenders = [code > 0 and entity_type(entity_id(kind, code)) == kind for kind, code in pairs]
    return frame.merge(entities.loc[lenders], on=["entity_type", "entity_code"])


def latest(frame: pd.DataFrame, key: Sequence[str]) -> pd.DataFrame:
    """The rows of the last cut-off in each month. An entity that closes reports in mid-month."""
    return frame[frame["cut_off"] == frame.groupby(list(key))["cut_off"].transform("max")]


def restated(frame: pd.DataFrame, item: str) -> pd.DataFrame:
    """Drop the rows that the portal later replaced. A row with no timestamp is always kept."""
    if CREATED not in frame:
        return frame
    newest = frame.groupby([*KEY, "cut_off", item])[CREATED].transform("max")
    return frame[~(frame[CREATED] < newest)]


def settle(
    frame: pd.DataFrame, item: str, amounts: Sequence[str]
) -> tuple[pd.DataFrame, tuple[HeldBack, ...]]:
    """Return one row for each month, bank and item, and the entity-months that are held back.

    The later of two rows wins, and exact repeats count once. Any other repeat, or a cell that
    cannot be read, holds back every row of its entity-month.
    """
    key = [*KEY, item]
    frame = restated(frame, item)
    held: dict[tuple[pd.Timestamp, str], HeldBack] = {}
    if FAULT in frame:
        faulty = frame.dropna(subset=FAULT).drop_duplicates(KEY)
        for month, bank, error in faulty[[*KEY, FAULT]].itertuples(index=False):
            held[month, bank] = HeldBack(month.date(), bank, UNREADABLE, error)
    frame = frame.drop_duplicates([*key, *amounts])
    repeats = frame[frame.duplicated(key, keep=False)].sort_values(key, kind="stable")
    for _, rows in repeats.groupby(KEY):
        one, other = rows.iloc[0], rows.iloc[1]
        month, bank = one[KEY]
        error = InputError(
            f"{item} {one[item]} of entity {bank} for {month:%Y-%m} "
            f"has another value in {one[PLACE]}",
            "Delete the wrong row, or download the month again (`solidez fetch --force`).",
            other[PLACE],
        )
        held.setdefault((month, bank), HeldBack(month.date(), bank, CONFLICT, error))
    if held:
        frame = frame[~pd.MultiIndex.from_frame(frame[KEY]).isin(list(held))]
    return frame, unless_all(held.values(), len(frame))


def to_rows(table: SourceTable, frame: pd.DataFrame) -> pa.Table:
    """The frame in `extract_schema(table)`, with NULL in the columns that it lacks."""
    schema = extract_schema(table)
    arrays = [
        pa.array(frame[column.name], from_pandas=True).cast(column.type)
        if column.name in frame and len(frame)
        else pa.nulls(len(frame), column.type)
        for column in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema).combine_chunks()


def which(keys: pd.DataFrame) -> str:
    """Name the first of some entity-months and count the others, for a note."""
    keys = keys[KEY].drop_duplicates().sort_values(KEY)
    month, bank = keys.iloc[0]
    more = f" and {len(keys) - 1:,} more entity-months" if len(keys) > 1 else ""
    return f"entity {bank} in {month:%Y-%m}{more}"
