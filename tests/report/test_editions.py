"""Which months have a report, and how their pages link to each other."""

import pandas as pd
import pytest

from assets.stress_test import stress_shocks
from dagster_project.backlog import Scope, report_backlog
from solidez.pipeline.accounts import FULL_ACCOUNTS
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.step import monthly_step, this_month
from solidez.project import Project
from solidez.report.editions import Choice, Edition, ReportFiles
from solidez.report.publish import publish_report
from solidez.settings import Settings
from solidez.store.receipt import Origin
from solidez.store.store import writing
from solidez.tables.conform import to_arrow
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from solidez.tables.stress_test import STRESS_SHOCKS
from tests.report.fixtures import frame_of
from tests.report.test_data import SIZES, sizes

JUNE, SEPTEMBER, DECEMBER = (pd.Timestamp(2024, month, 1) for month in (6, 9, 12))
WITH_INCOME = {JUNE: "abc", SEPTEMBER: "ab", DECEMBER: ""}


@pytest.fixture
def reports(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "solidez.report.publish.render_page", lambda data, _: data.link[1] if data.link else ""
    )
    monkeypatch.setattr("solidez.report.publish.render_workbook", lambda *_: b"")
    project = Project(tmp_path)
    project.reports.mkdir()
    with writing(project.store) as store:
        for month, earning in WITH_INCOME.items():
            sheet = {"month": month, "total_assets": 1.0, "liabilities": 1.0, "equity": 0.0}
            full = {"net_income": 1.0, "provisions": 1.0, "provision_charge": 1.0}
            rows = [sheet | {"bank": bank} | (full if bank in earning else {}) for bank in "abc"]
            table = to_arrow(BALANCE_SHEETS, frame_of(BALANCE_SHEETS, rows))
            store.write(BALANCE_SHEETS, month, table, Origin({}))
        yield ReportFiles(project, Plan([sizes], store, Settings(first_month="2024-01")))


def run(reports, scope):
    """Do as the asset does with each planned run, and return the editions that were written."""
    written = []
    for planned in report_backlog(reports, scope):
        editions = [Edition.named(name) for name in planned.reports.split(",")]
        together = reports.writing(editions)
        for edition in (each for each in editions if together.state(each).pending):
            publish_report(together, edition)
            written.append(edition.name)
    return written


def links(reports):
    return {path.stem: path.read_text() for path in reports.project.reports.glob("*.html")}


def test_a_run_writes_the_month_that_can_be_judged_and_the_latest_and_links_them(reports):
    assert run(reports, Scope()) == ["2024-06", "2024-12"]
    assert links(reports) == {"2024-06": "2024-12.html", "2024-12": "2024-06.html"}
    assert report_backlog(reports, Scope()) == []
    every = reports.chosen(reports.plan.calendar, Choice(every_month=True))
    assert [edition.month for edition in every] == list(WITH_INCOME)


def test_a_named_month_is_written_alone_and_the_next_run_adds_its_link(reports):
    assert run(reports, Scope(JUNE, JUNE)) == ["2024-06"]
    assert run(reports, Scope(DECEMBER, DECEMBER)) == ["2024-12"]
    assert links(reports) == {"2024-06": "", "2024-12": "2024-06.html"}
    assert reports.state(Edition(JUNE)) is State.DONE
    assert run(reports, Scope()) == ["2024-06"]
    assert links(reports)["2024-06"] == "2024-12.html"


def test_a_page_links_only_to_a_page_of_its_own_form_that_exists(reports):
    run(reports, Scope())
    run(reports, Scope(DECEMBER, DECEMBER, anonymous=True))
    assert links(reports)["2024-12-anonymous"] == ""
    run(reports, Scope(anonymous=True, language="en"))
    assert links(reports)["2024-06-anonymous-en"] == "2024-12-anonymous-en.html"
    for file in reports.project.reports.glob("2024-12-anonymous-en.*"):
        file.unlink()
    assert run(reports, Scope()) == ["2024-06-anonymous-en"]
    assert links(reports)["2024-06-anonymous-en"] == ""


def test_the_stress_test_names_all_that_a_thin_month_lacks(reports):
    needs = [this_month(STRESS_SHOCKS), this_month(LOAN_BOOK)]
    later = monthly_step(group="sizes", reads=needs, needs=needs, writes=[SIZES])(sizes.compute)
    plan = Plan([stress_shocks, later], reports.plan.store, reports.plan.settings)
    assert plan.waiting_for(later, JUNE) == [LOAN_BOOK.unlocked_by]
    assert plan.waiting_for(later, DECEMBER) == [LOAN_BOOK.unlocked_by, FULL_ACCOUNTS]
