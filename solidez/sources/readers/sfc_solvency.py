"""The SFC's individual solvency (datos.gov.co x586-r5d2), in pesos.

Decree 2555 of 2010 defines the ratio as

    technical capital / (credit RWA + 100/9 (market VaR + operational VaR)).

The data set's lines 30 and 32 already hold the factor 100/9, so they are divided by it.
"""

import pandas as pd

from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.sfc_faults import FAULT
from solidez.sources.readers.sfc_records import (
    KEY,
    KEY_SPELLINGS,
    UNIT_SPELLINGS,
    latest,
    read_records,
    restated,
    settle,
    to_rows,
    which,
)
from solidez.sources.readers.sfc_stamps import STAMP_SPELLINGS
from solidez.sources.request import ReadRequest
from solidez.tables.sources import BALANCE_SHEETS

FORMAT = "the SFC's solvency"
NEEDED = KEY_SPELLINGS | {"line": ("renglón", "código renglón"), "value": ("valor",)}
OPTIONAL = STAMP_SPELLINGS | {"unit": UNIT_SPELLINGS, "column": ("columna", "código columna")}
_UNIT, _COLUMN = 14, 5
_LINES = _CAPITAL, _CREDIT, _MARKET, _OPERATIONAL, _RATIO = 20, 25, 30, 32, 60
_MINIMUM_SOLVENCY = 0.09
# Line 60 is in percent, cut to two decimals.
_RATIO_TOLERANCE = 0.02


def read_sfc_solvency(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the capital columns of the balance sheets, and check them against the stated ratio."""
    heading = find_heading(sheet, NEEDED | OPTIONAL, NEEDED, "cut_off", {})
    if heading is None:
        return []
    keep = {"line": _LINES, "unit": [_UNIT], "column": [_COLUMN]}
    records = read_records(sheet, heading, request.layout, ["value"], keep)
    filled = restated(records.frame, "line").dropna(subset=["value", FAULT], how="all")
    frame, held = settle(latest(filled, KEY), "line", ["value"])
    lines = frame.pivot(index=KEY, columns="line", values="value").reindex(columns=_LINES)
    weighted = lines[[_CREDIT, _MARKET, _OPERATIONAL]].sum(axis=1)
    gap = (100 * lines[_CAPITAL] / weighted - lines[_RATIO]).abs()
    agrees = (gap <= _RATIO_TOLERANCE) | (lines == 0).all(axis=1)
    wrong = ~agrees & lines.notna().all(axis=1)
    sheets = pd.DataFrame(
        {
            "technical_capital": lines[_CAPITAL],
            "rwa_credit": lines[_CREDIT],
            "market_var": lines[_MARKET] * _MINIMUM_SOLVENCY,
            "operational_var": lines[_OPERATIONAL] * _MINIMUM_SOLVENCY,
            PLACE: frame.groupby(KEY)[PLACE].first(),
        }
    ).reset_index()
    doubts = {
        "is left out: line 20 over lines 25, 30 and 32 is not the ratio in line 60. "
        "Download the month again, or give the capital in a plain balance sheet.": wrong,
        "is not checked against the ratio: one of lines 20, 25, 30, 32 and 60 is absent. "
        "Download all lines, as `solidez fetch` does.": ~agrees & ~wrong,
    }
    notes = records.notes + tuple(
        f"the solvency of {which(sheets[mask.to_numpy()])} {doubt}"
        for doubt, mask in doubts.items()
        if mask.any()
    )
    rows = to_rows(BALANCE_SHEETS, sheets[~wrong.to_numpy()])
    return [Extract(BALANCE_SHEETS, FORMAT, rows, notes, True, records.issued, held)]
