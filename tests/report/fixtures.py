"""Report data made of a few rows, with no store."""

import pandas as pd

from solidez.report.data import ReportData
from solidez.settings import Settings

MONTH = pd.Timestamp("2024-12-01")
_DTYPES = {"DATE": "datetime64[us]", "VARCHAR": "str", "DOUBLE": float}


def frame_of(table, rows):
    """The rows with every declared column: `month` is MONTH and `status` is ok unless given."""
    filled = [{"month": MONTH, "status": "ok"} | row for row in rows]
    frame = pd.DataFrame(filled, columns=table.names)
    return frame.astype({c.name: _DTYPES[c.type] for c in table.columns if c.type in _DTYPES})


def report_data(rows, *, settings=None, **fields):
    """`rows` maps each table to a list of dicts."""
    frames = {table: frame_of(table, its_rows) for table, its_rows in rows.items()}

    def read(table, months):
        frame = frames.get(table, frame_of(table, []))
        return frame[frame[table.time_column].isin(months)].reset_index(drop=True)

    stored = {table: sorted(set(frame["month"])) for table, frame in frames.items()}
    results = tuple(table for table in frames if "status" in table.names)
    return ReportData(MONTH, settings or Settings(), results, stored, read, **fields)
