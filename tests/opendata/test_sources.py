"""What holds for every data set of the SFC, and between the publishers."""

import threading

import dagster as dg
import pandas as pd
import pytest

from dagster_project.build import build_defs
from solidez.opendata import fetched_file
from solidez.opendata.datasets import DATASETS
from solidez.opendata.fetch import choose_sources, fetch_sources
from solidez.opendata.outcomes import FetchStatus
from tests.opendata.portal import fetch_section, table, write_settings

JANUARY = pd.Timestamp("2024-01")
EACH = pytest.mark.parametrize("dataset", DATASETS, ids=lambda dataset: dataset.name)


def publish(portal, dataset, value):
    row = {"moneda": "0", "cuenta": "100000", "renglon": "5", "valor": value}
    portal.publish(dataset.identifier, [{dataset.date_field: "2024-01-31T00:00:00.000"} | row])


def fetch(project, *names):
    sources = choose_sources(names, project.settings().fetch)
    return fetch_sources(project, sources, JANUARY, JANUARY, force=True)


def files(project):
    return [path.read_text() for path in (project.inbox / "sfc").rglob("*.*")]


@EACH
@pytest.mark.parametrize("cause", ["no answer in", "not whole", "have no field", "web page"])
def test_a_failure_keeps_the_file_and_stops_no_other_publisher(portal, project, dataset, cause):
    publish(portal, dataset, "17")
    fetch(project, dataset.name)
    before, over = files(project), threading.Event()
    publish(portal, dataset, "18")
    portal.series.invent()
    write_settings(project.folder, portal.url, retries=0, read_timeout_seconds=1)
    # The count arrives, and the page does not.
    portal.script[len(portal.requests) + 2] = {
        "no answer in": lambda _: over.wait(30) and None,
        "not whole": lambda _: (200, {}, b'"fecha","valor"\n"2024-01-31","1'),
        "have no field": lambda _: table([["fecha_corte", "monto"], ["2024-01-31", "18"]]),
        "web page": lambda _: (200, {"Content-Type": "text/html"}, b"<html></html>"),
    }[cause]
    failed, other = fetch(project, dataset.name, "cpi")
    over.set()
    assert cause in failed.problem
    assert (files(project), other.outcome) == (before, FetchStatus.FETCHED)


@EACH
def test_an_interruption_keeps_the_file(portal, project, monkeypatch, dataset):
    def interrupt(*_):
        raise KeyboardInterrupt

    publish(portal, dataset, "17")
    fetch(project, dataset.name)
    before = files(project)
    publish(portal, dataset, "18")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(fetched_file, "move_over", interrupt)
        fetch(project, dataset.name)
    assert files(project) == before
    fetch(project, dataset.name)
    assert files(project) != before


@pytest.mark.slow
@pytest.mark.parametrize("prices", [False, True])
def test_each_publisher_feeds_the_inbox_in_dagsters_lineage(portal, project, prices):
    settings = f"[schedule]\nfetch = true\n{fetch_section(portal.url, prices=prices)}"
    (project.folder / "solidez.toml").write_text(settings)
    inbox = build_defs(project).resolve_asset_graph().get(dg.AssetKey("inbox"))
    names = {"sfc_open_data", "banrep_series", "cboe_vix", *["yahoo_prices"] * prices}
    assert {key.to_user_string() for key in inbox.parent_keys} == names
