"""What the commands do with a damaged store."""

import shutil

import pytest

from assets.groups import STEPS
from solidez.core.errors import StoreError
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.project import Project
from solidez.store.store import writing
from tests.command import all_tables, solidez
from tests.damage import flip, unpack_format_1

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """It has a sweep, and one standing rejection, so each run exits with 1."""
    unpack_format_1(folder := tmp_path_factory.mktemp("finished"))
    assert "damaged" not in solidez("run", folder, expect=1).stderr.lower()
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "project")


def test_a_plain_run_mends_each_kind_of_file_and_says_so(folder):
    before, store = all_tables(folder), folder / "store"
    names = ("balance_sheets", "solvency", "macroprudential_iterations", "sweep_capital")
    files = [store / name / "2024-12.parquet" for name in names]
    files += store.glob("inbox/parsed/*/loan_book.parquet")
    for path, place in zip(files, (40, b"sheets.csv", b"bank", b"fingerprint", 40), strict=True):
        flip(path, place)
    status = solidez("status", folder).stdout
    assert all(f"Damaged, and not used: {path}" in status for path in files)
    done = solidez("run", folder, expect=1)
    assert all(f"{path} was damaged, and " in done.stderr for path in files)
    assert "Failed" not in done.stderr
    assert before["sweep_capital"]
    assert all_tables(folder) == before


def test_a_run_that_does_not_cover_the_damage_leaves_the_warehouse_whole(folder):
    before = all_tables(folder)
    flip(path := folder / "store/solvency/2024-12.parquet", 40)
    done = solidez("run", folder, "--only", "sources", expect=1)
    assert f"Damaged: {path}. So warehouse.duckdb is left as it was" in done.stderr
    assert all_tables(folder) == before


def test_no_result_is_removed_or_redone_for_want_of_a_damaged_source(folder):
    project = Project.open(folder)
    flip(folder / "store/balance_sheets/2024-12.parquet", 40)
    (step,) = (step for step in STEPS if step.name == "solvency")
    with writing(project.store) as store:
        plan = Plan(STEPS, store, project.settings())
        with pytest.raises(StoreError, match=r"balance_sheets.2024-12\.parquet is damaged"):
            Refresh(plan).run(step, plan.calendar)
    assert (folder / "store/solvency/2024-12.parquet").exists()
