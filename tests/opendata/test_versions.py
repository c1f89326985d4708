"""Which version of the API is asked, and when the other takes its place."""

import logging

import pytest

from solidez.core.errors import UsageError
from solidez.opendata.client import connect
from solidez.opendata.protocols import Query, soda3
from solidez.opendata.transport import FetchError
from solidez.settings.fetch import FetchSettings
from tests.opendata.portal import error, serving_portal

WHERE = "fecha >= '2024-01-01T00:00:00'"
GONE = [error(410), error(404), error(400, "This endpoint is deprecated")]


@pytest.fixture
def token(portal, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", "made-up")


def client_of(portal, **settings):
    return connect(FetchSettings(base_url=portal.url, **settings), lambda _: None)


def count(portal, **settings):
    with client_of(portal, **settings) as client:
        return client.version("x586-r5d2", WHERE).rows


def asked(portal):
    return [request["version"] for request in portal.requests]


def test_the_documents_example_of_rows_41_to_50():
    call = soda3("http://127.0.0.1", Query("4tka-6guv", "*", "x > 1", offset=40, limit=10))
    assert call.url.path == "/api/v3/views/4tka-6guv/query.csv"
    assert call.body["page"] == {"pageNumber": 5, "pageSize": 10}
    assert call.body["includeSynthetic"] is False


def test_a_token_alone_does_not_change_the_version(portal, token):
    assert (count(portal), asked(portal)) == (5, ["2.1"])


@pytest.mark.parametrize("gone", GONE)
def test_version_3_takes_over_for_the_rest_of_the_run(portal, token, gone):
    portal.versions["2.1"] = gone
    with client_of(portal) as client:
        assert client.version("x586-r5d2", WHERE).rows == 5
        assert len(client.page("x586-r5d2", WHERE, 0).rows) == 5
    assert asked(portal) == ["2.1", "3", "3"]


@pytest.mark.parametrize("gone", GONE)
def test_without_a_token_the_message_asks_for_one(portal, gone):
    portal.versions["2.1"] = gone
    with pytest.raises(FetchError, match=r"version 3.* needs an app token.*SOCRATA_APP_TOKEN"):
        count(portal)
    assert asked(portal) == ["2.1"]


@pytest.mark.parametrize("answer", [error(404), error(501), (200, {"Content-Type": "html"}, b"")])
def test_a_missing_data_set_does_not_move_a_mirror_to_version_3(portal, token, answer):
    portal.versions["3"] = answer
    with client_of(portal) as client:
        with pytest.raises(FetchError, match=r"404.*data is still there"):
            client.version("none-such", WHERE)
        assert client.version("x586-r5d2", WHERE).rows == 5
    assert asked(portal) == ["2.1", "3", "2.1"]


def test_a_named_version_is_kept(portal, token):
    portal.versions["2.1"] = error(410)
    with pytest.raises(FetchError, match='api_version = "3"'):
        count(portal, api_version=2.1)
    assert (count(portal, api_version="3.0"), asked(portal)) == (5, ["2.1", "3"])


def test_version_3_is_not_asked_without_a_token(portal):
    with pytest.raises(UsageError, match="SOCRATA_APP_TOKEN"):
        count(portal, api_version=3)
    assert not portal.requests


def test_a_redirect_keeps_the_query_and_does_not_take_the_token_away(portal, token, caplog):
    caplog.set_level(logging.DEBUG)
    portal.script[1] = lambda path: (301, {"Location": path}, b"")
    assert count(portal, api_version=3) == 5
    with serving_portal() as other:
        portal.script[3] = lambda path: (307, {"Location": other.url + path}, b"")
        other.script[1] = lambda _: error(403, "made-up is wrong")
        with pytest.raises(FetchError, match=r"app token in SOCRATA_APP_TOKEN\.") as refusal:
            count(portal, api_version=3)
    assert other.tokens == [None]
    assert "made-up" not in f"{caplog.text} {refusal.value} {portal.requests} {other.requests}"
