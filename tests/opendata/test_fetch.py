import csv
import errno
from pathlib import Path

import pandas as pd
import pytest

from solidez.opendata import month_file
from solidez.opendata.datasets import choose_datasets
from solidez.opendata.fetch import Outcome, fetch_months
from tests.opendata.portal import error, solvency_rows, table, write_settings

JANUARY = pd.Timestamp("2024-01")
SOLVENCY = "x586-r5d2"


@pytest.fixture(autouse=True)
def today(monkeypatch):
    def set_to(month):
        for module in ("fetch", "month_file"):
            name = f"solidez.opendata.{module}.last_complete_month"
            monkeypatch.setattr(name, lambda: pd.Timestamp(month))

    set_to("2024-03")
    return set_to


@pytest.fixture
def file(project):
    return project.inbox / "sfc/open-data/solvency_2024-01.csv"


def fetch(project, name="solvency", force=False):
    (result,) = fetch_months(project, JANUARY, JANUARY, choose_datasets([name]), force)
    return result


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def interrupt(portal, project):
    """The count and two pages arrive, and the third page fails twice."""
    start = len(portal.requests)
    portal.script = {start + n: lambda _: error(503) for n in (4, 5)}
    assert fetch(project).outcome is Outcome.FAILED
    portal.script = {}
    portal.requests.clear()


def test_pages_make_one_file_of_the_month_with_its_duplicates(portal, project, file):
    january = [*solvency_rows(banks=1), *solvency_rows()]
    portal.publish(SOLVENCY, [*january, *solvency_rows("2023-12-31"), *solvency_rows("2024-02-01")])
    assert fetch(project).outcome is Outcome.FETCHED
    assert rows_of(file) == january
    assert portal.offsets() == [0, 2, 4]
    assert list(file.parent.iterdir()) == [file]
    assert not list(project.folder.glob(".fetch/pages/*"))


def test_a_portal_that_caps_pages_loses_no_row(portal, project, file):
    portal.max_limit = 1
    fetch(project)
    assert rows_of(file) == solvency_rows()


@pytest.mark.parametrize(
    ("name", "identifier", "kept", "dropped"),
    [
        ("loans", "rvii-eis8", {"renglon": "5"}, [{"renglon": "10"}]),
        (
            "cuif",
            "mxk5-ce6w",
            {"moneda": "0", "cuenta": "100000"},
            [{"moneda": "1"}, {"cuenta": "999999"}],
        ),
    ],
)
def test_only_needed_rows_are_fetched(portal, project, file, name, identifier, kept, dropped):
    row = {"fecha_corte": "2024-01-31T00:00:00.000"} | kept
    portal.publish(identifier, [row, *(row | change for change in dropped)])
    fetch(project, identifier)
    assert rows_of(file.with_name(f"{name}_2024-01.csv")) == [row]


def test_a_month_is_fetched_again_when_other_accounts_are_needed(
    portal, project, today, monkeypatch
):
    today("2025-01")
    row = {"fecha_corte": "2024-01-31T00:00:00.000", "moneda": "0", "cuenta": "100000"}
    portal.publish("mxk5-ce6w", [row, row | {"cuenta": "999999"}])
    fetch(project, "cuif")
    monkeypatch.setattr("solidez.opendata.datasets.needed_accounts", lambda _: ["100000", "999999"])
    assert fetch(project, "cuif").outcome is Outcome.RESTATED


def test_an_interrupted_month_resumes(portal, project, file):
    interrupt(portal, project)
    assert not list(project.inbox.rglob("*"))
    assert fetch(project).outcome is Outcome.FETCHED
    assert portal.offsets() == [4]
    assert rows_of(file) == solvency_rows()


def test_kept_pages_are_discarded_if_the_data_changed(portal, project, file):
    interrupt(portal, project)
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    fetch(project)
    assert rows_of(file) == solvency_rows(value="9")


def test_a_change_between_pages_starts_the_month_again(portal, project, file):
    portal.script[3] = lambda _: portal.publish(SOLVENCY, solvency_rows(value="9"))
    fetch(project)
    assert rows_of(file) == solvency_rows(value="9")


def test_data_that_never_rests_is_not_written(portal, project, file):
    portal.script = dict.fromkeys(range(99), lambda _: portal.publish(SOLVENCY, solvency_rows()))
    assert "kept changing" in fetch(project).problem
    assert not file.exists()


def test_missing_rows_fail_the_month(portal, project, file):
    portal.script[4] = lambda _: table([list(solvency_rows()[0])])
    assert "counts 5 rows but sent 4" in fetch(project).problem
    assert not file.exists()
    assert fetch(project).outcome is Outcome.FETCHED


def test_rows_of_another_month_fail_the_month(portal, project, file):
    portal.script[2] = lambda _: table([["fecha"], *[["2023-01-31T00:00:00.000"]] * 5])
    assert "another month" in fetch(project).problem
    assert not file.exists()


def test_a_recent_month_is_replaced_only_if_its_rows_differ(portal, project, file):
    fetch(project)
    before = file.stat()
    portal.requests.clear()
    assert fetch(project).outcome is Outcome.UNCHANGED
    assert len(portal.requests) == 1
    portal.publish(SOLVENCY, solvency_rows())
    assert fetch(project).outcome is Outcome.UNCHANGED
    assert (file.stat().st_ino, file.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    interrupt(portal, project)
    assert rows_of(file) == solvency_rows()
    assert fetch(project).outcome is Outcome.RESTATED
    assert rows_of(file) == solvency_rows(value="9")


def test_a_month_fetched_young_is_checked_once_more_then_skipped(portal, project, file, today):
    fetch(project)
    today("2025-06")
    assert fetch(project).outcome is Outcome.UNCHANGED
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    portal.requests.clear()
    assert fetch(project).outcome is Outcome.PRESENT
    assert not portal.requests
    assert fetch(project, force=True).outcome is Outcome.RESTATED
    file.unlink()
    assert fetch(project).outcome is Outcome.FETCHED


def test_an_empty_month_writes_nothing_and_removes_nothing(portal, project, file):
    fetch(project)
    portal.publish(SOLVENCY, solvency_rows("2023-12-31"))
    assert fetch(project).outcome is Outcome.WITHDRAWN
    file.unlink()
    assert fetch(project).outcome is Outcome.UNPUBLISHED
    assert not file.exists()


def test_an_edited_file_is_never_overwritten(project, file):
    fetch(project)
    file.write_text("mine")
    assert fetch(project).outcome is Outcome.FOREIGN
    assert "Move it away" in fetch(project, force=True).problem
    assert file.read_text() == "mine"


def test_a_file_without_a_record_is_adopted_if_it_is_the_portals(project):
    fetch(project)
    (project.folder / ".fetch/solvency_2024-01.json").write_text("{")
    assert fetch(project).outcome is Outcome.FOREIGN
    assert fetch(project, force=True).outcome is Outcome.UNCHANGED
    assert fetch(project).outcome is Outcome.UNCHANGED


@pytest.mark.parametrize(("code", "value"), [(errno.EXDEV, "9"), (errno.ENOSPC, "12.5")])
def test_a_failed_move_leaves_a_whole_file(portal, project, file, monkeypatch, code, value):
    def refuse(source: Path, target: Path):
        raise OSError(code, "cannot move")

    fetch(project)
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    with monkeypatch.context() as patch:
        patch.setattr(month_file, "move_over", refuse)
        fetch(project)
    assert rows_of(file) == solvency_rows(value=value)
    fetch(project)
    assert rows_of(file) == solvency_rows(value="9")


def test_a_broken_data_set_is_given_up_and_the_others_go_on(portal, project):
    write_settings(project.folder, portal.url, retries=0)
    datasets = choose_datasets(["loans", "solvency"])
    results = fetch_months(project, pd.Timestamp("2023-12"), None, datasets)
    assert [r.outcome for r in results[::2]] == [*[Outcome.FAILED] * 3, Outcome.NOT_TRIED]
    assert [r.month for r in results if r.outcome is Outcome.FETCHED] == [JANUARY]
