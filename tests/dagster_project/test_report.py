"""Which reports a run writes, and when it writes them again."""

import shutil
import subprocess
import sys
from pathlib import Path

import dagster as dg
import openpyxl
import pytest

from assets.report import EVERY_MONTH, REPORT_TAG
from dagster_project.backlog import PlannedRun, Scope
from dagster_project.build import MAIN_JOB, build_defs
from dagster_project.commands.report import write_report
from dagster_project.commands.status import print_status
from dagster_project.runner import run_project
from solidez.core.months import parse_month
from solidez.project import Project
from tests.small_project import closes, write_small_project

pytestmark = pytest.mark.slow

JANUARY, FEBRUARY, APRIL = map(parse_month, ("2024-01", "2024-02", "2024-04"))


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """Balance sheets up to March, and prices up to April."""
    folder = write_small_project(tmp_path_factory.mktemp("report") / "project")
    closes("2024-04-30").to_csv(folder / "inbox" / "prices.csv", index=False)
    sheets = (folder / "inbox" / "balance.csv").read_text()
    sheets = sheets.replace("bank,", "bank,name,").replace(",a,", ",a,Banco Uno,")
    (folder / "inbox" / "balance.csv").write_text(sheets.replace(",b,", ",b,=1+1,"))
    assert run_project(Project.open(folder), Scope()).failures == []
    return folder


@pytest.fixture
def project(ran, tmp_path):
    return Project.open(shutil.copytree(ran, tmp_path / "project"))


@pytest.fixture
def plain_page(monkeypatch):
    """Most of a report's time goes to its charts."""
    monkeypatch.setattr("solidez.report.publish.render_page", lambda _, language: language.code)


def written(project, scope=None):
    outcome = run_project(project, scope or Scope())
    assert outcome.failures == []
    return outcome.computed.get("report", [])


def workbooks(project):
    return sorted(path.stem for path in project.reports.glob("*.xlsx"))


def cells(path):
    return {cell for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row}


def restate(project, old, new):
    path = project.inbox / "balance.csv"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_run_ends_with_the_latest_month_that_has_balance_sheets(ran, capsys):
    project = Project.open(ran)
    assert workbooks(project) == ["2024-03"]
    print_status(project.folder)
    assert ["reports/2024-03.html", "done"] in map(str.split, capsys.readouterr().out.splitlines())


def test_a_run_with_nothing_new_names_the_report_and_draws_nothing(project):
    before = (project.reports / "2024-03.html").stat().st_mtime_ns
    command = [sys.executable, "-X", "importtime", "-m", "dagster_project", "run", project.folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert f"Report: {project.reports / '2024-03.html'}" in done.stdout
    assert "matplotlib" not in done.stderr
    assert (project.reports / "2024-03.html").stat().st_mtime_ns == before


@pytest.mark.usefixtures("plain_page")
def test_a_report_is_written_again_only_for_what_bears_on_it(project):
    assert written(project, Scope(JANUARY, FEBRUARY)) == ["2024-02"]
    restate(project, "2024-03,a,Banco Uno,30000000001,29", "2024-03,a,Banco Uno,38000000001,37")
    assert written(project) == ["2024-03"]
    assert 37e9 in cells(project.reports / "2024-03.xlsx")
    (project.reports / "2024-03.xlsx").unlink()
    assert written(project) == ["2024-03"]
    (project.inbox / "circular.pdf").write_bytes(b"%PDF-1.7")
    assert run_project(project, Scope()).computed["report"] == ["2024-02", "2024-03"]
    with project.settings_file.open("a") as settings:
        settings.write("[compute]\nworkers = 1\n")
    assert written(project) == []
    with project.settings_file.open("a") as settings:
        settings.write('[report]\nlanguage = "en"\n')
    assert written(project) == ["2024-02", "2024-03"]


@pytest.mark.usefixtures("plain_page")
def test_the_asset_computes_what_is_out_of_date_and_a_tag_asks_for_every_month(project):
    restate(project, "2024-03,a,Banco Uno,30000000001,29", "2024-03,a,Banco Uno,38000000001,37")
    tags = PlannedRun((), (FEBRUARY, APRIL)).tags | {REPORT_TAG: EVERY_MONTH}
    job = build_defs(project).resolve_job_def(MAIN_JOB)
    job.execute_in_process(asset_selection=[dg.AssetKey("report")], tags=tags)
    assert workbooks(project) == ["2024-02", "2024-03", "2024-04"]
    assert 37e9 in cells(project.reports / "2024-03.xlsx")


@pytest.mark.usefixtures("plain_page")
def test_an_anonymous_report_has_files_of_its_own(project):
    named = (project.reports / "2024-03.html").read_bytes()
    assert write_report(project.folder, None, "en", True) == 0
    assert (project.reports / "2024-03.html").read_bytes() == named
    assert (project.reports / "2024-03-anonymous-en.html").read_text() == "en"
    telling = {"a", "b", "Banco Uno", "=1+1", "AAA", "BBB"}
    assert telling <= cells(project.reports / "2024-03.xlsx")
    assert not telling & cells(project.reports / "2024-03-anonymous-en.xlsx")


@pytest.mark.usefixtures("plain_page")
def test_a_backfill_and_the_command_lead_with_the_month_that_can_be_judged(project, capsys):
    rows = "".join(f"2024-01,{bank},10,9,1,1,1\n" for bank in "cde")
    headings = "month,bank,total_assets,liabilities,equity,net_income,provisions\n"
    (project.inbox / "full.csv").write_text(headings + rows)
    job = build_defs(project).resolve_job_def(MAIN_JOB)
    tags = PlannedRun((), (JANUARY, APRIL)).tags
    job.execute_in_process(asset_selection=[dg.AssetKey("report")], tags=tags)
    assert workbooks(project) == ["2024-01", "2024-03"]
    assert write_report(project.folder, None, None, None) == 0
    out = capsys.readouterr().out
    assert "Wrote the report" not in out
    assert out.index("\n2024-01: ") < out.index("\n2024-03: ")
    assert f"Report: {project.reports / '2024-01.html'}" in out
    assert f"partial data: {project.reports / '2024-03.html'}" in out


def test_a_month_with_no_results_has_no_report(project, capsys):
    assert write_report(project.folder, "2024-09", None, None) == 1
    assert "no results for 2024-09" in capsys.readouterr().out
    assert workbooks(project) == ["2024-03"]


@pytest.mark.usefixtures("plain_page")
def test_a_workbook_that_excel_holds_is_told_of_and_written_later(project, monkeypatch):
    def as_on_windows(source, target, replace=Path.replace):
        if target.suffix == ".xlsx":
            raise PermissionError
        return replace(source, target)

    with project.settings_file.open("a") as settings:
        settings.write('[report]\nlanguage = "en"\n')
    before = {path: path.read_bytes() for path in project.reports.glob("*2024*")}
    with monkeypatch.context() as held:
        held.setattr(Path, "replace", as_on_windows)
        failures = run_project(project, Scope()).failures
    workbook = project.reports / "2024-03.xlsx"
    assert failures == [f"Cannot replace {workbook}: close the program that has it open."]
    assert {path: path.read_bytes() for path in project.reports.glob("*2024*")} == before
    assert written(project) == ["2024-03"]
