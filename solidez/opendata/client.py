"""A client for versions 2.1 and 3 of the Socrata Open Data API (dev.socrata.com)."""

import logging
import os
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type

from solidez.core.errors import SolidezError, UsageError
from solidez.opendata.pages import Page
from solidez.opendata.protocols import (
    COUNT,
    OWN_FIELDS,
    WITH_SYSTEM_FIELDS,
    Call,
    Query,
    soda2,
    soda3,
)
from solidez.settings.fetch import FetchSettings
from solidez.version import __version__

TOKEN_VARIABLE = "SOCRATA_APP_TOKEN"

_log = logging.getLogger(__name__)
_MAX_REDIRECTS = 5
_STILL_WORKING = (httpx.codes.ACCEPTED, httpx.codes.REQUEST_TIMEOUT)
_NO_CONNECTION = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)
_RETIRED = re.compile(r"(?i)deprecat|retired|sunset|no longer (supported|available)|soda ?3|api/v3")
_GET_A_TOKEN = (
    f"needs an app token: put one in {TOKEN_VARIABLE} (see https://dev.socrata.com/docs/app-tokens)"
)


class FetchError(SolidezError):
    """One month could not be fetched. Other months may still succeed."""


class PortalUnavailable(FetchError):
    """The portal cannot be used at present, so no more months should be tried."""


class _Missing(FetchError):
    """The portal knows no such address: either the data set or the API's version is gone."""


class _Retired(FetchError):
    """The portal says that the address is gone for good."""


class _BadQuery(FetchError):
    """The portal does not understand the query."""


@dataclass
class _Setback(Exception):
    """A failure that is worth a retry. `final` is the error to raise if every try fails."""

    cause: str
    remedy: str = "Run the command again later"
    final: type[FetchError] = FetchError
    retry_after: float = 0


@dataclass(frozen=True)
class DatasetVersion:
    """A summary of some rows, which changes when any row is added, changed or deleted."""

    rows: int
    """The number of rows."""
    updated: str
    """The latest `:updated_at` among them, as the portal writes it."""


class SocrataClient:
    """A client that counts and downloads rows, and retries failed requests.

    Use `connect` to make one.

    Parameters
    ----------
    http : httpx.Client
        The connection. It must not follow redirects, because that could reveal the token.
    settings : FetchSettings
        The portal's address, the API version, the page size and the retry limits.
    token : str
        The app token, or an empty string. It is sent only to the portal's own address.
    sleep : callable
        Waits for a number of seconds between tries.
    """

    def __init__(
        self,
        http: httpx.Client,
        settings: FetchSettings,
        token: str,
        sleep: Callable[[float], None],
    ) -> None:
        self._http = http
        self._settings = settings
        self._token = token
        self._answered = False
        self._select = WITH_SYSTEM_FIELDS
        self.api_version = "3" if settings.api_version == "3" else "2.1"
        """The version in use. Under `auto` it may become 3, for the rest of the run."""
        self._retrying = Retrying(
            retry=retry_if_exception_type(_Setback),
            stop=self._gives_up,
            wait=self._wait,
            before_sleep=_announce,
            sleep=sleep,
            reraise=True,
        )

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
            `PortalUnavailable` means that other requests would fail too.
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
            if self._settings.api_version != "auto" or not self._token:
                steps = ['set fetch.api_version = "3"'] * (self._settings.api_version != "auto")
                steps += [f"it {_GET_A_TOKEN}"] * (not self._token)
                raise FetchError(
                    f"{error}. Version 2.1 of the API seems to be gone. "
                    f"Use version 3: {'; '.join(steps)}."
                ) from None
            return self._ask_in_version_3(query)
        except _Missing as error:
            if (self._settings.api_version, self.api_version) != ("auto", "2.1"):
                raise
            if not self._token:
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
            return self._try(call) if once else self._retrying(self._try, call)
        except _Setback as setback:
            raise setback.final(f"{setback.cause}. {setback.remedy}.") from None

    def _try(self, call: Call) -> Page:
        try:
            response = self._send(call)
        except _NO_CONNECTION as error:
            raise _Setback(
                f"Cannot reach {self._settings.base_url}: {self._quoted(str(error))}",
                "Check the network, HTTPS_PROXY and fetch.base_url, or download the files "
                "elsewhere and put them in the inbox",
                PortalUnavailable,
            ) from None
        except httpx.TimeoutException:
            raise _Setback(
                f"The portal gave no answer in {self._settings.read_timeout_seconds:g} s",
                "Run the command again later, or raise fetch.read_timeout_seconds",
            ) from None
        except httpx.RequestError as error:
            raise _Setback(f"The connection broke: {self._quoted(str(error))}") from None
        self._answered = True
        self._check(response)
        try:
            return Page.parse(response.content)
        except ValueError as error:
            raise _Setback(f"The answer is not a whole CSV table: {error}") from None

    def _send(self, call: Call) -> httpx.Response:
        """Send a request and follow redirects. httpx would give the token to any host."""
        url, body = call.url, call.body
        home = (url.scheme, url.netloc)
        for _ in range(_MAX_REDIRECTS + 1):
            trusted = self._token and (url.scheme, url.netloc) == home
            headers = {"X-App-Token": self._token} if trusted else {}
            response = self._http.request(
                "POST" if body else "GET", url, json=body, headers=headers
            )
            if response.next_request is None:
                return response
            url = response.next_request.url
            # Only a 303 points to the answer. Any other redirect needs the query again.
            body = None if response.status_code == httpx.codes.SEE_OTHER else body
            if url.scheme not in ("https", home[0]):
                raise PortalUnavailable("The portal redirects to an address that is not HTTPS.")
        raise PortalUnavailable("The portal redirects without end. Check fetch.base_url.")

    def _check(self, response: httpx.Response) -> None:
        status = response.status_code
        if status == httpx.codes.OK:
            if "html" in response.headers.get("Content-Type", ""):
                raise PortalUnavailable(
                    f"{self._settings.base_url} answered with a web page, not with data. "
                    "Check fetch.base_url, and whether a proxy wants you to sign in."
                )
            return
        cause = f"The portal answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        if message := self._quoted(_message(response)):
            cause += f" ({message})"
        if (wait := _retry_after(response)) > self._settings.max_wait_seconds:
            raise PortalUnavailable(
                f"{cause}, and asks to wait {wait:.0f} s. Run the command again after that."
            )
        if status == httpx.codes.TOO_MANY_REQUESTS:
            hint = "" if self._token else f", or put an app token in {TOKEN_VARIABLE}"
            raise _Setback(cause, f"Run the command again later{hint}", PortalUnavailable, wait)
        if response.is_server_error or status in _STILL_WORKING:
            raise _Setback(cause, retry_after=wait)
        if self.api_version == "2.1" and (status == httpx.codes.GONE or _RETIRED.search(message)):
            raise _Retired(cause)
        if self._token and status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            hint = ", or unset it" * (self.api_version == "2.1")
            raise FetchError(f"{cause}. Check the app token in {TOKEN_VARIABLE}{hint}.")
        kinds: dict[int, type[FetchError]] = {
            httpx.codes.NOT_FOUND: _Missing,
            httpx.codes.BAD_REQUEST: _BadQuery,
        }
        remedy = "Check fetch.base_url, and that the data set is still there."
        raise kinds.get(status, FetchError)(f"{cause}. {remedy}")

    def _quoted(self, text: str) -> str:
        """Make another program's message short and printable, and remove the token from it."""
        text = text.replace(self._token, "[token]") if self._token else text
        return "".join(c if c.isprintable() else " " for c in text)[:300].strip(" .")

    def _gives_up(self, state: RetryCallState) -> bool:
        # If the portal has never answered, there is probably no network, and waiting will not help.
        offline = not self._answered and _setback(state).final is PortalUnavailable
        retries = self._settings.retries
        return state.attempt_number > (min(retries, 1) if offline else retries)

    def _wait(self, state: RetryCallState) -> float:
        doubled = self._settings.backoff_seconds * 2.0 ** (state.attempt_number - 1)
        # A random extra wait stops clients that share an address from retrying at the same time.
        backoff = min(doubled * random.uniform(1, 1.25), self._settings.max_wait_seconds)
        return max(backoff, _setback(state).retry_after)


@contextmanager
def connect(
    settings: FetchSettings, sleep: Callable[[float], None] = time.sleep
) -> Iterator[SocrataClient]:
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
    timeout = httpx.Timeout(settings.read_timeout_seconds, connect=settings.connect_timeout_seconds)
    with httpx.Client(timeout=timeout, headers={"User-Agent": f"solidez/{__version__}"}) as http:
        yield SocrataClient(http, settings, token, sleep)


def _setback(state: RetryCallState) -> _Setback:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, _Setback)
    return error


def _announce(state: RetryCallState) -> None:
    _log.info("%s. Trying again in %.0f s.", _setback(state).cause, state.upcoming_sleep)


def _message(response: httpx.Response) -> str:
    try:
        return str(response.json()["message"])
    except (ValueError, KeyError, TypeError):
        return ""


def _retry_after(response: httpx.Response) -> float:
    """Return the wait in seconds. The header is seconds or a date (RFC 9110, section 10.2.3)."""
    value = response.headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    try:
        moment = parsedate_to_datetime(value)
    except ValueError:
        return 0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
