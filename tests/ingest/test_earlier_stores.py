"""The stores that earlier releases wrote open whole, and take a new file with no loss."""

import json

import pyarrow.parquet as pq
import pytest

from assets.groups import STEPS
from solidez.store.store import reading
from solidez.tables.sources import SOURCE_TABLES
from tests.damage import unpack_format_1, unpack_release_0_2_0
from tests.ingest.test_reconcile import assets

TABLES = {table.name: table for table in (*SOURCE_TABLES, *(t for s in STEPS for t in s.writes))}


def cells(inbox):
    return {
        (table.name, position, name): cell
        for table in SOURCE_TABLES
        for position, row in enumerate(inbox.rows(table, "*"))
        for name, cell in zip(table.names, row, strict=True)
        if cell is not None
    }


@pytest.mark.parametrize("unpack", [unpack_format_1, unpack_release_0_2_0])
def test_every_row_is_read_and_the_first_run_changes_none(inbox, unpack):
    unpack(inbox.project.folder)
    folder = inbox.project.store
    with reading(folder) as store:
        for name in {path.parent.name for path in folder.glob("*/*.parquet")}:
            in_files = sum(pq.read_metadata(path).num_rows for path in (folder / name).iterdir())
            assert len(store.read(TABLES[name])) == in_files
    before = cells(inbox)
    inbox.ingest()
    # The first release had no such column, and so did not read it.
    after = {
        key: cell
        for key, cell in cells(inbox).items()
        if key in before or key[2] != "provision_charge"
    }
    assert (after, inbox.changes()) == (before, [])
    assert json.loads((folder / "format.json").read_text()) == {"format_version": 2}


def test_files_that_change_with_the_upgrade_lose_no_period_and_no_correction(inbox):
    unpack_release_0_2_0(inbox.project.folder)
    before, path = assets(inbox), inbox.project.inbox / "history.csv"
    assert (before[1, "a"], before[2, "b"], len(before)) == (1050e9, 600e9, 4)
    inbox.put("history.csv", *path.read_text().splitlines()[:3], "2024-04,a,12e11,11e11,1e11")
    inbox.ingest()
    assert assets(inbox) == before | {(4, "a"): 12e11}


def test_a_lettered_report_that_no_run_will_write_again_is_no_longer_called_anonymous(inbox):
    unpack_release_0_2_0(inbox.project.folder)
    (reports := inbox.project.reports).mkdir()
    for name in ("2023-12-anonymous-en.html", "2023-12.html", "2024-01-anonymous.html"):
        (reports / name).write_text("Banco A")
    inbox.ingest()
    names = sorted(path.name for path in reports.glob("2*"))
    assert names == ["2023-12-confidential-en.html", "2023-12.html", "2024-01-anonymous.html"]
