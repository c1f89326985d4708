"""Functions of release 0.1.0 that Solidez no longer calls."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from solidez.sources.extract import PLACE, unless_all
from solidez.sources.readers.series_kinds import MEANINGS, SeriesKind
from solidez.sources.readers.sfc_records import KEY, latest, settle


def scale_notes(rows: pa.Table) -> tuple[str, ...]:
    """For each series in percent among rows of `macro`, a note on its first value out of range."""
    notes: dict[str, str] = {}
    for row in rows.to_pylist():
        name, value = row["series"], row["value"]
        meaning = MEANINGS.get(name)
        in_percent = (
            meaning and meaning.kind in (SeriesKind.RATE, SeriesKind.POINTS) and value is not None
        )
        if meaning and in_percent and not meaning.lowest <= value <= meaning.highest:
            notes.setdefault(
                name,
                f"{row[PLACE]}: {name} is {value:g}, but is published in percent, such as 12.5. "
                "Excel holds 12.5% as 0.125 and, set to Spanish, takes 12.125 for 12125",
            )
    return tuple(notes.values())


def distinct(frame: pd.DataFrame, item: str, amounts: Sequence[str]) -> pd.DataFrame:
    """`settle` on each month's last cut-off, for a caller that wants all entities or an error."""
    frame, held = settle(latest(frame, KEY), item, amounts)
    unless_all(held, 0)
    return frame
