import logging
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from pydantic import ValidationError

from solidez.core.errors import UsageError
from solidez.opendata.client import connect
from solidez.opendata.transport import FetchError, Unavailable
from solidez.settings.fetch import FetchSettings
from tests.opendata.portal import error, serving_portal


def count(portal, *answers, waits=None, **settings):
    portal.script |= {n: lambda _, a=answer: a for n, answer in enumerate(answers, 1)}
    sleep = ([] if waits is None else waits).append
    with connect(FetchSettings(base_url=portal.url, **settings), sleep) as client:
        return client.version("x586-r5d2", "fecha >= '2024-01-01T00:00:00'").rows


def test_waits_double_on_server_errors_and_unfinished_queries(portal):
    waits = []
    assert count(portal, error(500), error(202), error(503), error(429), waits=waits) == 5
    for wait, least in zip(waits, [2, 4, 8, 16], strict=True):
        assert least <= wait <= 1.25 * least


def test_retry_after_in_seconds_or_as_a_date(portal):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=250), usegmt=True)
    answers = [error(429, headers={"Retry-After": value}) for value in ("37", date, "soon")]
    waits = []
    assert count(portal, *answers, waits=waits) == 5
    assert waits[0] == 37
    assert 100 < waits[1] <= 250
    assert 8 <= waits[2] <= 10


def test_a_long_retry_after_stops_the_download(portal):
    with pytest.raises(Unavailable, match="wait 3600 s"):
        count(portal, error(429, headers={"Retry-After": "3600"}))


def test_retries_end(portal):
    with pytest.raises(Unavailable, match=r"429.*SOCRATA_APP_TOKEN"):
        count(portal, *[error(429)] * 9, retries=3)
    assert len(portal.requests) == 4


def test_a_refusal_is_quoted_and_not_retried(portal):
    with pytest.raises(FetchError, match=r"400 Bad Request \(No such column\)"):
        count(portal, error(400, "No such column"))
    assert len(portal.requests) == 1


@pytest.mark.parametrize(
    "cut",
    [
        (200, {"Content-Length": 999}, b'"row_count","last_update"\n"1","x"\n'),
        (200, {}, b'"row_count","last_update"\n"1",'),
        (200, {}, b'"row_count","last_update"\n"1"\n'),
        (200, {}, b""),
    ],
)
def test_an_answer_cut_short_is_asked_for_again(portal, cut):
    assert count(portal, cut) == 5


def test_a_sign_in_page_is_not_data(portal):
    with pytest.raises(Unavailable, match="web page"):
        count(portal, (200, {"Content-Type": "text/html"}, b"<html></html>\n"))


def test_a_silent_portal_times_out(portal):
    over = threading.Event()
    portal.script[1] = lambda _: over.wait(30) and None
    with pytest.raises(FetchError, match=r"no answer in 0\.05 s"):
        count(portal, read_timeout_seconds=0.05, retries=0)
    over.set()


def test_the_token_follows_a_redirect_only_within_the_portal(portal, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", "made-up")
    with serving_portal() as other:
        other.tables = portal.tables
        portal.script[1] = lambda path: (302, {"Location": path}, b"")
        portal.script[2] = lambda path: (302, {"Location": other.url + path}, b"")
        assert count(portal) == 5
    assert (portal.tokens, other.tokens) == (["made-up"] * 2, [None])


def test_endless_redirects(portal):
    with pytest.raises(Unavailable, match="without end"):
        count(portal, *[(302, {"Location": "/again"}, b"")] * 9)


def test_the_token_is_never_shown(portal, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("SOCRATA_APP_TOKEN", "made-up")
    with pytest.raises(FetchError, match="Check the app token") as refusal:
        count(portal, error(500, "made-up failed"), error(403, "Invalid token made-up"))
    monkeypatch.setenv("SOCRATA_APP_TOKEN", "made-up\nmore")
    with pytest.raises(UsageError) as malformed:
        count(portal)
    assert "Trying again" in caplog.text
    assert "made-up" not in f"{caplog.text} {refusal.value} {malformed.value}"


@pytest.mark.parametrize("address", ["127.0.0.1", "ftp://127.0.0.1", "http://127.0.0.1:x"])
def test_the_base_url_is_a_web_address(address):
    with pytest.raises(ValidationError):
        FetchSettings(base_url=address)
