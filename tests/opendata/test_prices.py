"""`solidez fetch --only prices`, with the real yfinance and a stand-in for Yahoo."""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from curl_cffi import Curl
from curl_cffi.requests import exceptions as network

from solidez.models.srisk.listed import BY_SYMBOL
from solidez.opendata.fetch import choose_sources, fetch_sources
from solidez.opendata.outcomes import FetchStatus
from solidez.opendata.transport import open_transport
from solidez.opendata.yahoo import FEEDS
from solidez.project import Project
from tests.opendata.yahoo import Yahoo

DAYS = pd.bdate_range("2025-09-01", "2025-12-31")
CLOSES = pd.Series(30_000 + 20.0 * np.arange(len(DAYS)), DAYS)
SYMBOL = "BOGOTA.CL"


@pytest.fixture(autouse=True)
def yahoo(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(Curl, "perform", lambda *_, **__: pytest.fail("a connection was opened"))
    server = Yahoo(tmp_path_factory.mktemp("yahoo"))
    server.install(monkeypatch.setattr)
    server.publish(SYMBOL, CLOSES)
    return server


@pytest.fixture
def project(tmp_path):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "solidez.toml").write_text("[fetch]\nretries = 2\nbackoff_seconds = 0\n")
    return Project.open(tmp_path)


def fetch(project, only="BOGOTA"):
    return fetch_sources(project, choose_sources([only], project.settings().fetch))


def stored(project, ticker="BOGOTA"):
    (file,) = project.inbox.rglob(f"{ticker}.csv")
    rows = pd.read_csv(file, parse_dates=["date"], index_col="date")
    assert set(rows["ticker"]) == {ticker}
    return rows["close"].to_dict()


def cut(content):
    return content[: len(content) // 2]


def test_each_known_share_is_saved_unadjusted_on_its_own_day(project, yahoo):
    for feed in FEEDS:
        assert feed.identifier in BY_SYMBOL
        yahoo.publish(feed.identifier, CLOSES)
    assert [each.outcome for each in fetch(project, "prices")] == [FetchStatus.FETCHED] * 5
    # The days span the end of New York's summer time.
    assert stored(project) == stored(project, "BCOLOMBIA") == CLOSES.to_dict()
    assert stored(project, "PFDAVIGRP") == CLOSES["2025-11":].to_dict()
    assert all(urlsplit(url).hostname.endswith(".yahoo.com") for url in yahoo.asked)


def test_yahoo_is_asked_only_if_the_user_chooses_it(project):
    assert not set(FEEDS) & set(choose_sources([], project.settings().fetch))


def test_frozen_closes_are_left_out_until_yahoo_corrects_them(project, yahoo):
    frozen = DAYS > "2025-11-07"
    yahoo.publish(SYMBOL, CLOSES.mask(frozen).ffill(), volumes=np.where(frozen, 0, 100))
    fetch(project)
    assert stored(project) == CLOSES[~frozen].to_dict()
    yahoo.publish(SYMBOL, CLOSES)
    fetch(project)
    assert stored(project) == CLOSES.to_dict()


def test_yahoos_adjustment_for_a_split_is_undone(project, yahoo):
    yahoo.publish(SYMBOL, CLOSES, splits={"2025-10-15": 1.25})
    fetch(project)
    assert stored(project) == CLOSES.mask(DAYS < "2025-10-15", 1.25 * CLOSES).to_dict()


def test_a_spike_is_left_out_and_a_crash_is_kept(project, yahoo):
    closes = CLOSES.mask(DAYS >= "2025-12-01", CLOSES / 2)
    yahoo.publish(SYMBOL, closes.mask(DAYS == "2025-10-15", 45_000))
    fetch(project)
    assert stored(project) == closes.drop(pd.Timestamp("2025-10-15")).to_dict()


def test_an_unfinished_session_is_no_close(project, yahoo):
    today = pd.Timestamp((datetime.now(UTC) - timedelta(hours=5)).date())
    yahoo.publish(SYMBOL, pd.concat([CLOSES, pd.Series({today: 31_000.0})]))
    with open_transport(project.settings().fetch, FEEDS[0].publisher) as transport:
        assert FEEDS[0].download(transport, SYMBOL).index[-1] == DAYS[-1]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ({"currency": "USD"}, "in USD"),
        ({"symbol": "BOGOTA.SN"}, "BOGOTA.SN"),
        ({"volumes": 0}, "no day on which"),
        ({"closes": CLOSES[:0]}, "Yahoo"),
        ({"closes": CLOSES.mask(DAYS == "2025-10-15", -1)}, "no positive close"),
        ({"closes": CLOSES / 4000}, "not the expected series"),
        ({"closes": CLOSES["2025-11":]}, "lacks values"),
        ({"closes": CLOSES[:"2025-12-15"]}, "lacks values"),
    ],
)
def test_a_wrong_reply_fails_and_keeps_what_is_stored(project, yahoo, reply, words):
    fetch(project)
    yahoo.publish(SYMBOL, **{"closes": CLOSES} | reply)
    (result,) = fetch(project)
    assert result.outcome is FetchStatus.FAILED and words in result.problem
    assert stored(project) == CLOSES.to_dict()


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (network.Timeout("28"), "no answer in"),
        (network.DNSError("6"), "Cannot reach Yahoo"),
        (network.IncompleteRead("18"), "not whole"),
        (cut, "not whole"),
        (lambda _: b"<html>Sign in</html>", "another shape"),
        (lambda reply: reply.replace(b'"close"', b'"last"'), "another shape"),
        (429, "limiting"),
        (503, "another shape"),
    ],
)
def test_a_fault_is_retried_and_fails_aloud_if_it_lasts(project, yahoo, fault, words):
    yahoo.faults[SYMBOL] = [fault] * 2 if not isinstance(fault, network.DNSError) else [fault]
    assert fetch(project)[0].outcome is FetchStatus.FETCHED
    yahoo.faults[SYMBOL] = [fault] * 20
    (result,) = fetch(project)
    assert result.outcome is FetchStatus.FAILED and words in result.problem
    assert stored(project) == CLOSES.to_dict()


def test_an_unknown_symbol_does_not_stop_the_others(project, yahoo):
    yahoo.publish("PFDAVVNDA.CL", CLOSES)
    results = {each.name: each for each in fetch(project, "prices")}
    assert "no prices of CIBEST.CL" in results["BCOLOMBIA"].problem
    assert stored(project, "PFDAVVNDA") == CLOSES.to_dict()


def test_an_interruption_keeps_what_is_stored_and_the_next_fetch_completes(project, yahoo):
    fetch(project)
    yahoo.publish(SYMBOL, CLOSES + 20)
    yahoo.faults[SYMBOL] = [None, KeyboardInterrupt()]
    with pytest.raises(KeyboardInterrupt):
        fetch(project)
    assert stored(project) == CLOSES.to_dict()
    fetch(project)
    assert stored(project) == (CLOSES + 20).to_dict()


def test_without_the_extra_the_message_says_how_to_install_it(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    first, *others = fetch(project, "prices")
    assert "[prices]" in first.problem
    assert {each.outcome for each in others} == {FetchStatus.NOT_TRIED}


@pytest.mark.slow
def test_the_command_leaves_nothing_in_the_users_home(project, yahoo, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(home))
    command = [sys.executable, "-m", "dagster_project", "fetch", project.folder, "--only", "BOGOTA"]
    subprocess.run(command, env=os.environ | homes | yahoo.environment(), check=True)
    assert stored(project) == CLOSES.to_dict() and not list(home.rglob("*yfinance*"))
