"""The first pass over a large file, which finds its date order and decimal marks."""

from collections.abc import Collection, Iterable

import pyarrow as pa

from solidez.sources.layout.dates import order_evidence
from solidez.sources.layout.numbers import mark_evidence
from solidez.sources.layout.sheet import Body


def survey(batches: Iterable[Body], time_column: str, numeric: Collection[str]) -> Body:
    """Keep the few rows from which `decide_order` and `decide_mark` reach their conclusions.

    The result has every distinct date, and the file's titles, footer and notes. The search for a
    column's decimal mark stops at the first proof, because parsing refuses the other mark later.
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
