"""Holds a model's result to its table's declaration, so that no NaN or stray value is stored."""

import numpy as np
import pandas as pd
import pyarrow as pa

from solidez.models.status import Status
from solidez.tables.declaration import Column, Table

# A sum of shares may pass a bound by a rounding error.
_ROUNDING = 1e-9


class DeclarationError(ValueError):
    """A result breaks its table's declaration. This is a fault in Solidez, not in the data."""


def to_arrow(table: Table, frame: pd.DataFrame) -> pa.Table:
    """The frame in the table's columns and types. Absent columns and NaN become NULL."""
    if unknown := set(frame.columns) - set(table.names):
        raise DeclarationError(f"{table.name} has no column {sorted(unknown)}")
    arrays = [
        pa.array(frame[field.name], from_pandas=True).cast(field.type)
        if field.name in frame and frame[field.name].notna().any()
        else pa.nulls(len(frame), field.type)
        for field in table.arrow_schema
    ]
    return pa.Table.from_arrays(arrays, schema=table.arrow_schema)


def conform(table: Table, frame: pd.DataFrame, month: pd.Timestamp) -> pa.Table:
    """A month's result rows, checked and typed. `month` and a missing `status` are filled in."""
    rows = frame.reindex(columns=frame.columns.union(table.names, sort=False)).assign(month=month)
    rows["status"] = rows["status"].astype(object).fillna(Status.OK).map(lambda s: Status(s).value)
    key = rows[list(table.key)]
    if key.isna().any(axis=None) or key.duplicated().any():
        raise DeclarationError(f"{table.name}: the key {table.key} is missing or repeats")
    good = rows[rows["status"] == Status.OK.value]
    for column in table.columns:
        if fault := _fault(column, rows[column.name], good[column.name]):
            raise DeclarationError(f"{table.name}.{column.name} {fault}")
    return to_arrow(table, rows)


def _fault(column: Column, values: pd.Series, good: pd.Series) -> str | None:
    if column.required and good.isna().any():
        return "is missing in a row whose status is ok"
    if column.allowed and not values.dropna().isin(column.allowed).all():
        return f"holds a value outside {column.allowed}"
    if column.type not in ("DOUBLE", "BIGINT"):
        return None
    if np.isinf(values.dropna().to_numpy(float)).any():
        return "is infinite"
    numbers = good.dropna().to_numpy(float)
    if column.minimum is not None and (numbers < column.minimum - _ROUNDING).any():
        return f"is below {column.minimum}: {numbers.min()}"
    if column.maximum is not None and (numbers > column.maximum + _ROUNDING).any():
        return f"is above {column.maximum}: {numbers.max()}"
    return None
