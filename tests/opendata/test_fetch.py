import csv
import errno
import hashlib
import json
from pathlib import Path

import pandas as pd
import pytest

from solidez.core.errors import StoreError
from solidez.opendata import fetched_file
from solidez.opendata.fetch import choose_sources, fetch_sources
from solidez.opendata.outcomes import FetchStatus
from solidez.opendata.pages import Page
from solidez.settings.fetch import FetchSettings
from tests.inbox import Inbox
from tests.opendata.portal import DEFAULTS, error, solvency_rows, table, write_settings
from tests.sources.files import read

JANUARY = pd.Timestamp("2024-01")
SOLVENCY = "x586-r5d2"


@pytest.fixture(autouse=True)
def today(monkeypatch):
    def set_to(month):
        for module in ("fetch", "fetched_file"):
            name = f"solidez.opendata.{module}.last_complete_month"
            monkeypatch.setattr(name, lambda: pd.Timestamp(month))

    set_to("2024-03")
    return set_to


@pytest.fixture(autouse=True, params=["2.1", "3"])
def version(request, portal, monkeypatch):
    """Every promise holds in both versions. The portal speaks only the one under test."""
    if request.param == "3":
        monkeypatch.setenv("SOCRATA_APP_TOKEN", "made-up")
        monkeypatch.setattr("tests.opendata.portal.DEFAULTS", DEFAULTS | {"api_version": 3})
    portal.versions["3" if request.param == "2.1" else "2.1"] = error(404)


@pytest.fixture
def file(project):
    return project.inbox / "sfc/open-data/solvency_2024-01.csv"


def sources(*names):
    return choose_sources(names, FetchSettings())


def fetch(project, name="solvency", force=False):
    (result,) = fetch_sources(project, sources(name), JANUARY, JANUARY, force)
    return result


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    assert all(row.pop(":created_at").startswith("2025-03-01T") for row in rows)
    return rows


def interrupt(portal, project):
    """The count and two pages arrive, and the third page fails twice."""
    start = len(portal.requests)
    portal.script = {start + n: lambda _: error(503) for n in (4, 5)}
    assert fetch(project).outcome is FetchStatus.FAILED
    portal.script = {}
    portal.requests.clear()


def test_pages_make_one_file_of_the_month_with_its_duplicates(portal, project, file):
    january = [*solvency_rows(banks=1), *solvency_rows()]
    portal.publish(SOLVENCY, [*january, *solvency_rows("2023-12-31"), *solvency_rows("2024-02-01")])
    assert fetch(project).outcome is FetchStatus.FETCHED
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
    assert fetch(project, "cuif").outcome is FetchStatus.RESTATED


def test_an_interrupted_month_resumes(portal, project, file):
    interrupt(portal, project)
    assert not list(project.inbox.rglob("*"))
    assert fetch(project).outcome is FetchStatus.FETCHED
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
    assert fetch(project).outcome is FetchStatus.FETCHED


def test_rows_of_another_month_fail_the_month(portal, project, file):
    portal.script[2] = lambda _: table([["fecha"], *[["2023-01-31T00:00:00.000"]] * 5])
    assert "another month" in fetch(project).problem
    assert not file.exists()


def test_a_recent_month_is_replaced_only_if_its_rows_differ(portal, project, file):
    fetch(project)
    before = file.stat()
    portal.requests.clear()
    assert fetch(project).outcome is FetchStatus.UNCHANGED
    assert len(portal.requests) == 1
    portal.publish(SOLVENCY, solvency_rows())
    assert fetch(project).outcome is FetchStatus.UNCHANGED
    assert (file.stat().st_ino, file.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    interrupt(portal, project)
    assert rows_of(file) == solvency_rows()
    assert fetch(project).outcome is FetchStatus.RESTATED
    assert rows_of(file) == solvency_rows(value="9")


def test_a_month_fetched_young_is_checked_once_more_then_skipped(portal, project, file, today):
    fetch(project)
    today("2025-06")
    assert fetch(project).outcome is FetchStatus.UNCHANGED
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    portal.requests.clear()
    assert fetch(project).outcome is FetchStatus.PRESENT
    assert not portal.requests
    assert fetch(project, force=True).outcome is FetchStatus.RESTATED
    file.unlink()
    assert fetch(project).outcome is FetchStatus.FETCHED


def test_an_empty_month_writes_nothing_and_removes_nothing(portal, project, file):
    fetch(project)
    portal.publish(SOLVENCY, solvency_rows("2023-12-31"))
    assert fetch(project).outcome is FetchStatus.WITHDRAWN
    file.unlink()
    assert fetch(project).outcome is FetchStatus.UNPUBLISHED
    assert not file.exists()


def test_an_edited_file_is_never_overwritten(project, file):
    fetch(project)
    file.write_text("mine")
    assert fetch(project).outcome is FetchStatus.FOREIGN
    assert "Move it away" in fetch(project, force=True).problem
    assert file.read_text() == "mine"


def test_a_file_without_a_record_is_adopted_if_it_is_the_portals(project):
    fetch(project)
    (project.folder / ".fetch/solvency_2024-01.json").write_text("{")
    assert fetch(project).outcome is FetchStatus.FOREIGN
    assert fetch(project, force=True).outcome is FetchStatus.UNCHANGED
    assert fetch(project).outcome is FetchStatus.UNCHANGED


@pytest.mark.parametrize(("code", "value"), [(errno.EXDEV, "9"), (errno.ENOSPC, "12.5")])
def test_a_failed_move_leaves_a_whole_file(portal, project, file, monkeypatch, code, value):
    def refuse(source: Path, target: Path):
        raise OSError(code, "cannot move")

    fetch(project)
    portal.publish(SOLVENCY, solvency_rows(value="9"))
    with monkeypatch.context() as patch:
        patch.setattr(fetched_file, "move_over", refuse)
        fetch(project)
    assert rows_of(file) == solvency_rows(value=value)
    fetch(project)
    assert rows_of(file) == solvency_rows(value="9")


def test_a_broken_data_set_is_given_up_and_the_others_go_on(portal, project):
    write_settings(project.folder, portal.url, retries=0)
    results = fetch_sources(project, sources("loans", "solvency"), pd.Timestamp("2023-12"))
    assert [r.outcome for r in results[::2]] == [*[FetchStatus.FAILED] * 3, FetchStatus.NOT_TRIED]
    assert [r.months for r in results if r.outcome is FetchStatus.FETCHED] == [[JANUARY]]


def restated(first, second):
    """One bank's capital twice, with the days of March on which the portal got 1 and 2."""
    (row,) = solvency_rows(banks=1)
    return [
        row | {"renglon": "20", "valor": value, ":created_at": f"2025-03-{day:02}T00:00:00.000Z"}
        for value, day in (("1", first), ("2", second))
    ]


def capital(file):
    return read(file)["balance_sheets"].rows["technical_capital"].to_pylist()


def test_new_stamps_replace_a_file_only_if_they_name_another_winner(portal, project, file):
    for days, outcome, value in [
        ((2, 1), FetchStatus.FETCHED, 1),
        ((4, 3), FetchStatus.UNCHANGED, 1),
        ((5, 5), FetchStatus.UNCHANGED, 1),
        ((5, 6), FetchStatus.RESTATED, 2),
    ]:
        portal.publish(SOLVENCY, restated(*days))
        assert (fetch(project).outcome, capital(file)) == (outcome, [value])


def without_stamps(project, file, rows):
    """A fetched file with no stamps, and its record, as older projects have them."""
    fields = [field for field in rows[0] if field != ":created_at"]
    content = Page(fields, [[row[field] for field in fields] for row in rows]).to_csv()
    record = {
        "where": "fecha >= '2024-01-01T00:00:00' AND fecha < '2024-02-01T00:00:00'",
        "version": {"rows": len(rows), "updated": "2025-03-01T10:00:01.000Z"},
        "checked": "2024-02",
        "sha256": hashlib.sha256(content).hexdigest(),
        "replaces": None,
    }
    for path in (file, record_path := project.folder / ".fetch/solvency_2024-01.json"):
        path.parent.mkdir(parents=True)
    file.write_bytes(content)
    record_path.write_text(json.dumps(record))
    return content


def test_a_file_with_no_stamps_is_not_rewritten_for_stamps_alone(portal, project, file):
    content = without_stamps(project, file, solvency_rows())
    assert (fetch(project).outcome, len(portal.requests)) == (FetchStatus.UNCHANGED, 1)
    portal.publish(SOLVENCY, solvency_rows())
    assert fetch(project).outcome is fetch(project, force=True).outcome is FetchStatus.UNCHANGED
    assert file.read_bytes() == content


def test_a_file_with_no_stamps_gets_the_stamps_that_settle_it(portal, project, file):
    without_stamps(project, file, restated(2, 1))
    portal.publish(SOLVENCY, restated(2, 1))
    assert (fetch(project, force=True).outcome, capital(file)) == (FetchStatus.RESTATED, [1])


def test_a_mirror_without_system_fields_still_serves(portal, project, file):
    portal.system_fields = False
    assert fetch(project).outcome is FetchStatus.FETCHED
    assert Page.parse(file.read_bytes()).fields == list(solvency_rows()[0])
    assert portal.offsets() == [0, 0, 2, 4]


def test_a_page_sent_twice_fails_the_month(portal, project, file):
    portal.script[3] = lambda _: portal.requests[-1].update({"$offset": 0})
    assert "some of them twice" in fetch(project).problem
    assert not file.exists()


@pytest.mark.parametrize("size", [1, 3, 50_000])
def test_a_month_resumes_with_another_page_size(portal, project, file, size):
    portal.publish(SOLVENCY, solvency_rows(banks=9))
    interrupt(portal, project)
    write_settings(project.folder, portal.url, page_size=size)
    fetch(project)
    assert (rows_of(file), portal.offsets()[0]) == (solvency_rows(banks=9), 4)


def test_nothing_is_downloaded_into_an_inbox_that_is_out_of_reach(project):
    inbox = Inbox(project.folder).put("mine.csv", "date,ticker,close", "2024-01-02,A,100")
    inbox.ingest()
    inbox.take_out("mine.csv")
    with pytest.raises(StoreError, match="is empty"):
        fetch_sources(project, sources(), JANUARY, JANUARY)
    assert not list(project.inbox.iterdir())
