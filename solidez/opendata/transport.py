"""Sends requests to a publisher, and repeats those that fail for a passing cause."""

import logging
import random
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import TypeVar

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type

from solidez.core.errors import SolidezError
from solidez.opendata.publisher import Publisher
from solidez.settings.fetch import FetchSettings
from solidez.version import __version__

T = TypeVar("T")
Sleep = Callable[[float], None]

_log = logging.getLogger(__name__)
_MAX_REDIRECTS = 5
_STILL_WORKING = (httpx.codes.ACCEPTED, httpx.codes.REQUEST_TIMEOUT)
_NO_CONNECTION = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)


class FetchError(SolidezError):
    """One month or series could not be fetched. The others may still succeed."""


class Unavailable(FetchError):
    """The publisher cannot be used at present, so nothing more should be asked of it."""


class Limited(Unavailable):
    """The publisher is limiting requests."""


class NoAnswer(FetchError):
    """Every try timed out."""


class WebPage(FetchError):
    """The answer is a page for people."""


class Refused(FetchError):
    """The publisher refused the request, and would do so again."""

    def __init__(self, cause: str, remedy: str, status: int) -> None:
        super().__init__(f"{cause}. {remedy}.")
        self.cause, self.status = cause, status


@dataclass
class Setback(Exception):
    """A failure that is worth a retry. `final` is the error to raise if every try fails."""

    cause: str
    remedy: str = "Run the command again later"
    final: type[FetchError] = FetchError
    retry_after: float = 0


@dataclass
class Transport:
    """The connection to one publisher. Use `open_transport` to make one."""

    http: httpx.Client
    """It must not follow redirects, because that could reveal a secret."""
    settings: FetchSettings
    setting: str
    """As `Publisher.setting`."""
    secrets: Mapping[str, str]
    """Headers that are sent only to the publisher's own address, and are never quoted."""
    sleep: Sleep
    answered: bool = False

    @property
    def address(self) -> str:
        """The publisher's address, from the settings."""
        return str(getattr(self.settings, self.setting))

    def retried(self, attempt: Callable[[], T], *, once: bool = False) -> T:
        """Call `attempt` until it raises no `Setback`, or raise the setback's final error."""
        retrying = Retrying(
            retry=retry_if_exception_type(Setback),
            stop=lambda state: once or self._gives_up(state),
            wait=self._wait,
            before_sleep=_announce,
            sleep=self.sleep,
            reraise=True,
        )
        try:
            return retrying(attempt)
        except Setback as setback:
            raise setback.final(f"{setback.cause}. {setback.remedy}.") from None

    def ask(
        self,
        url: httpx.URL,
        parse: Callable[[bytes], T],
        body: object = None,
        *,
        once: bool = False,
    ) -> T:
        """GET the address, or POST the body as JSON, and parse the answer.

        A `ValueError` from `parse` means that the answer was cut short, so it is asked for again.
        """

        def attempt() -> T:
            content = self._content(url, body)
            try:
                return parse(content)
            except ValueError as error:
                raise Setback(f"The answer is not whole: {self.quoted(str(error))}") from None

        return self.retried(attempt, once=once)

    def quoted(self, text: str) -> str:
        """Make another program's message short and printable, and remove any secret from it."""
        for secret in self.secrets.values():
            text = text.replace(secret, "[token]")
        return "".join(c if c.isprintable() else " " for c in text)[:300].strip(" .")

    def _content(self, url: httpx.URL, body: object) -> bytes:
        try:
            response = self._send(url, body)
        except _NO_CONNECTION as error:
            raise Setback(
                f"Cannot reach {self.address}: {self.quoted(str(error))}",
                f"Check the network, HTTPS_PROXY, SSL_CERT_FILE and fetch.{self.setting}, or "
                "download the files elsewhere and put them in the inbox",
                Unavailable,
            ) from None
        except httpx.TimeoutException:
            raise Setback(
                f"The server gave no answer in {self.settings.read_timeout_seconds:g} s",
                "Run the command again later, or raise fetch.read_timeout_seconds",
                NoAnswer,
            ) from None
        except httpx.RequestError as error:
            raise Setback(f"The connection broke: {self.quoted(str(error))}") from None
        self.answered = True
        if response.status_code != httpx.codes.OK:
            raise self._fault(response)
        if "html" in response.headers.get("Content-Type", ""):
            raise WebPage(
                f"{self.address} answered with a web page, not with data. "
                f"Check fetch.{self.setting}, and whether a proxy wants you to sign in."
            )
        return response.content

    def _send(self, url: httpx.URL, body: object) -> httpx.Response:
        """Send a request and follow redirects. httpx would give the secrets to any host."""
        home = (url.scheme, url.netloc)
        for _ in range(_MAX_REDIRECTS + 1):
            headers = self.secrets if (url.scheme, url.netloc) == home else {}
            response = self.http.request("POST" if body else "GET", url, json=body, headers=headers)
            if response.next_request is None:
                return response
            url = response.next_request.url
            # Only a 303 points to the answer. Any other redirect needs the query again.
            body = None if response.status_code == httpx.codes.SEE_OTHER else body
            if url.scheme not in ("https", home[0]):
                raise Unavailable("The server redirects to an address that is not HTTPS.")
        raise Unavailable(f"The server redirects without end. Check fetch.{self.setting}.")

    def _fault(self, response: httpx.Response) -> Exception:
        status = response.status_code
        cause = f"The server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        if message := self.quoted(_message(response)):
            cause += f" ({message})"
        if (wait := _retry_after(response)) > self.settings.max_wait_seconds:
            return Unavailable(
                f"{cause}, and asks to wait {wait:.0f} s. Run the command again after that."
            )
        if status == httpx.codes.TOO_MANY_REQUESTS:
            return Setback(cause, final=Limited, retry_after=wait)
        if response.is_server_error or status in _STILL_WORKING:
            return Setback(cause, retry_after=wait)
        remedy = f"Check fetch.{self.setting}, and that the data is still there"
        return Refused(cause, remedy, status)

    def _gives_up(self, state: RetryCallState) -> bool:
        # If the server has never answered, there is probably no network, and waiting will not help.
        offline = not self.answered and _setback(state).final is Unavailable
        retries = self.settings.retries
        return state.attempt_number > (min(retries, 1) if offline else retries)

    def _wait(self, state: RetryCallState) -> float:
        doubled = self.settings.backoff_seconds * 2.0 ** (state.attempt_number - 1)
        # A random extra wait stops clients that share an address from retrying at the same time.
        backoff = min(doubled * random.uniform(1, 1.25), self.settings.max_wait_seconds)
        return max(backoff, _setback(state).retry_after)


@contextmanager
def open_transport(
    settings: FetchSettings,
    publisher: Publisher,
    secrets: Mapping[str, str] | None = None,
    sleep: Sleep = time.sleep,
) -> Iterator[Transport]:
    """Open a connection that uses the environment's proxy and certificates."""
    timeout = httpx.Timeout(settings.read_timeout_seconds, connect=settings.connect_timeout_seconds)
    trusted = httpx.create_ssl_context()
    if publisher.missing_certificate:
        trusted.load_verify_locations(publisher.missing_certificate)
    headers = {"User-Agent": f"solidez/{__version__}"}
    with httpx.Client(timeout=timeout, headers=headers, verify=trusted) as http:
        yield Transport(http, settings, publisher.setting, secrets or {}, sleep)


def _setback(state: RetryCallState) -> Setback:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, Setback)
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
