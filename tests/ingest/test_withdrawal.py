"""Files that leave the inbox, by accident or on purpose, and come back."""

import shutil

import pytest

from solidez.core.errors import StoreError
from tests.ingest.test_reconcile import HEAD, assets, sheet

FIGURES = {(1, "a"): 1100, (2, "a"): 2000, (3, "a"): 2100}


@pytest.fixture(scope="module")
def first_runs(tmp_path_factory):
    """January is corrected, February is kept, and March is a last good version."""
    from tests.inbox import Inbox

    inbox = Inbox(tmp_path_factory.mktemp("withdrawal"))
    inbox.put("sfc/history.csv", HEAD, sheet(1, "a", 1000), sheet(2, "a", 2000))
    inbox.put("sfc/march.csv", HEAD, sheet(3, "a", 2100)).ingest()
    inbox.put("sfc/history.csv", HEAD, sheet(1, "a", 1000))
    inbox.put("sfc/march.csv", HEAD, sheet(3, "a", 2200, equity=1)).ingest()
    inbox.put("correction.csv", HEAD, sheet(1, "a", 1100)).ingest()
    assert assets(inbox) == FIGURES
    return inbox.project.folder


@pytest.fixture
def used(first_runs, inbox):
    shutil.copytree(first_runs, inbox.project.folder, dirs_exist_ok=True)
    return inbox


def contents(inbox):
    folders = inbox.project.store, inbox.project.reports
    return {path: path.read_bytes() for f in folders for path in f.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("folder", "left", "cause"),
    [
        ("", "empty", "is empty"),
        ("", "a stray file", "has none of the 3 files"),
        ("sfc", "empty", "sfc is empty, but had 2 files"),
        ("sfc", "a broken link", "sfc links to a folder that cannot be opened"),
    ],
)
def test_a_folder_out_of_reach_stops_the_run_and_changes_nothing(
    used, tmp_path, folder, left, cause
):
    before, path = contents(used), used.project.inbox / folder
    path.rename(tmp_path / "away")
    path.symlink_to(tmp_path / "nowhere") if left == "a broken link" else path.mkdir()
    if left == "a stray file":
        used.put("new.csv", HEAD, sheet(4, "a", 2000))
    with pytest.raises(StoreError, match=f"{cause}.*Nothing was changed.*--confirm-removal"):
        used.ingest(force=True)
    assert contents(used) == before


def test_an_empty_inbox_stops_the_run_even_with_no_catalog(used):
    shutil.rmtree(used.project.inbox)
    used.project.inbox.mkdir()
    (used.project.store / "inbox/catalog.json").unlink()
    with pytest.raises(StoreError, match="is empty"):
        used.ingest()
    assert assets(used) == FIGURES


def test_a_confirmed_removal_is_undone_by_putting_the_files_back(used, tmp_path):
    used.project.inbox.rename(tmp_path / "away")
    used.project.inbox.mkdir()
    used.confirm_removal().ingest()
    assert assets(used) == {}
    shutil.copytree(tmp_path / "away", used.project.inbox, dirs_exist_ok=True)
    used.ingest()
    assert assets(used) == FIGURES


def test_moving_every_file_loses_nothing_and_needs_no_confirmation(used):
    (used.project.inbox / "new").mkdir()
    for path in list(used.project.inbox.rglob("*.csv")):
        path.rename(used.project.inbox / "new" / path.name)
    used.ingest()
    assert (assets(used), used.changes()) == (FIGURES, [])


@pytest.mark.parametrize(
    ("name", "gave", "told"),
    [
        ("sfc/history.csv", "2024-01 to 2024-02", "Removed 1 row of balance_sheets (a), 2024-02"),
        ("sfc/march.csv", "2024-03", "Removed 1 row of balance_sheets (a), 2024-03"),
        ("correction.csv", "2024-01", "over correction.csv. total_assets from 1,100 to 1,000"),
    ],
)
def test_a_file_taken_out_is_named_and_restores_the_same_figures(used, name, gave, told):
    content = (used.project.inbox / name).read_bytes()
    used.take_out(name).ingest()
    withdrew, effect = used.changes()
    assert f"Withdrew {name}, which left the inbox. It gave balance_sheets {gave}." in withdrew
    assert told in effect
    assert withdrew in used.project.validation_page.read_text("utf-8")
    used.put(name, content).ingest()
    assert assets(used) == FIGURES


def test_other_content_under_a_withdrawn_name_starts_afresh(used):
    used.take_out("sfc/history.csv").ingest()
    used.put("sfc/history.csv", HEAD, sheet(4, "a", 2300)).ingest()
    assert assets(used) == {(1, "a"): 1100, (3, "a"): 2100, (4, "a"): 2300}


def test_an_empty_file_is_not_taken_for_one_that_was_withdrawn_empty(used):
    used.put("correction.csv", b"").ingest()
    used.take_out("correction.csv").ingest()
    used.put("prices.csv", b"").ingest()
    assert assets(used)[1, "a"] == 1000


@pytest.mark.slow
def test_a_file_that_is_put_back_is_again_trusted_for_its_unit(inbox):
    good = HEAD, sheet(1, "a", 1_000_000)
    inbox.put("good.csv", *good).ingest()
    inbox.put("thousands.csv", HEAD, sheet(2, "a", 1000)).ingest()
    inbox.take_out("good.csv").ingest()
    inbox.put("good.csv", *good).ingest()
    assert assets(inbox) == {(1, "a"): 1_000_000}
    assert inbox.rules("error") == [("same_unit", "a", "2024-02")]
