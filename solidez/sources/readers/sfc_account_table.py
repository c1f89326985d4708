"""Reads CUIF accounts with a row for each account and month, and a column for each bank.

The table states neither its unit nor the entities' type. It is refused if they cannot be deduced.
"""

import re
from dataclasses import replace
from functools import partial

import pandas as pd
import pyarrow.compute as pc

from solidez.core.entities import BANK_TYPE, entity_id, entity_type
from solidez.core.errors import InputError
from solidez.core.names import listed_name
from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.dates import decide_order, parse_dates
from solidez.sources.layout.headings import candidate_rows, find_heading, locate
from solidez.sources.layout.numbers import decide_mark, parse_numbers
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.layout.workbook import column_letters
from solidez.sources.readers.account_map import needed_accounts
from solidez.sources.readers.sfc_faults import FAULT, sift
from solidez.sources.readers.sfc_ledger import ledger_extracts
from solidez.sources.readers.sfc_records import NO_ROWS, Records, parse_codes
from solidez.sources.request import ReadRequest
from solidez.sources.settings import DecimalMark

_FORMAT = "CUIF accounts with a column for each bank"
_NEEDED = {"account": ("rubro", "cuenta"), "cut_off": ("añomes", "año mes", "mes", "fecha")}
_DASH = r"\s*[-_\u2013\u2014][-_\s]*"
_ENTITY = re.compile(rf"(?:(\d{{1,2}}){_DASH})?(\d{{1,3}}){_DASH}(\D.*)")
_DESCRIPTIONS = ("concepto", "nombre", "descripcion", "total")
_HEAD_AS = "Write the heading as type - code - name, such as `4 - 26 - Tuya`."
_ASSETS = 100_000
_UNITS = {1.0: "pesos", 1e3: "thousands", 1e6: "millions", 1e9: "thousands of millions"}
_GIVE_UNIT = "In solidez.toml give account_table_unit: 1 for pesos, 1e6 for millions."
# From well under a bank's minimum capital to the assets of the whole system.
_POSSIBLE_ASSETS = (1e10, 1e15)


def read_sfc_account_table(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the parts of the balance sheets and the loan book that the table's accounts give."""
    heading = find_heading(sheet, _NEEDED, _NEEDED, "cut_off", {})
    if heading is None:
        return []
    # By position, since a heading may repeat.
    headings = enumerate(sheet.head[heading.row])
    entities = {f"entity {index}": index for index, text in headings if _ENTITY.match(text)}
    if not entities:
        return []
    body = sheet.body(replace(heading, columns={**heading.columns, **entities}))
    dates, layout = body.columns["cut_off"], request.layout
    # A sheet formatted with thousands marks throughout shows 202403 as 202.403.
    months = pc.replace_substring_regex(dates.text, r"^(20\d)[., \x{a0}](\d{3})$", r"\1\2")
    dates = replace(dates, text=months)
    days = parse_dates(dates, layout.date_order or decide_order(dates, monthly=True), monthly=True)
    dates.refuse(pc.is_null(days), "the cell is empty", "Fill it in, or delete the row.")
    rows = pd.DataFrame(
        {
            "cut_off": days.to_pandas(date_as_object=False),
            "month": pc.floor_temporal(days, unit="month").to_pandas(date_as_object=False),
            "account": parse_codes(body.columns["account"]).to_pandas(),
        }
    )
    columns = [body.columns[name] for name in entities]
    frame = pd.concat(
        _entity_rows(rows, cells, layout.decimal or decide_mark(cells, columns))
        for cells in columns
    ).reset_index(drop=True)
    notes = body.notes + _unread_columns(sheet, heading) + (NO_ROWS,) * frame.empty
    if not (unit := request.settings.account_table_unit or float(frame.empty)):
        unit = _unit(frame["value"][frame["account"] == _ASSETS])
        notes += (
            f"the table states no unit: by the size of assets it is {_UNITS[unit]}. {_GIVE_UNIT}",
        )
    codes = rows[["month"]].assign(code=rows["account"])
    frame = frame[frame["account"].astype(str).isin(needed_accounts(request.settings))]
    records = Records(
        frame.assign(value=frame["value"] * unit), notes, cut_short=False, codes=codes
    )
    return ledger_extracts(records, request.settings, _FORMAT)


def account_table_near_miss(sheet: Sheet) -> InputError | None:
    """What a sheet lacks, if it has the heading `RUBRO` and either months or entities."""
    for row, folded in candidate_rows(sheet):
        dated = "cut_off" in locate(folded, _NEEDED, {})
        if "rubro" not in folded or dated == any(map(_ENTITY.match, sheet.head[row])):
            continue
        like = f"the headings are like those of {_FORMAT}, but"
        if not dated:
            return InputError(f"{like} lack AÑOMES", "Add that column, with months such as 202403.")
        if {"anomes", "ano mes"}.intersection(folded):
            return InputError(f"{like} none has an entity's code", _HEAD_AS)
    return None


def _unread_columns(sheet: Sheet, heading: Heading) -> tuple[str, ...]:
    """Return a note for each heading with no code, so that no bank is left out silently."""
    return tuple(
        f"column {column_letters(index)} is left out: its heading has no entity's code. {_HEAD_AS}"
        for index, text in enumerate(sheet.head[heading.row])
        if index not in heading.columns.values()
        and fold(text)
        and not (_ENTITY.match(text) or fold(text).startswith(_DESCRIPTIONS))
    )


def _entity_rows(rows: pd.DataFrame, cells: Cells, mark: DecimalMark) -> pd.DataFrame:
    values, faults = sift(cells, partial(parse_numbers, mark=mark))
    places = cells.places.to_pandas() + f", under {cells.heading}"
    own = {PLACE: places, FAULT: pd.Series(faults, dtype=object), **_entity(cells.heading)}
    return rows.assign(value=values.to_pandas(), **own)


def _entity(heading: str) -> dict[str, str]:
    """Identify the entity. Codes repeat across types, so a code alone must match a bank's name."""
    ((kind, code, name),) = _ENTITY.findall(heading)
    bank = entity_id(int(kind or BANK_TYPE), int(code))
    if not (entity_type(bank) if kind else listed_name(bank, name)):
        raise InputError("the heading does not tell which entity this is", _HEAD_AS, column=heading)
    return {"bank": bank, "name": name}


def _unit(assets: pd.Series) -> float:
    assets = assets[assets > 0]
    possible = [unit for unit in _UNITS if (assets * unit).between(*_POSSIBLE_ASSETS).all()]
    if len(possible) != 1:
        raise InputError(
            "the table states no unit, and the size of total assets does not settle it",
            _GIVE_UNIT,
        )
    return possible[0]
