"""The SFC's loans by entity: a row for each entity, cut-off and modality, in pesos."""

import pyarrow as pa

from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.records import parse_modalities
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.sfc_records import KEY, KEY_SPELLINGS, latest, read_records, to_rows
from solidez.sources.request import Request
from solidez.tables.sources import LOAN_BOOK

_NEEDED = KEY_SPELLINGS | {
    "modality": ("modalidad",),
    "gross": ("saldo bruto",),
    "past_due": ("saldo mora",),
}


def read_sfc_loans_by_entity(sheet: Sheet, request: Request) -> list[Extract]:
    """The loan book. In this export a blank amount means zero."""
    heading = find_heading(sheet, _NEEDED | {"risky": ("saldo riesgo",)}, _NEEDED, "cut_off", {})
    if heading is None:
        return []
    amounts = [name for name in ("gross", "past_due", "risky") if name in heading.columns]
    records = read_records(sheet, heading, request.layout, amounts, {}, blank_is_zero=True)
    frame = records.frame
    names, places = (pa.array(frame[name].tolist(), pa.string()) for name in ("modality", PLACE))
    cells = Cells(sheet.head[heading.row][heading.columns["modality"]], names, places)
    cells.refuse(names.is_null(), "the cell is empty", "Fill it in, or delete the row.")
    frame["modality"] = parse_modalities(cells).to_pylist()
    rows = to_rows(LOAN_BOOK, latest(frame, [*KEY, "modality"]))
    return [Extract(LOAN_BOOK, "the SFC's loans by entity", rows, records.notes)]
