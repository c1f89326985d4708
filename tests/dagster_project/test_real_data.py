"""The main job on the publishers' files, against figures from an independent prototype."""

import re
import shutil

import pytest

from tests.command import query, solidez, writable_copy
from tests.report.browser import open_offline
from tests.report.leaks import leaks

pytestmark = pytest.mark.slow

PROTOTYPE_LRMES = {
    "2020-05": {"1007": 0.397, "1001": 0.085, "1039": 0.128},
    "2024-12": {"1007": 0.205, "1001": 0.070, "1039": 0.103},
}


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    folder = writable_copy(shared / "real", tmp_path_factory.mktemp("real") / "project")
    solidez("run", folder, "--only", "sources", "--from", "2024-01", "--to", "2024-12")
    for month in PROTOTYPE_LRMES:
        solidez("run", folder, "--from", month, "--to", month, "--only", "srisk")
    return folder


@pytest.mark.parametrize("month", PROTOTYPE_LRMES)
def test_lrmes_agrees_with_the_prototype(real, month):
    found = dict(query(real, f"SELECT bank, lrmes FROM lrmes WHERE month = '{month}-01'"))
    assert found == pytest.approx(PROTOTYPE_LRMES[month], abs=0.02)


def test_srisk_of_may_2020_is_near_the_papers(real):
    ((srisk,),) = query(
        real, "SELECT srisk FROM srisk WHERE month = '2020-05-01' AND bank = 'system' AND k = 0.15"
    )
    assert 15e12 < srisk < 21e12


def test_srisk_by_beta_in_december_2024_is_near_the_prototypes(real):
    ((srisk,),) = query(
        real,
        "SELECT srisk_beta FROM srisk WHERE month = '2024-12-01' AND bank = 'system' AND k = 0.115",
    )
    assert srisk == pytest.approx(20.9e12, rel=0.02)


def test_the_beta_model_beats_the_papers_with_and_without_2020(real):
    last = "WHERE month = '2024-12-01' AND status = 'ok'"
    errors = dict(query(real, f"SELECT model, rmse FROM lrmes_backtest {last} AND bank = 'system'"))
    assert errors["beta"] <= 0.09 < errors["paper"]
    calm = f"{last} AND origin NOT BETWEEN '2019-10-01' AND '2020-12-01' GROUP BY model"
    squares = "SELECT model, avg((outcome - forecast) ** 2) FROM lrmes_backtest_cases"
    errors = dict(query(real, f"{squares} {calm}"))
    assert errors["beta"] < errors["paper"]


def test_nothing_is_rejected(real):
    assert query(real, "FROM rejections") == []
    assert query(real, "SELECT count(*) FROM input_files WHERE rows > 0") == [(26,)]


def test_losses_wait_for_loan_records(real):
    done = solidez("run", real, "--only", "losses", "--from", "2024-01", "--to", "2024-12")
    assert "is waiting for loan records" in done.stdout


@pytest.fixture(scope="module")
def reported(real, tmp_path_factory):
    """A project with every result of December 2024, and what its run printed."""
    folder = shutil.copytree(real, tmp_path_factory.mktemp("reported") / "project")
    others = re.sub(r"(?m)^first_month\b.*$", "", (folder / "solidez.toml").read_text("utf-8"))
    (folder / "solidez.toml").write_text(f'first_month = "2024-12"\n{others}', "utf-8")
    return folder, solidez("report", folder, "--month", "2024-12").stdout


def test_the_report_opens_offline(reported):
    folder, printed = reported
    assert "have an alert: BANCO PICHINCHA S.A. and BANCAR" in printed
    text = open_offline(folder / "reports" / "2024-12.html").lower()
    assert "bancolombia" in text
    assert "sintétic" not in text


def test_no_number_in_the_anonymous_edition_is_an_entitys(reported):
    folder, _ = reported
    solidez("report", folder, "--month", "2024-12", "--anonymous", "--language", "en")
    page = folder / "reports" / "2024-12-anonymous-en.html"
    text = open_offline(page)
    assert "Anonymous edition" in text[:300]
    assert "11 of 30 banks are making a loss" in text
    assert leaks(page, folder / "warehouse.duckdb") == []


def test_the_workbook_arrives_in_pesos(real):
    ((banks, assets),) = query(
        real,
        """SELECT count(*), sum(total_assets) FROM balance_sheets
        WHERE month = '2024-12-01' AND bank LIKE '1___'""",
    )
    assert banks == 30
    assert assets == pytest.approx(998_265_521.92e6, rel=1e-9)
