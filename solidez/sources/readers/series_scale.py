"""Notices a series in percent whose scale a spreadsheet has changed."""

import pyarrow as pa
import pyarrow.compute as pc

from solidez.sources.extract import PLACE

_IN_PERCENT = (
    "unemployment",
    "unemployment_13_cities",
    "rate_households",
    "rate_firms",
    "tes_10y",
    "vix",
)
# None of them has ever been near either end.
_LOWEST, _HIGHEST = 1, 100


def scale_notes(rows: pa.Table) -> tuple[str, ...]:
    """For each such series among rows of `macro`, a note on its first value out of range."""
    values = rows["value"]
    odd = rows.filter(pc.or_(pc.less(values, _LOWEST), pc.greater(values, _HIGHEST)))
    return tuple(
        f"{row[PLACE]}: {name} is {row['value']:g}, but is published in percent, such as 12.5. "
        "Excel holds 12.5% as 0.125 and, set to Spanish, takes 12.125 for 12125"
        for name in _IN_PERCENT
        for row in odd.filter(pc.equal(odd["series"], name)).slice(0, 1).to_pylist()
    )
