"""A project whose invented loans and payments release 0.1.0 quoted, also in a model's failure."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import dagster as dg
import pytest

from dagster_project import redaction
from dagster_project.instance import prepare_home
from dagster_project.redaction import redact_history
from solidez.ingest.old_quotes import clean_line
from solidez.project import Project
from solidez.report.old_pages import redact_reports
from tests.command import query, solidez
from tests.leaks import leaks

pytestmark = pytest.mark.slow

TESTS = Path(__file__).parents[1]
SECRETS = (
    *("SECRETO", "HARA", "DEUDOR INVENTADO", "777888999000", "555666777", "314159265"),
    *("271828182", "1618033", "1414213", "7.77E+11", "2025-07-17"),
)


@pytest.fixture
def old(tmp_path):
    with zipfile.ZipFile(TESTS / "stores" / "quoted_cells.zip") as archive:
        archive.extractall(tmp_path)
    return Project.open(tmp_path)


def index(project):
    return project.dagster_home / "history" / "runs" / "index.db"


def history(project):
    """Every event of every run, as Dagster reads it."""
    with dg.DagsterInstance.from_config(str(prepare_home(project))) as instance:
        return [event for run in instance.get_runs() for event in instance.all_logs(run.run_id)]


def outline(events):
    return [(e.run_id, e.timestamp, e.step_key, e.dagster_event_type) for e in events]


def test_the_history_loses_its_quotes_and_nothing_else(old):
    before = history(old)
    assert {secret for _, secret in leaks(old.dagster_home, SECRETS)} == set(SECRETS)
    redact_history(old.dagster_home)
    assert leaks(old.dagster_home, SECRETS) == set()
    after = history(old)
    assert outline(after) == outline(before)
    told = repr(after)
    assert "line 3, column balance: this is not a number" in told
    assert "line 4, column balance (loans 2025-06): balance is below 0" in told
    assert "in monthly_lgd" in told and r"\nValueError" in told
    of_sheets = [[e for e in es if "balance_sheets" in str(e.step_key)] for es in (before, after)]
    assert of_sheets[0] == of_sheets[1] and "4,332" in repr(of_sheets[1])
    with dg.DagsterInstance.from_config(str(old.dagster_home)) as instance:
        key = dg.AssetCheckKey(dg.AssetKey("inbox"), "readable")
        latest = instance.get_latest_asset_check_evaluation_record(key).evaluation
    assert "mixes decimal marks: line 2 has the other" in latest.metadata["findings"].value


def test_deleted_events_go_from_free_pages_and_from_an_open_wal(old):
    with closing(sqlite3.connect(index(old))) as server:
        server.execute("PRAGMA secure_delete = OFF")
        with server:
            server.execute("DELETE FROM asset_check_executions")
            server.execute("DELETE FROM event_logs")
        assert any(name.startswith("index.db") for name, _ in leaks(index(old).parent, SECRETS))
        redact_history(old.dagster_home)
        assert leaks(old.dagster_home, SECRETS) == set()


@pytest.mark.parametrize("holding", ["BEGIN IMMEDIATE", "BEGIN; SELECT count(*) FROM event_logs"])
def test_a_busy_database_is_cleaned_the_next_time(old, holding, caplog):
    with closing(sqlite3.connect(index(old))) as server:
        server.executescript(holding)
        redact_history(old.dagster_home)
        assert "index.db may still quote" in caplog.text
    redact_history(old.dagster_home)
    assert leaks(old.dagster_home, SECRETS) == set()


def test_a_cleaning_that_is_cut_short_is_finished_and_then_not_repeated(old, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(redaction, "_clean_findings", interrupt)
        redact_history(old.dagster_home)
    redact_history(old.dagster_home)
    assert leaks(old.dagster_home, SECRETS) == set()
    monkeypatch.setattr(redaction, "_redact", interrupt)
    redact_history(old.dagster_home)


def test_a_compute_log_keeps_all_but_the_message(old):
    failure = next(e for e in history(old) if "271828182" in str(e.dagster_event) and e.level > 30)
    error = failure.dagster_event.event_specific_data.error
    logged = f"2025-07-01 08:00:00 +0000 - dagster - ERROR - {error}"
    after = "\x1b[32m2025-07-01 08:00:01 +0000\x1b[0m - dagster - DEBUG - next\n"
    log = old.dagster_home / "storage" / "run" / "compute_logs" / "step.err"
    log.parent.mkdir(parents=True)
    log.write_text(f"{logged}\n{after}", "utf-8")
    assert leaks(log.parent, SECRETS)
    redact_history(old.dagster_home)
    assert leaks(log.parent, SECRETS) == set()
    assert "\nValueError\n" in log.read_text("utf-8") and log.read_text("utf-8").endswith(after)


@pytest.mark.parametrize(
    ("line", "cleaned"),
    [
        ("a, column x, value 'it\\'s \"7\": z': no. Mend.", "a, column x: no. Mend."),
        (
            "a (loans Ana (2024-02): 2024-01 and 2 more rows): no.",
            "a (loans 2024-01 and 2 more rows): no.",
        ),
        (
            "a: the file cannot be read (ArrowInvalid: 'A (b)'). Mend.",
            "a: the file cannot be read (ArrowInvalid). Mend.",
        ),
        (
            "dropped the decimal mark: row 2 has the text 7.5. Use the file",
            "dropped the decimal mark: row 2 is text. Use the file",
        ),
    ],
)
def test_an_old_line_keeps_its_place_and_its_rule(line, cleaned):
    assert clean_line(line) == cleaned == clean_line(cleaned)


def test_an_old_report_is_mended_in_place(old):
    page = old.reports / "2025-06.html"
    before = page.read_text("utf-8").splitlines()
    redact_reports(old)
    assert {name for name, _ in leaks(old.reports, SECRETS)} == {"validation.html"}
    after = page.read_text("utf-8").splitlines()
    changed = [line for line, was in zip(after, before, strict=True) if line != was]
    assert changed and all("loans_" in line or "cud_" in line for line in changed)


def test_status_quotes_nothing_from_an_old_store(old):
    printed = " ".join(solidez("status", old.folder).stdout.split())
    assert "loans_shift.csv, line 3, column balance: this is not a number" in printed
    assert "(balance_sheets demo02 2025-06)" in printed
    assert [secret for secret in SECRETS if secret in printed] == []


def test_the_first_run_leaves_no_quote_whatever_it_is_asked_for(old):
    before = outline(history(old))
    (old.inbox / "loans_shift.csv").unlink()
    shutil.copy(old.warehouse, old.folder / "warehouse.new.duckdb")
    done = solidez("run", old.folder, "--only", "sources", "--to", "2025-06", expect=1)
    assert leaks(old.folder, SECRETS) == set()
    assert [secret for secret in SECRETS if secret in done.stdout + done.stderr] == []
    assert set(before) < set(outline(history(old)))


def test_a_new_project_gives_file_line_column_and_rule(tmp_path):
    folder = shutil.copytree(TESTS / "cases" / "confidential_cells", tmp_path / "project")
    done = solidez("run", folder, "--only", "sources", "--to", "2025-07", expect=1)
    secrets = (*SECRETS, "CC0000000", "987654321", "123454321", "demo0")
    assert leaks(folder, secrets) == set()
    assert [secret for secret in secrets if secret in done.stdout + done.stderr] == []
    assert query(folder, "SELECT file, place, column_name, rule FROM rejections ORDER BY ALL") == [
        ("cud_self.csv", "line 2", "amount", "in_bounds"),
        ("loans_dup.csv", "line 2", None, "unique_key"),
        ("loans_dup.csv", "line 4", "balance", "in_bounds"),
        ("loans_shift.csv", "line 3", "balance", "readable"),
    ]
