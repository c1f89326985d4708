"""The series that come whole: what is saved, and that no bad answer harms it."""

import threading

import pandas as pd
import pytest

from solidez.opendata import fetched_file
from solidez.opendata.fetch import choose_sources, fetch_sources
from solidez.opendata.outcomes import FetchStatus
from solidez.tables.sources import MACRO
from tests.inbox import Inbox
from tests.opendata.portal import error, write_settings
from tests.opendata.series import CATALOGUE, SUAMECA, as_json, cboe, invented, suameca
from tests.sources.files import read

PAGE = 200, {"Content-Type": "text/html"}, b"<!doctype html><html></html>"
ONE_OF_EACH = pytest.mark.parametrize("name", ["cpi", "COLCAP", "vix"])


@pytest.fixture(autouse=True)
def series(portal):
    portal.series.invent()
    return portal.series


def fetch(project, *names, force=False):
    sources = choose_sources(names, project.settings().fetch)
    results = {result.name: result for result in fetch_sources(project, sources, force=force)}
    return results[names[0]] if names[0] in results and len(names) == 1 else results


def file_of(project, name):
    return project.inbox / ("cboe" if name == "vix" else "banrep") / f"open-data/{name}.csv"


def values_of(project, name):
    (extract,) = read(file_of(project, name)).values()
    assert not extract.notes
    return {str(day): value for day, _, value, _ in map(dict.values, extract.rows.to_pylist())}


def answer_of(name, values):
    return cboe(values) if name == "vix" else suameca(name, values)


def test_every_series_arrives_by_month_and_the_index_by_day(project, series):
    results = fetch(project, "macro")
    assert {r.outcome for r in results.values()} == {FetchStatus.FETCHED}
    assert results.keys() == CATALOGUE.keys()
    for name, served in series.values.items():
        periods = served.index if name == "COLCAP" else served.index.to_period("M").start_time
        expected = served.groupby(periods.strftime("%Y-%m-%d")).mean().to_dict()
        assert values_of(project, name) == pytest.approx(expected)


def test_a_second_fetch_writes_only_what_was_revised(project, series):
    fetch(project, "cpi", "ppi")
    written = file_of(project, "ppi").stat().st_mtime_ns
    series.values["cpi"].iloc[0] = 134.5
    results = fetch(project, "cpi", "ppi")
    assert [r.outcome for r in results.values()] == [FetchStatus.RESTATED, FetchStatus.UNCHANGED]
    assert values_of(project, "cpi")["2023-01-01"] == 134.5
    assert file_of(project, "ppi").stat().st_mtime_ns == written


@pytest.mark.parametrize("zone", ["America/Bogota", "UTC"])
def test_a_stamp_keeps_its_day_before_1970_and_in_the_summer_time_of_1992(project, series, zone):
    days = ["1969-12-01", "1992-06-01", "2024-01-01"]
    data = [
        [pd.Timestamp(day, tz=zone).timestamp() * 1000, value]
        for day, value in zip(days, [0.11, 12.5, 139.0], strict=True)
    ]
    series.instead["cpi"] = suameca("cpi", invented("cpi"), data=data)
    fetch(project, "cpi")
    assert list(values_of(project, "cpi")) == days


def test_a_quarter_belongs_to_its_last_month_however_it_is_stamped(project, series):
    series.values["gdp_real"].index = pd.date_range("2023-01-01", periods=5, freq="QS")
    fetch(project, "gdp_real")
    assert list(values_of(project, "gdp_real"))[:2] == ["2023-03-01", "2023-06-01"]


def test_gaps_and_the_month_that_has_not_ended_are_left_out(project, series, monkeypatch):
    monkeypatch.setattr("solidez.opendata.feeds.last_complete_month", lambda: pd.Timestamp("2024"))
    series.values["COLCAP"]["2024-01-31"] = float("nan")
    assert fetch(project, "COLCAP").months[-1] == pd.Timestamp("2024-01")
    assert list(values_of(project, "COLCAP"))[-1] == "2024-01-30"


@pytest.mark.parametrize(
    ("name", "neighbour"),
    [
        ("unemployment", "Tasa de ocupación - total nacional"),
        ("cpi", "Índice de precios al consumidor (IPC): Sin alimentos"),
        ("cpi", "Inflación total anual"),
        ("cpi_ex_food", "Índice de precios al consumidor (IPC): Sin alimentos ni regulados"),
        ("gdp_real", "Producto Interno Bruto (PIB) real, Trimestral, base: 2015"),
        ("gdp_real", "Crecimiento PIB real, Trimestral, base: 2015, Ajuste estacional"),
        ("rate_firms", "Tasa de interés de colocación sin Tesorería, mensual"),
        ("rate_households", "Tasa de interés de colocación Total, mensual"),
        ("tes_10y", "Tasa de interés Cero Cupón, Títulos de Tesorería (TES), UVR - 10 años"),
        ("tes_10y", "Tasa de interés Cero Cupón, Títulos de Tesorería (TES), pesos - 1 año"),
        (
            "house_prices",
            "Índice de precios de la vivienda nueva (IPVNBR) - Índice real - Agregado",
        ),
        ("COLCAP", "Tasa Representativa del Mercado (TRM)"),
        ("ppi", None),
    ],
)
def test_a_series_of_another_name_is_refused(project, series, name, neighbour):
    series.instead[name] = suameca(name, invented(name), nombre=neighbour)
    assert f"{neighbour or ''!r}, which is not known as {name}" in fetch(project, name).problem
    assert not file_of(project, name).exists()


def cpi(**changes):
    return suameca("cpi", invented("cpi"), **changes)


def cut(answer, at):
    status, headers, body = answer
    return status, headers, body[:at]


@pytest.mark.parametrize(
    ("name", "answer", "cause"),
    [
        ("cpi", as_json([{"isSerie": "NO"}]), "has no series 15000"),
        ("cpi", PAGE, "web page, not with data. Check fetch.suameca_url"),
        ("cpi", (200, {}, b""), "it is empty"),
        ("cpi", as_json([]), "it is empty"),
        ("cpi", cpi(data=[]), "no values"),
        ("cpi", cpi(id=15001), "series 15001"),
        ("cpi", cpi(data=[{"fecha": "2024-01-31", "valor": 138}]), "not a list of one series"),
        ("cpi", cpi(data=[[1706677200000, "138,98"]]), "not a list of one series"),
        ("cpi", cpi(data=[[1706677200, 138], [1709182800, 140]]), "in milliseconds"),
        ("cpi", cpi(data=[[10**18, 138]]), "in milliseconds"),
        ("cpi", cpi(data=[[1706677200000, 138], [1706677200000, 139]]), "two values for 2024-01"),
        ("cpi", as_json({"data": []}), "not a list of one series"),
        ("cpi", suameca("cpi", invented("cpi") / 15), "look like a percent change"),
        ("cpi", suameca("cpi", invented("cpi")[3:]), "lacks values that cpi.csv has, from 2023-01"),
        ("cpi", cut(cpi(), -9), "not whole"),
        ("cpi", error(503), "503"),
        ("unemployment", suameca("unemployment", invented("unemployment") + 48), "rate in percent"),
        ("COLCAP", suameca("COLCAP", invented("COLCAP") / 200), "never been near"),
        ("COLCAP", suameca("COLCAP", invented("COLCAP")[:-1]), "lacks values"),
        ("vix", PAGE, "web page, not with data. Check fetch.cboe_url"),
        ("vix", error(403), "403"),
        ("vix", (200, {}, b"DATE,VVIX\n01/02/2024,88\n"), "headings DATE,VVIX"),
        ("vix", (200, {}, b"DATE,OPEN,HIGH,LOW,CLOSE\n31/01/2024,1,1,1,14\n"), "MM/DD/YYYY"),
        ("vix", cut(cboe(invented("vix")), -9), "not whole"),
        ("vix", cboe(invented("vix")[:-1]), "lacks values that vix.csv has, from 2024-03"),
        ("vix", cboe(invented("vix") / 100), "look like fractions"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_answer_fails_aloud_and_alone(project, series, name, answer, cause):
    fetch(project, name)
    before = file_of(project, name).read_bytes()
    series.instead[name] = answer
    results = fetch(project, name, "house_prices")
    assert results[name].outcome is FetchStatus.FAILED
    assert cause in results[name].problem
    assert file_of(project, name).read_bytes() == before
    assert results["house_prices"].outcome is FetchStatus.FETCHED


@ONE_OF_EACH
@pytest.mark.parametrize("declared", [True, False])
def test_an_answer_cut_short_is_asked_for_again(project, series, name, declared):
    whole = answer_of(name, invented(name))
    status, headers, body = cut(whole, -9)
    answers = [(status, headers | ({"Content-Length": len(whole[2])} if declared else {}), body)]
    series.instead[name] = lambda: answers.pop() if answers else whole
    assert (fetch(project, name).outcome, series.asked) == (FetchStatus.FETCHED, [name] * 2)


def test_silent_servers_time_out_and_are_given_up(portal, project, series):
    over = threading.Event()
    write_settings(project.folder, portal.url, read_timeout_seconds=0.05, retries=0)
    series.instead = dict.fromkeys(CATALOGUE, lambda: over.wait(30) and PAGE)
    results = fetch(project, "macro")
    over.set()
    timed_out = [name for name, result in results.items() if "no answer in" in result.problem]
    assert timed_out == ["cpi", "cpi_ex_food", "ppi", "vix"]
    assert results["COLCAP"].outcome is FetchStatus.NOT_TRIED
    assert not list(project.inbox.iterdir())


@ONE_OF_EACH
def test_an_interruption_leaves_the_old_file_whole(project, series, monkeypatch, name):
    def interrupt(*_):
        raise KeyboardInterrupt

    fetch(project, name)
    before = file_of(project, name).read_bytes()
    series.values[name] = invented(name, last="2024-04-30")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(fetched_file, "move_over", interrupt)
        fetch(project, name)
    assert [path.read_bytes() for path in project.inbox.rglob("*") if path.is_file()] == [before]
    assert fetch(project, name).outcome is FetchStatus.RESTATED
    assert max(values_of(project, name)).startswith("2024-04")


@pytest.mark.slow
def test_a_shorter_series_on_a_new_base_is_never_joined_to_the_old(project, series):
    inbox = Inbox(project.folder)
    series.invent(first="2020-01-01")
    fetch(project, "gdp_real")
    inbox.ingest()
    series.values["gdp_real"] = 1.18 * invented("gdp_real", "2022-01-01", "2024-06-30")
    assert "give that file another name" in fetch(project, "gdp_real", force=True).problem
    file_of(project, "gdp_real").rename(project.inbox / "old_gdp.csv")
    inbox.ingest()
    assert fetch(project, "gdp_real").outcome is FetchStatus.FETCHED
    inbox.ingest()
    values = [value for (value,) in inbox.rows(MACRO, "value")]
    assert max(values) / min(values) < 1.01
    assert {rule for rule, *_ in inbox.rules("error")} == {"same_unit"}


@pytest.mark.parametrize("force", [False, True])
def test_an_edited_file_is_never_replaced(project, force):
    fetch(project, "cpi")
    file_of(project, "cpi").write_text("my notes")
    outcome = FetchStatus.FAILED if force else FetchStatus.FOREIGN
    assert fetch(project, "cpi", force=force).outcome is outcome
    assert file_of(project, "cpi").read_text() == "my notes"


def test_the_setting_may_hold_the_whole_address(portal, project):
    write_settings(project.folder, portal.url, suameca_url=portal.url + SUAMECA)
    assert fetch(project, "cpi").outcome is FetchStatus.FETCHED


def test_the_portals_token_goes_to_no_other_publisher(portal, project, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", "made-up")
    fetch(project, "cpi", "vix")
    assert portal.tokens == [None, None]
