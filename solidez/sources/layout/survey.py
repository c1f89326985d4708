"""A first pass over a large file, which keeps only the rows that bear on its notation."""

from collections.abc import Collection, Iterable

import pyarrow as pa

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
        parts.append(body.take(pa.array(sorted(rows), pa.int64())))
    return Body.joined(parts)
