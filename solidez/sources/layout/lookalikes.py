"""Warns when a file spells one name in two ways, which would count as two names."""

from collections.abc import Iterator

import pyarrow as pa

from solidez.sources.extract import PLACE
from solidez.sources.layout.words import fold

_NAMES = ("bank", "lender", "borrower", "ticker", "series", "scenario", "variable")


def lookalike_notes(rows: pa.Table) -> Iterator[str]:
    """A note on each name that differs from an earlier one in case, accents or punctuation."""
    for column in (name for name in _NAMES if name in rows.column_names):
        spelt: dict[str, str] = {}
        for name in filter(None, rows[column].unique().to_pylist()):
            if (first := spelt.setdefault(fold(name), name)) != name:
                place = rows[PLACE][rows[column].index(name).as_py()]
                yield (
                    f"{place}: {column} {name!r} looks like {first!r}, but counts as another. "
                    "If they are the same, write them in the same way"
                )
