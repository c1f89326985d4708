"""The SFC's loans by entity: a row for each entity, cut-off and modality, in pesos."""

from datetime import date

import pandas as pd
import pyarrow as pa

from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.records import parse_modalities
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.sfc_faults import FAULT, sift
from solidez.sources.readers.sfc_records import (
    KEY,
    KEY_SPELLINGS,
    Records,
    latest,
    read_records,
    settle,
    to_rows,
)
from solidez.sources.readers.sfc_stamps import STAMP_SPELLINGS, stated_date
from solidez.sources.request import ReadRequest
from solidez.tables.sources import LOAN_BOOK

FORMAT = "the SFC's loans by entity"
NEEDED = KEY_SPELLINGS | {
    "modality": ("modalidad",),
    "gross": ("saldo bruto",),
    "past_due": ("saldo mora",),
}
OPTIONAL = STAMP_SPELLINGS | {"risky": ("saldo riesgo",)}


def read_sfc_loans_by_entity(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """The loan book. In this export a blank amount means zero."""
    heading = find_heading(sheet, NEEDED | OPTIONAL, NEEDED, "cut_off", {})
    if heading is None:
        return []
    amounts = [name for name in ("gross", "past_due", "risky") if name in heading.columns]
    records = read_records(sheet, heading, request.layout, amounts, {}, blank_is_zero=True)
    frame = _with_modalities(records.frame, sheet.head[heading.row][heading.columns["modality"]])
    frame, held = settle(latest(frame, [*KEY, "modality"]), "modality", amounts)
    rows = to_rows(LOAN_BOOK, frame)
    return [Extract(LOAN_BOOK, FORMAT, rows, records.notes, False, _issued(records), held)]


def _with_modalities(frame: pd.DataFrame, heading: str) -> pd.DataFrame:
    names, places = (
        pa.array(frame[name].tolist(), pa.string(), from_pandas=True)
        for name in ("modality", PLACE)
    )
    cells = Cells(heading, names, places)
    modalities, faults = sift(cells, parse_modalities)
    for row in frame.index[frame["modality"].isna()]:
        faults[row] = cells.error(row, "the cell is empty", "Fill it in, or delete the row.")
    errors = frame[FAULT].combine_first(pd.Series(faults, dtype=object))
    return frame.assign(modality=modalities.fill_null("").to_pylist(), **{FAULT: errors})


def _issued(records: Records) -> date | None:
    """Date the export. It has the whole history, so it was made soon after its last cut-off."""
    frame = records.frame
    last = frame["cut_off"].max().date() if frame["month"].nunique() > 1 else None
    return max(filter(None, [records.issued, stated_date(records.margins), last]), default=None)
