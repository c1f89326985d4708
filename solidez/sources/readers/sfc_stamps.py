"""When the SFC wrote a row or a file: Socrata's system fields, or a remark beside the table."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import pandas as pd
import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.dates import decide_order, parse_dates, parse_times, read_date
from solidez.sources.settings import DateOrder

CREATED, UPDATED = "created_at", "updated_at"
STAMP_SPELLINGS: dict[str, tuple[str, ...]] = {CREATED: (), UPDATED: ()}
"""The portal writes `:created_at`. Headings are compared without their punctuation."""

_MADE_ON = re.compile(
    r"(?i)\b(?:genera|descarga|actualiza|exporta|elabora|consulta|publica|download|update)\w*"
    r"\D{0,20}?(\d{1,4}[-/.]\w{1,10}[-/.]\d{1,4}|\d{1,2} de \w+ del? \d{4})"
)


def parse_stamps(cells: Cells, order: DateOrder | None) -> pd.Series:
    """Convert timestamps to UTC. An unreadable one is NaT, and so decides no conflict."""
    encoded = cells.text.dictionary_encode()
    text = pd.Series(encoded.dictionary.to_pylist(), dtype="str")
    iso = text.str.match(r"\d{4}-\d\d-\d\d")
    moments = pd.to_datetime(text.where(iso), format="ISO8601", utc=True, errors="coerce")
    moments = moments.dt.tz_localize(None).astype("datetime64[us]")
    if not iso.all():
        with suppress(InputError):
            moments[~iso] = _resaved(pa.array(text[~iso].tolist()), order).to_numpy()
    return pa.array(moments).take(encoded.indices).to_pandas()


def _resaved(text: pa.Array, order: DateOrder | None) -> pd.Series:
    """Convert timestamps that a spreadsheet rewrote, such as `15/03/2025 10:00`."""
    cells = Cells("", text, text)
    days = parse_dates(cells, order or decide_order(cells)).to_pandas(date_as_object=False)
    timed = pa.array([value if ":" in value else "00:00" for value in text.to_pylist()])
    return days + pd.to_timedelta(parse_times(Cells("", timed, text)).to_pandas())


def stated_date(margins: Iterable[str]) -> date | None:
    """Return the day in a remark such as `Generado el 05/11/2025`, ignoring a filter's dates."""
    days = [read_date(found) for text in margins for found in _MADE_ON.findall(text)]
    return max(filter(None, days), default=None)
