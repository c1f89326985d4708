"""Distinguishes a restatement from a reload, which only gives the same rows new timestamps."""

from collections import defaultdict

from solidez.opendata.pages import CREATED_AT, Page

# What tells one figure from another, in any of the data sets.
_KEY_FIELDS = (
    "tipo_entidad",
    "codigo_entidad",
    "fecha",
    "fecha_corte",
    "cuenta",
    "moneda",
    "unicap",
    "columna",
    "renglon",
)
_Row = tuple[str, ...]


def adds_nothing(fetched: Page, kept: Page) -> bool:
    """Whether the rows are the same, and the new timestamps change the winner of no conflict."""
    new, old = (page.without([CREATED_AT]) for page in (fetched, kept))
    if (new.fields, sorted(new.rows)) != (old.fields, sorted(old.rows)):
        return False
    return _winners(fetched) <= _winners(kept)


def _winners(page: Page) -> set[_Row]:
    """For each figure, the row that is later than any with another value, if there is one."""
    values = page.without([CREATED_AT])
    stamps = page.column(CREATED_AT) if CREATED_AT in page.fields else [""] * len(page.rows)
    key = [index for index, field in enumerate(values.fields) if field in _KEY_FIELDS]
    rivals: dict[_Row, list[tuple[str, _Row]]] = defaultdict(list)
    for stamp, row in zip(stamps, values.rows, strict=True):
        rivals[tuple(row[index] for index in key)].append((stamp, tuple(row)))
    winners = set()
    for rows in rivals.values():
        newest, winner = max(rows)
        if all(row == winner or stamp < newest for stamp, row in rows):
            winners.add(winner)
    return winners
