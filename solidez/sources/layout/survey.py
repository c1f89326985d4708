"""A first pass over a large file, which keeps only the rows that bear on its notation."""

from collections.abc import Collection, Iterable

import pyarrow as pa

from solidez.sources.layout.cells import Cells
from solidez.sources.layout.dates import order_evidence
from solidez.sources.layout.numbers import mark_evidence
from solidez.sources.layout.sheet import Body


def survey(batches: Iterable[Body], time_column: str, numeric: Collection[str]) -> Body:
    """A few rows from which `decide_order` and `decide_mark` conclude as from all of them.

    It has every distinct date, and the file's margins and notes. Once a cell proves a column's
    decimal mark the search ends there: parsing refuses any later cell with the other mark.
    """
    parts, unproven = [], set(numeric)
    for body in batches:
        rows = set(order_evidence(body.columns[time_column]))
        for name in unproven & body.columns.keys():
            evidence = mark_evidence(body.columns[name])
            rows.update(evidence.values())
            if any(evidence):
                unproven.remove(name)
        parts.append(_taken(body, pa.array(sorted(rows), pa.int64())))
    places = pa.concat_arrays([part.places for part in parts])
    return Body(
        {name: _joined([p.columns[name] for p in parts], places) for name in parts[0].columns},
        places,
        tuple(text for part in parts for text in part.margins),
        tuple(note for part in parts for note in part.notes),
    )


def _taken(body: Body, rows: pa.Array) -> Body:
    places = body.places.take(rows)
    columns = {
        name: Cells(
            c.heading,
            c.text.take(rows),
            places,
            None if c.numbers is None else c.numbers.take(rows),
        )
        for name, c in body.columns.items()
    }
    return Body(columns, places, body.margins, body.notes)


def _joined(parts: list[Cells], places: pa.Array) -> Cells:
    numbers = None if parts[0].numbers is None else pa.concat_arrays([p.numbers for p in parts])
    return Cells(parts[0].heading, pa.concat_arrays([p.text for p in parts]), places, numbers)
