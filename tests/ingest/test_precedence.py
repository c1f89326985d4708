"""Which file wins a conflict: a setting, the data's date, the later run, and only then the time."""

import os
import shutil
from dataclasses import replace
from datetime import date

import pytest

from solidez.ingest import scan
from solidez.ingest.catalog import Catalog
from solidez.tables.sources import BALANCE_SHEETS
from tests.inbox import Inbox

pytestmark = pytest.mark.slow

HEAD = "month,bank,total_assets,liabilities,equity"
JANUARY = [HEAD, "2024-01,a,1000,900,100"]
RESTATED = [HEAD, "2024-01,a,1100,990,110"]
HISTORY = [HEAD, "2024-01,a,1200,1080,120", "2024-02,a,1300,1170,130"]


def january(inbox):
    (conflict,) = (f for f in inbox.findings("warning") if f.rule == "files_agree")
    return inbox.rows(BALANCE_SHEETS, "total_assets")[0][0], conflict.file, conflict.reason


@pytest.fixture
def issued(monkeypatch):
    """Makes the named files state a date, as a publisher's do."""
    dates, open_source = {}, scan.open_source

    class Dated:
        __module__ = open_source.__module__

        def __init__(self, path, settings):
            self.opened, self.day = open_source(path, settings), dates.get(path.name)

        def __enter__(self):
            return [replace(each, issued=self.day) for each in self.opened.__enter__()]

        def __exit__(self, *error):
            return self.opened.__exit__(*error)

    monkeypatch.setattr(scan, "open_source", Dated)
    return dates


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("names", [("a.csv", "b.csv"), ("b.csv", "a.csv")])
def test_the_file_that_reaches_later_wins_whatever_its_time_and_name(inbox, order, names):
    for name, lines in list(zip(names, [JANUARY, HISTORY], strict=True))[::order]:
        inbox.put(name, *lines)
    inbox.ingest()
    assets, winner, reason = january(inbox)
    assert (assets, winner) == (1200, names[1])
    assert reason.endswith("which reaches 2024-02, while the other reaches 2024-01")


def test_an_older_download_loses_though_it_comes_later(inbox, issued):
    issued |= {"new.csv": date(2024, 5, 2), "old.csv": date(2024, 3, 9)}
    inbox.put("new.csv", *RESTATED).ingest()
    inbox.put("old.csv", *HISTORY).ingest()
    assets, winner, reason = january(inbox)
    assert (assets, winner) == (1100, "new.csv")
    assert reason.endswith("which is dated 2024-05-02, while the other is dated 2024-03-09")


def test_a_later_correction_wins_until_a_newer_download_comes(inbox, issued):
    issued |= {"march.csv": date(2024, 3, 9), "may.csv": date(2024, 5, 2)}
    inbox.put("march.csv", *HISTORY).ingest()
    inbox.put("correction.csv", *RESTATED).ingest()
    assets, winner, reason = january(inbox)
    assert (assets, winner) == (1100, "correction.csv")
    assert reason.endswith("which came in a later run")
    inbox.put("may.csv", *JANUARY).ingest()
    assert inbox.rows(BALANCE_SHEETS, "total_assets") == [(1000,), (1300,)]


def test_a_setting_names_the_winner(inbox):
    inbox.put("mine.csv", *JANUARY).put("theirs.csv", *HISTORY).ingest()
    assert "`priority`" in inbox.findings("warning")[0].remedy
    inbox.project.settings_file.write_text('[[files]]\nfile = "mine*"\npriority = 1\n')
    inbox.ingest()
    assets, winner, reason = january(inbox)
    assert (assets, winner) == (1000, "mine.csv")
    assert "higher priority" in reason


def test_copying_the_project_or_moving_a_file_changes_no_figure(tmp_path):
    inbox = Inbox(tmp_path / "one")
    inbox.put("z.csv", *JANUARY).put("a.csv", *RESTATED).ingest()
    before = january(inbox)
    assert before[:2] == (1100, "a.csv")
    assert "modified later" in before[2]
    copy = Inbox(shutil.copytree(tmp_path / "one", tmp_path / "two"))
    os.utime(copy.project.inbox / "z.csv", (2e9, 2e9))
    copy.ingest(force=True)
    assert january(copy) == before
    (copy.project.inbox / "z.csv").rename(copy.project.inbox / "y.csv")
    copy.ingest()
    assert january(copy)[:2] == before[:2]


def test_a_correction_that_won_in_a_store_with_no_order_of_runs_still_wins(inbox):
    inbox.put("history.csv", *HISTORY).put("correction.csv", *RESTATED).ingest()
    catalog = Catalog(inbox.project.store)
    for entry in catalog.entries.values():
        entry.versions[0].arrived_ns = None
    catalog.save()
    inbox.ingest(force=True)
    assert january(inbox)[:2] == (1100, "correction.csv")
