"""Runs that are killed, or that run at once, against one that was left alone."""

import os
import random
import shutil
import signal
import sys

import dagster as dg
import duckdb
import pytest

from dagster_project.instance import open_instance
from solidez.project import Project
from tests import killable
from tests.command import all_tables
from tests.small_project import BALANCE_HEADINGS, closes, write_small_project

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGKILL"),
]


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """A project that has run and then got a new month, a restatement and a bad row."""
    before = write_small_project(tmp_path_factory.mktemp("crashes") / "before")
    closes("2024-02-29").query("date >= '2022-01-01'").to_csv(
        before / "inbox/prices.csv", index=False
    )
    assert killable.run(before)[0] == 0
    closes().query("date >= '2022-01-01'").to_csv(before / "inbox/prices.csv", index=False)
    sheets = (before / "inbox/balance.csv").read_text()
    (before / "inbox/balance.csv").write_text(sheets.replace("2024-01,a,1", "2024-01,a,7"))
    (before / "inbox/restated.csv").write_text(BALANCE_HEADINGS + "2024-02,b,21e9,19e9,2e9\n")
    os.utime(before / "inbox/restated.csv", (2e9, 2e9))
    after = shutil.copytree(before, before.with_name("after"))
    status, points = killable.run(after)
    assert status == 1
    assert all_tables(before) != all_tables(after)
    return before, all_tables(before), all_tables(after), points


@pytest.mark.parametrize("seed", range(20))
def test_a_killed_run_is_made_good_by_the_next(story, tmp_path, seed):
    before, old_tables, new_tables, points = story
    folder = shutil.copytree(before, tmp_path / "project")
    # One point from each twentieth of the run.
    point = 1 + int((seed + random.Random(seed).random()) * (points - 1) / 20)
    assert killable.run(folder, kill_at=point)[0] == -signal.SIGKILL
    assert all_tables(folder) in (old_tables, new_tables)
    assert killable.run(folder)[0] == 1
    assert all_tables(folder) == new_tables
    assert not list((folder / "store").rglob("*.draft*"))
    with open_instance(Project.open(folder)) as instance:
        assert not instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))


def test_two_runs_at_once_while_a_client_holds_the_warehouse(story, tmp_path):
    before, old_tables, new_tables, _ = story
    folder = shutil.copytree(before, tmp_path / "project")
    shutil.rmtree(folder / ".dagster")
    with duckdb.connect(folder / "warehouse.duckdb") as client:
        runs = [killable.start(folder) for _ in range(2)]
        for process, _ in runs:
            process.join(300)
        assert client.execute("FROM srisk ORDER BY ALL").fetchall() == old_tables["srisk"]
    assert [process.exitcode for process, _ in runs] == [1, 1]
    assert all_tables(folder) == new_tables
    with open_instance(Project.open(folder)) as instance:
        assert {run.status for run in instance.get_runs()} == {dg.DagsterRunStatus.SUCCESS}
