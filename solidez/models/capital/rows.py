"""Gives a frame of results its statuses and notes."""

from collections.abc import Mapping

import pandas as pd

from solidez.tables.status import Status

_KEPT = ("month", "bank", "status", "note")


def annotated(rows: pd.DataFrame, cautions: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The rows, all ok, each with the cautions that are true of it as its note."""
    notes = [
        " ".join(words for words, holds in zip(cautions, flags, strict=True) if holds) or None
        for flags in zip(*(holds.tolist() for holds in cautions.values()), strict=True)
    ]
    return rows.assign(status=Status.OK.value, note=notes if cautions else None)


def withheld(rows: pd.DataFrame, where: pd.Series, status: Status, note: str) -> pd.DataFrame:
    """The rows, with a status in place of the figures where the condition holds."""
    if not where.any():
        return rows
    blank = rows.loc[where, rows.columns.intersection(_KEPT)].assign(status=status.value, note=note)
    return pd.concat([rows[~where], blank]).reindex(rows.index)
