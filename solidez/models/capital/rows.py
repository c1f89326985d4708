"""Amounts read from a frame, and statuses and notes for a frame of results."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solidez.tables.status import Status

_KEPT = ("month", "bank", "status", "note")


def amounts(rows: pd.DataFrame, *names: str) -> np.ndarray:
    """Some columns as floats, with shape (names, rows). Arrays are much faster than Series."""
    return np.array([rows[name].to_numpy(float) for name in names])


def filled(values: np.ndarray, default: np.ndarray | float) -> np.ndarray:
    """The values, with the default in place of each NaN."""
    return np.where(np.isnan(values), default, values)


def annotated(rows: pd.DataFrame, cautions: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Give every row the status `ok`, and a note with the warnings that apply to it.

    Parameters
    ----------
    rows : DataFrame
        The results.
    cautions : mapping of str to Series
        Each warning's text, and booleans that say where it applies. They are matched to `rows` by
        position, not by index.

    Returns
    -------
    DataFrame
        A copy with `status` and `note`. The note is missing where no warning applies.
    """
    notes = [
        " ".join(words for words, holds in zip(cautions, flags, strict=True) if holds) or None
        for flags in zip(*(holds.tolist() for holds in cautions.values()), strict=True)
    ]
    return rows.assign(status=Status.OK.value, note=notes if cautions else None)


def withheld(rows: pd.DataFrame, where: pd.Series, status: Status, note: str) -> pd.DataFrame:
    """Replace the figures of some rows with a status.

    Parameters
    ----------
    rows : DataFrame
        The results, with a unique index.
    where : Series of bool
        The rows to replace, on the same index.
    status : Status
        Their new status.
    note : str
        The reason, which replaces their note.

    Returns
    -------
    DataFrame
        The rows in the same order. The replaced rows keep only their index, `month` and `bank`.
    """
    if not where.any():
        return rows
    blank = rows.loc[where, rows.columns.intersection(_KEPT)].assign(status=status.value, note=note)
    return pd.concat([rows[~where], blank]).reindex(rows.index)
