"""A client for versions 2.1 and 3 of the Socrata Open Data API (dev.socrata.com)."""

import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import httpx

from solidez.core.errors import UsageError
from solidez.opendata.datasets import SFC
from solidez.opendata.pages import Page
from solidez.opendata.protocols import COUNT, OWN_FIELDS, WITH_SYSTEM_FIELDS, Query, soda2, soda3
from solidez.opendata.transport import (
    FetchError,
    Limited,
    Refused,
    Sleep,
    Transport,
    Unavailable,
    WebPage,
    open_transport,
)
from solidez.settings.fetch import FetchSettings

TOKEN_VARIABLE = "SOCRATA_APP_TOKEN"

_log = logging.getLogger(__name__)
_RETIRED = re.compile(r"(?i)deprecat|retired|sunset|no longer (supported|available)|soda ?3|api/v3")
_GET_A_TOKEN = (
    f"needs an app token: put one in {TOKEN_VARIABLE} (see https://dev.socrata.com/docs/app-tokens)"
)


class _Missing(FetchError):
    """The portal knows no such address: either the data set or the API's version is gone."""


class _Retired(FetchError):
    """The portal says that the address is gone for good."""


class _BadQuery(FetchError):
    """The portal does not understand the query."""


@dataclass(frozen=True)
class DatasetVersion:
    """A summary of some rows, which changes when any row is added, changed or deleted."""

    rows: int
    """The number of rows."""
    updated: str
    """The latest `:updated_at` among them, as the portal writes it."""


class SocrataClient:
    """A client that counts and downloads rows. Use `connect` to make one."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._settings = transport.settings
        self._has_token = bool(transport.secrets)
        self._select = WITH_SYSTEM_FIELDS
        self.api_version = "3" if self._settings.api_version == "3" else "2.1"
        """The version in use. Under `auto` it may become 3, for the rest of the run."""

    def version(self, identifier: str, where: str) -> DatasetVersion:
        """Count the rows that meet a condition, and find when they last changed.

        Parameters
        ----------
        identifier : str
            The portal's identifier of the data set, such as `mxk5-ce6w`.
        where : str
            A condition in Socrata's query language (SoQL), as from `Dataset.where`.

        Returns
        -------
        DatasetVersion
            The row count and the latest update.

        Raises
        ------
        FetchError
            If the request fails after its retries, or the answer is not a count. The subclass
            `Unavailable` means that other requests would fail too.
        """
        match self._query(Query(identifier, COUNT, where)):
            case Page(["row_count", "last_update"], [[count, updated]]) if count.isdecimal():
                return DatasetVersion(int(count), updated)
        raise FetchError("The answer is not a row count. Check fetch.base_url and any proxy.")

    def page(self, identifier: str, where: str, offset: int, size: int | None = None) -> Page:
        """Download one page of the rows that meet a condition, ordered by `:id`.

        Parameters
        ----------
        identifier : str
            The portal's identifier of the data set.
        where : str
            A SoQL condition.
        offset : int
            The number of rows to skip.
        size : int, optional
            The number of rows in the earlier pages, since the portal may limit a page's size.
            The default and the maximum are the setting `page_size`.

        Returns
        -------
        Page
            The rows, with system fields such as `:created_at` if the portal gives them.

        Raises
        ------
        FetchError
            If the request fails after its retries.
        """
        limit = min(size or self._settings.page_size, self._settings.page_size)
        query = Query(identifier, self._select, where, offset, limit)
        try:
            return self._query(query)
        except _BadQuery:
            if query.select == OWN_FIELDS:
                raise
        page = self._query(replace(query, select=OWN_FIELDS))
        _log.info("The portal gives no :created_at, so a restated row cannot be told from the old")
        self._select = OWN_FIELDS
        return page

    def _query(self, query: Query) -> Page:
        try:
            return self._ask(query)
        except _Retired as error:
            if self._settings.api_version != "auto" or not self._has_token:
                steps = ['set fetch.api_version = "3"'] * (self._settings.api_version != "auto")
                steps += [f"it {_GET_A_TOKEN}"] * (not self._has_token)
                raise FetchError(
                    f"{error}. Version 2.1 of the API seems to be gone. "
                    f"Use version 3: {'; '.join(steps)}."
                ) from None
            return self._ask_in_version_3(query)
        except _Missing as error:
            if (self._settings.api_version, self.api_version) != ("auto", "2.1"):
                raise
            if not self._has_token:
                hint = f"If the portal has dropped version 2.1 of the API, version 3 {_GET_A_TOKEN}"
                raise FetchError(f"{error} {hint}.") from None
            # A mirror may answer version 3 with anything, so try once and keep the first error.
            try:
                return self._ask_in_version_3(query, once=True)
            except FetchError:
                raise error from None

    def _ask_in_version_3(self, query: Query, *, once: bool = False) -> Page:
        """Try version 3. Keep it only if it answers, since perhaps only the data set is gone."""
        self.api_version = "3"
        try:
            page = self._ask(query, once=once)
        except FetchError:
            self.api_version = "2.1"
            raise
        _log.info("Version 2.1 of the API is gone from the portal, so version 3 is used")
        return page

    def _ask(self, query: Query, *, once: bool = False) -> Page:
        call = (soda3 if self.api_version == "3" else soda2)(self._settings.base_url, query)
        try:
            return self._transport.ask(call.url, Page.parse, call.body, once=once)
        except WebPage as error:
            raise Unavailable(str(error)) from None
        except Limited as error:
            hint = "" if self._has_token else f" An app token in {TOKEN_VARIABLE} allows more."
            raise Limited(f"{error}{hint}") from None
        except Refused as refusal:
            raise self._meaning(refusal) from None

    def _meaning(self, refusal: Refused) -> FetchError:
        status, cause = refusal.status, refusal.cause
        if self.api_version == "2.1" and (status == httpx.codes.GONE or _RETIRED.search(cause)):
            return _Retired(cause)
        if self._has_token and status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            hint = ", or unset it" * (self.api_version == "2.1")
            return FetchError(f"{cause}. Check the app token in {TOKEN_VARIABLE}{hint}.")
        kinds: dict[int, type[FetchError]] = {
            httpx.codes.NOT_FOUND: _Missing,
            httpx.codes.BAD_REQUEST: _BadQuery,
        }
        return kinds.get(status, FetchError)(str(refusal))


@contextmanager
def connect(settings: FetchSettings, sleep: Sleep = time.sleep) -> Iterator[SocrataClient]:
    """Open a client for the portal, and close it when the `with` block ends.

    The app token comes from the environment variable `SOCRATA_APP_TOKEN`. The environment's proxy
    and certificate settings are also used.

    Parameters
    ----------
    settings : FetchSettings
        The `[fetch]` section of the settings.
    sleep : callable
        Waits for a number of seconds between tries. Tests replace it.

    Yields
    ------
    SocrataClient
        The client. No request has been made yet.

    Raises
    ------
    UsageError
        If the token has invalid characters, or the settings ask for version 3 with no token.
    """
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise UsageError(f"{TOKEN_VARIABLE} holds characters that no app token has.")
    if settings.api_version == "3" and not token:
        raise UsageError(f"Version 3 of the API, which fetch.api_version names, {_GET_A_TOKEN}.")
    secrets = {"X-App-Token": token} if token else {}
    with open_transport(settings, SFC, secrets, sleep) as transport:
        yield SocrataClient(transport)
