"""Reads CUIF accounts (datos.gov.co mxk5-ce6w): one row for each entity and account, in pesos."""

from dataclasses import replace

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.core.names import short_name
from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.account_balances import ACCOUNT_NAME
from solidez.sources.readers.account_map import needed_accounts
from solidez.sources.readers.sfc_faults import FAULT
from solidez.sources.readers.sfc_ledger import ledger_extracts
from solidez.sources.readers.sfc_records import AS_PUBLISHED, KEY_SPELLINGS, read_records
from solidez.sources.readers.sfc_stamps import STAMP_SPELLINGS
from solidez.sources.request import ReadRequest

NEEDED = KEY_SPELLINGS | {"account": ("cuenta", "código cuenta"), "value": ("valor",)}
OPTIONAL = STAMP_SPELLINGS | {
    "currency": ("moneda", "código moneda"),
    "sign": ("signo valor", "signo"),
    "name": ("nombre entidad", "nombreentidad"),
    ACCOUNT_NAME: ("nombre cuenta",),
}
FORMAT = "the SFC's CUIF accounts"
_ALL_CURRENCIES = 0


def read_sfc_accounts(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the parts of the balance sheets and the loan book that the file's accounts give."""
    heading = find_heading(sheet, NEEDED | OPTIONAL, NEEDED, "cut_off", {})
    if heading is None:
        return []
    accounts = [int(code) for code in needed_accounts(request.settings)]
    keep = {"account": accounts, "currency": [_ALL_CURRENCIES]}
    records = read_records(sheet, heading, request.layout, ["value"], keep, census="account")
    frame = records.frame
    if "sign" in frame:
        odd = frame[frame["sign"].notna() & ~frame["sign"].isin(["+", "-"])]
        for row, place, sign in odd[[PLACE, "sign"]].itertuples():
            error = InputError("this is not + or -", AS_PUBLISHED, place, "signo_valor", sign)
            frame.at[row, FAULT] = error
        frame = frame.assign(value=frame["value"].mask(frame["sign"] == "-", -frame["value"].abs()))
    records = replace(records, frame=frame)
    return list(map(_with_short_names, ledger_extracts(records, request.settings, FORMAT)))


def _with_short_names(extract: Extract) -> Extract:
    """Shorten the portal's legal names. Any other file's name then wins over them."""
    rows = extract.rows
    if not isinstance(rows, pa.Table) or "name" not in rows.column_names:
        return extract
    pairs = zip(rows["bank"].to_pylist(), rows["name"].to_pylist(), strict=True)
    names = pa.array([name and short_name(bank, name) for bank, name in pairs], pa.string())
    rows = rows.set_column(rows.column_names.index("name"), rows.field("name"), names)
    return replace(extract, rows=rows, derived=extract.derived | {"name"})
