"""Checks a model's result against its table's declaration, so that no invalid value is stored."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from solidez.tables.declaration import Column, Table
from solidez.tables.status import Status

# A sum of shares may pass a bound by a rounding error.
_ROUNDING = 1e-9


class DeclarationError(ValueError):
    """A result breaks its table's declaration. This is a fault in Solidez, not in the data."""


def to_arrow(table: Table, frame: pd.DataFrame) -> pa.Table:
    """Convert a frame to a table's columns and types, without checking the values.

    Parameters
    ----------
    table : Table
        The declaration.
    frame : DataFrame
        Some or all of the table's columns, in any order. The index is ignored.

    Returns
    -------
    pyarrow.Table
        Every declared column, in order. Absent columns and NaN become NULL.

    Raises
    ------
    DeclarationError
        If the frame has a column that is not declared.
    """
    if unknown := set(frame.columns.tolist()) - set(table.names):
        raise DeclarationError(f"{table.name} has no column {sorted(unknown)}")
    given = {name: _array(values) for name, values in frame.items()}
    arrays = [_typed(given.get(field.name), field.type, len(frame)) for field in table.arrow_schema]
    return pa.Table.from_arrays(arrays, schema=table.arrow_schema)


def _array(values: pd.Series) -> pa.Array:
    # Arrow takes several times longer to inspect a Series than to convert the array inside it.
    plain = isinstance(values.dtype, np.dtype)
    return pa.array(values.to_numpy() if plain else values.array, from_pandas=True)


def _typed(values: pa.Array | None, kind: pa.DataType, length: int) -> pa.Array:
    if values is None or values.null_count == length:
        return pa.nulls(length, kind)
    return values if values.type == kind else values.cast(kind)


def conform(table: Table, frame: pd.DataFrame, month: pd.Timestamp) -> pa.Table:
    """Check and convert one month's result rows. The pipeline calls this before it stores them.

    Parameters
    ----------
    table : Table
        A declaration from `result_table`.
    frame : DataFrame
        The rows. They need no `month`, and a missing `status` means `ok`.
    month : Timestamp
        The first day of the month, which is written in every row.

    Returns
    -------
    pyarrow.Table
        The rows, as `to_arrow` gives them.

    Raises
    ------
    DeclarationError
        If any row has an unknown column or status, a missing or repeated key, an infinity or a text
        that is not allowed. Also if a row whose status is `ok` lacks a required value, or has one
        out of bounds.
    """
    rows = to_arrow(table, frame)
    status = rows["status"].fill_null(Status.OK.value)
    statuses = set(status.unique().to_pylist())
    if unknown := statuses.difference(Status):
        raise DeclarationError(f"{table.name} has the unknown status {sorted(unknown)}")
    months = pa.repeat(pa.scalar(month.date(), pa.date32()), len(rows))
    rows = rows.set_column(table.names.index("status"), "status", status)
    rows = rows.set_column(table.names.index("month"), "month", months)
    keys = rows.select(table.key).drop_null().group_by(table.key, use_threads=False).aggregate([])
    if len(keys) < len(rows):
        raise DeclarationError(f"{table.name}: the key {table.key} is missing or repeats")
    good = rows if statuses == {Status.OK.value} else rows.filter(pc.equal(status, Status.OK.value))
    for column in table.columns:
        if fault := _fault(column, rows[column.name], good[column.name]):
            raise DeclarationError(f"{table.name}.{column.name} {fault}")
    return rows


def _fault(column: Column, values: pa.ChunkedArray, good: pa.ChunkedArray) -> str | None:
    if column.required and good.null_count:
        return "is missing in a row whose status is ok"
    if column.allowed and set(values.unique().to_pylist()).difference(column.allowed, [None]):
        return f"holds a value outside {column.allowed}"
    if column.type == "DOUBLE" and pc.all(pc.is_finite(values)).as_py() is False:
        return "is infinite"
    bounded = column.minimum is not None or column.maximum is not None
    if not bounded or column.type not in ("DOUBLE", "BIGINT") or good.null_count == len(good):
        return None
    least, most = pc.min_max(good).as_py().values()
    if column.minimum is not None and least < column.minimum - _ROUNDING:
        return f"is below {column.minimum}: {least}"
    if column.maximum is not None and most > column.maximum + _ROUNDING:
        return f"is above {column.maximum}: {most}"
    return None
