"""The VIX, from the file that Cboe publishes."""

import httpx
import pandas as pd

from solidez.opendata.feeds import Feed
from solidez.opendata.pages import Page
from solidez.opendata.publisher import Publisher
from solidez.opendata.transport import FetchError, Transport

CBOE = Publisher("cboe_vix", "The daily VIX, from Cboe.", group="macro", setting="cboe_url")
_HEADINGS = ["DATE", "OPEN", "HIGH", "LOW", "CLOSE"]


def _download(transport: Transport, identifier: str) -> pd.Series:
    path = f"/api/global/us_indices/daily_prices/{identifier}_History.csv"
    page = transport.ask(httpx.URL(transport.address + path), Page.parse)
    if page.fields != _HEADINGS:
        found = transport.quoted(",".join(page.fields))
        raise FetchError(f"The answer has the headings {found}, not {','.join(_HEADINGS)}.")
    try:
        days = pd.to_datetime(page.column("DATE"), format="%m/%d/%Y")
        return pd.Series([float(close or "nan") for close in page.column("CLOSE")], days, float)
    except ValueError:
        raise FetchError("The answer has a row with no date as MM/DD/YYYY, or no close.") from None


FEEDS = (Feed("vix", "VIX", CBOE, _download),)
