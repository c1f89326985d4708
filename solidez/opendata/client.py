"""A client for version 2.1 of the Socrata Open Data API (dev.socrata.com)."""

import logging
import os
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type

from solidez.errors import SolidezError, UsageError
from solidez.opendata.pages import Page
from solidez.opendata.settings import FetchSettings
from solidez.version import __version__

TOKEN_VARIABLE = "SOCRATA_APP_TOKEN"

_log = logging.getLogger(__name__)
_MAX_REDIRECTS = 5
_STILL_WORKING = (httpx.codes.ACCEPTED, httpx.codes.REQUEST_TIMEOUT)
_NO_CONNECTION = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)


class FetchError(SolidezError):
    """A month could not be fetched. Others may be."""


class PortalUnavailable(FetchError):
    """No request will succeed for now."""


@dataclass
class _Setback(Exception):
    """A failure that a later try may not meet, and what to raise if every try does."""

    cause: str
    remedy: str = "Run the command again later"
    final: type[FetchError] = FetchError
    retry_after: float = 0


@dataclass(frozen=True)
class Version:
    """The state of some rows. Adding, changing or deleting any of them changes it."""

    rows: int
    updated: str


class SocrataClient:
    """Counts and pages, with retries."""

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
        self._retrying = Retrying(
            retry=retry_if_exception_type(_Setback),
            stop=self._gives_up,
            wait=self._wait,
            before_sleep=_announce,
            sleep=sleep,
            reraise=True,
        )

    def version(self, identifier: str, where: str) -> Version:
        """How many rows meet the condition, and when the latest of them changed."""
        select = "count(*) AS row_count, max(:updated_at) AS last_update"
        match self._query(identifier, {"$select": select, "$where": where}):
            case Page(["row_count", "last_update"], [[count, updated]]) if count.isdecimal():
                return Version(int(count), updated)
        raise FetchError("The answer is not a row count. Check fetch.base_url and any proxy.")

    def page(self, identifier: str, where: str, offset: int) -> Page:
        """The rows from `offset` on. Only an explicit order is stable from page to page."""
        paging = {"$order": ":id", "$limit": str(self._settings.page_size), "$offset": str(offset)}
        return self._query(identifier, {"$where": where, **paging})

    def _query(self, identifier: str, parameters: dict[str, str]) -> Page:
        url = httpx.URL(f"{self._settings.base_url}/resource/{identifier}.csv", params=parameters)
        try:
            return self._retrying(self._try, url)
        except _Setback as setback:
            raise setback.final(f"{setback.cause}. {setback.remedy}.") from None

    def _try(self, url: httpx.URL) -> Page:
        try:
            response = self._get(url)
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

    def _get(self, url: httpx.URL) -> httpx.Response:
        """Follows redirects itself, since httpx would hand the token to any host."""
        home = (url.scheme, url.netloc)
        for _ in range(_MAX_REDIRECTS + 1):
            trusted = self._token and (url.scheme, url.netloc) == home
            response = self._http.get(url, headers={"X-App-Token": self._token} if trusted else {})
            if response.next_request is None:
                return response
            url = response.next_request.url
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
        if self._token and status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            raise FetchError(f"{cause}. Check the app token in {TOKEN_VARIABLE}, or unset it.")
        raise FetchError(f"{cause}. Check fetch.base_url, and that the data set is still there.")

    def _quoted(self, text: str) -> str:
        """Another program's words, short, printable and without the token."""
        text = text.replace(self._token, "[token]") if self._token else text
        return "".join(c if c.isprintable() else " " for c in text)[:300].strip(" .")

    def _gives_up(self, state: RetryCallState) -> bool:
        # A portal that has never answered means no network, which waiting will not mend.
        offline = not self._answered and _setback(state).final is PortalUnavailable
        retries = self._settings.retries
        return state.attempt_number > (min(retries, 1) if offline else retries)

    def _wait(self, state: RetryCallState) -> float:
        doubled = self._settings.backoff_seconds * 2.0 ** (state.attempt_number - 1)
        # Jitter keeps the clients behind one address from coming back together.
        backoff = min(doubled * random.uniform(1, 1.25), self._settings.max_wait_seconds)
        return max(backoff, _setback(state).retry_after)


@contextmanager
def connect(
    settings: FetchSettings, sleep: Callable[[float], None] = time.sleep
) -> Iterator[SocrataClient]:
    """A client for the portal, with the environment's app token and proxy if there are any."""
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise UsageError(f"{TOKEN_VARIABLE} holds characters that no app token has.")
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
    """The header holds seconds or a date (RFC 9110, section 10.2.3)."""
    value = response.headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    try:
        moment = parsedate_to_datetime(value)
    except ValueError:
        return 0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
