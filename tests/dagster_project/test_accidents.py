"""Accidents to the inbox, the outputs and the disk, as the command line meets them."""

import shlex
import shutil
import subprocess
import sys

import pytest

from tests.command import SOLIDEZ, all_tables, query, solidez
from tests.damage import flip

HEAD = "month,bank,total_assets,liabilities,equity\n"
SHEETS = "SELECT month(month), bank, total_assets FROM balance_sheets ORDER BY ALL"
slow = pytest.mark.slow


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accidents") / "el proyecto"
    (folder / "inbox").mkdir(parents=True)
    (folder / "solidez.toml").write_text('first_month = "2024-01"')
    (folder / "inbox/enero 2024.csv").write_text(HEAD + "2024-01,a,1000,900,100\n")
    return folder, solidez("run", folder)


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run[0], tmp_path / "el proyecto")


def printed_command(text):
    return shlex.split(text.rpartition(": solidez ")[2].splitlines()[0])


def test_a_run_goes_from_the_inbox_to_the_warehouse_and_the_report(first_run):
    folder, done = first_run
    assert query(folder, SHEETS) == [(1, "a", 1000)]
    assert query(folder, "SELECT count(*) FROM provenance WHERE NOT up_to_date") == [(0,)]
    assert f"Report: {folder / 'reports/2024-01.html'}" in done.stdout


def test_an_empty_inbox_changes_no_file(folder):
    (folder / "inbox/enero 2024.csv").unlink()
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert "inbox is empty" in solidez("run", folder, expect=1).stderr
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


@slow
def test_the_printed_command_confirms_a_removal(folder):
    (folder / "inbox/enero 2024.csv").unlink()
    assert "Runs will stop" in solidez("status", folder).stdout
    done = solidez(*printed_command(solidez("report", folder, expect=1).stderr))
    assert "Withdrew enero 2024.csv" in done.stdout
    assert query(folder, SHEETS) == []


@slow
def test_the_printed_command_drops_what_was_kept(folder):
    (folder / "inbox/enero 2024.csv").write_text(HEAD + "2024-02,a,1100,990,110\n")
    told = "Kept from an earlier version of enero 2024.csv: 1 row of balance_sheets (a), 2024-01."
    for command in ("run", "run", "status"):
        assert told in (done := solidez(command, folder)).stdout
    assert query(folder, SHEETS) == [(1, "a", 1000), (2, "a", 1100)]
    assert "Removed 1 row of balance_sheets" in solidez(*printed_command(done.stdout)).stdout
    assert query(folder, SHEETS) == [(2, "a", 1100)]


@slow
def test_outputs_that_are_not_as_they_were_written_are_made_again(folder):
    reports = folder / "reports"
    old_page = (reports / "2024-01.html").read_bytes()
    (folder / "inbox/fix.csv").write_text(HEAD + "2024-01,a,1000,800,200\n")
    assert "liabilities from 900 to 800; equity from 100 to 200" in solidez("run", folder).stdout
    tables, page = all_tables(folder), (reports / "2024-01.html").read_bytes()
    assert page != old_page
    (reports / "2024-01.html").write_bytes(old_page)
    assert "2024-01.html out of date" in " ".join(solidez("status", folder).stdout.split())
    solidez("run", folder)
    assert (reports / "2024-01.html").read_bytes() == page
    for name in ("2024-01.xlsx", "validation.html"):
        (reports / name).write_bytes(b"")
        solidez("run", folder)
        assert (reports / name).stat().st_size
    warehouse = folder / "warehouse.duckdb"
    for place in (9, warehouse.stat().st_size // 2):
        flip(warehouse, place)
        damaged = warehouse.read_bytes()
        solidez("run", folder)
        assert warehouse.read_bytes() != damaged
        assert all_tables(folder) == tables
    built = warehouse.stat().st_mtime_ns
    solidez("run", folder, "--force")
    assert warehouse.stat().st_mtime_ns != built


@slow
@pytest.mark.parametrize("name", ["runs.db", "runs/index.db"])
def test_a_damaged_history_is_named_and_the_remedy_works(folder, name):
    history, tables = folder / ".dagster/history", all_tables(folder)
    (history / name).write_bytes(b"not a database" * 1000)
    error = solidez("run", folder, expect=1).stderr
    assert f"{history / name} is damaged" in error
    assert f"the folder {history} from a backup, or delete it" in error
    shutil.rmtree(history)
    solidez("run", folder)
    assert all_tables(folder) == tables


@slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("room", [20_000, 300_000])
def test_a_disk_that_takes_no_more_is_named_and_the_next_run_goes_on(folder, room):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    (folder / "inbox/febrero.csv").write_text(HEAD + "2024-02,a,1100,990,110\n")
    command = [*SOLIDEZ, "run", str(folder)]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert "Free some space" in done.stderr
    assert query(folder, SHEETS) == [(1, "a", 1000)]
    solidez("run", folder)
    assert len(query(folder, SHEETS)) == 2
