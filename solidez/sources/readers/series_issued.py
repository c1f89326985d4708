"""Finds the day on which the publisher made an export."""

import re
from calendar import monthrange
from collections import deque
from collections.abc import Sequence
from datetime import date

from solidez.sources.layout.cells import cell_text
from solidez.sources.layout.dates import read_date
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.frequency import Observation, is_daily

# In Spanish only, where the day comes first.
_STATED = re.compile(
    r"(?i)\b(?:actualizad[oa]|descargad[oa]|extra[ií]d[oa])\b.{0,80}?"
    r"\b(\d{1,2} de \w+ del? \d{4}|\d{1,2}/\d{1,2}/\d{4}|\d{4}-\d\d-\d\d)"
)
_FOOTER_ROWS = 30


def issued_on(sheet: Sheet, found: Sequence[Observation]) -> date:
    """The day that a title or footer states, else the last day that the values cover."""
    last = max(o.day for o in found)
    footer = [cells for _, cells in deque(sheet.rows(), _FOOTER_ROWS)]
    texts = (" ".join(map(cell_text, cells[:4])) for cells in [*sheet.head, *footer])
    stated = [read_date(match[1]) for text in texts if (match := _STATED.search(text))]
    # A date before the last value belongs to a remark, or to rows that were added later.
    if days := [day for day in stated if day and day >= last.replace(day=1)]:
        return max(days)
    return last if is_daily(found) else last.replace(day=monthrange(last.year, last.month)[1])
