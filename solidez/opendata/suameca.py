"""Macro series and the COLCAP, from Suameca, the statistics portal of Banco de la República.

The service is not documented. Its shape is known from other people's clients.
"""

import json
from functools import partial
from pathlib import Path

import httpx
import pandas as pd
from pydantic import BaseModel, FiniteFloat, TypeAdapter, ValidationError

from solidez.opendata.feeds import Feed
from solidez.opendata.publisher import Publisher
from solidez.opendata.transport import FetchError, Transport
from solidez.sources.readers.securities import INDEX, is_index
from solidez.sources.readers.series_known import is_heading_of
from solidez.tables.sources import MACRO, PRICES

BANREP = Publisher(
    "banrep_series",
    "Macro series and the COLCAP, from Suameca, the portal of Banco de la República.",
    group="macro",
    setting="suameca_url",
    missing_certificate=Path(__file__).with_name("geotrust_ev_rsa_ca_g2.pem"),
)
_SERVICE = "/estadisticas-economicas-back/rest/estadisticaEconomicaRestService"
_PATH = f"{_SERVICE}/consultaInformacionSerie"
_IDS = {
    "cpi": 15000,
    "cpi_ex_food": 15314,
    "ppi": 3,
    "gdp_real": 15152,
    "unemployment": 15312,
    "house_prices": 17268,
    "rate_households": 15126,
    "rate_firms": 15125,
    "policy_rate": 59,
    "tes_10y": 15274,
    INDEX: 6,
}
# Midnight in Bogotá is 05:00 UTC, and was 04:00 in 1992, so the day in UTC is always right.
_LATEST_STAMP = pd.Timedelta(hours=5)


class _Series(BaseModel):
    id: int | None = None
    nombre: str | None = None
    data: list[tuple[int, FiniteFloat | None]] | None = None


_ANSWER = TypeAdapter(tuple[_Series])


def _download(name: str, transport: Transport, identifier: str) -> pd.Series:
    address = transport.address.removesuffix(_PATH) + _PATH
    series = transport.ask(httpx.URL(address, params={"idSerie": identifier}), _parse)
    if series.data is None:
        raise FetchError(f"Suameca has no series {identifier}. It may have a new id.")
    said = series.nombre or ""
    fits = is_index(said) if name == INDEX else is_heading_of(name, said)
    if not fits or series.id not in (None, int(identifier)):
        raise FetchError(
            f"Suameca answered with series {series.id}, {transport.quoted(said)!r}, which is not "
            f"known as {name}. Download the right one by hand, and put it in the inbox."
        )
    stamps = pd.to_datetime([stamp for stamp, _ in series.data], unit="ms")
    days = stamps.normalize()
    if (stamps - days > _LATEST_STAMP).any() or (len(days) > 1 and days.nunique() == 1):
        raise FetchError("The answer's dates are not midnights in Bogotá, in milliseconds.")
    if name == "gdp_real":
        # No month may see a quarter that has not ended.
        days += pd.offsets.QuarterEnd(0)
    return pd.Series([value for _, value in series.data], days, float)


def _parse(content: bytes) -> _Series:
    """Suameca sometimes answers with nothing, which is worth another try."""
    if not (answer := json.loads(content or "[]")):
        raise ValueError("it is empty")
    try:
        return _ANSWER.validate_python(answer)[0]
    except ValidationError:
        raise FetchError(
            "The answer is not a list of one series, with a date and a number in each row. "
            "Check fetch.suameca_url. Suameca may have changed."
        ) from None


FEEDS = tuple(
    Feed(name, str(number), BANREP, partial(_download, name), PRICES if name == INDEX else MACRO)
    for name, number in _IDS.items()
)
