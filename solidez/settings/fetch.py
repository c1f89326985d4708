"""The `[fetch]` section of `solidez.toml`."""

from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from solidez.core.settings_section import SettingsSection


class FetchSettings(SettingsSection):
    """How `solidez fetch` downloads the publishers' data."""

    base_url: str = "https://www.datos.gov.co"
    """The address of the open-data portal (Socrata), or of a copy of it."""
    suameca_url: str = "https://suameca.banrep.gov.co"
    """The address of Suameca, the statistics portal of Banco de la República, or of a copy."""
    cboe_url: str = "https://cdn.cboe.com"
    """The address of Cboe's files, which give the VIX, or of a copy of them."""
    prices: bool = False
    """Whether every fetch gets share prices from Yahoo, whose terms allow personal use only."""
    api_version: Literal["auto", "2.1", "3"] = "auto"
    """The API's version: `2.1` or `3`. `auto` uses 2.1 until the portal says that it is retired."""
    connect_timeout_seconds: float = Field(default=10, gt=0, le=600)
    """How long to wait for a connection."""
    read_timeout_seconds: float = Field(default=180, gt=0, le=3600)
    """How long to wait for an answer. A query on the CUIF accounts can take two minutes."""
    page_size: int = Field(default=50_000, ge=1, le=50_000)
    """The number of rows to ask for in each request."""
    retries: int = Field(default=5, ge=0, le=20)
    """How many times to repeat a request after a rate limit, a timeout or a server error."""
    backoff_seconds: float = Field(default=2, ge=0, le=600)
    """The wait before the first retry. The wait doubles with each later retry."""
    max_wait_seconds: float = Field(default=300, ge=0, le=86_400)
    """The longest wait between tries. If a server asks for a longer one, the download stops."""
    recheck_months: int = Field(default=6, ge=0, le=600)
    """Each fetch checks a month for corrections, until one check finds it this many months old."""

    @field_validator("api_version", mode="before")
    @classmethod
    def _quoted_or_not(cls, version: object) -> str:
        return str(version).removesuffix(".0")

    @field_validator("base_url", "suameca_url", "cboe_url")
    @classmethod
    def _web_address(cls, address: str) -> str:
        parts = urlsplit(address)
        extras = "@" in parts.netloc or parts.query or parts.fragment or " " in address
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0 or extras:
            raise ValueError("write an address such as https://www.datos.gov.co")
        return address.rstrip("/")
