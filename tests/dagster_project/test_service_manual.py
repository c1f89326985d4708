"""The recipes of docs/service.md, as they are written there: Postgres, backing up and restoring."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pytest

from dagster_project.instance import open_instance
from solidez.project import Project
from tests.command import SOLIDEZ, all_tables, solidez
from tests.postgres import PASSWORD, postgres_server
from tests.servers import free_port, graphql, serving
from tests.small_project import BALANCE_HEADINGS

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="the recipes are for a POSIX shell"),
]

MANUAL = Path(__file__).parents[2] / "docs" / "service.md"
VARIABLE = "SOLIDEZ_POSTGRES_URL"


def recipe(words):
    blocks = re.findall(r"```\w+\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    (block,) = (block for block in blocks if words in block)
    return block


def follow(words, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    subprocess.run(["sh", "-ec", recipe(words)], env=environment, check=True)


def history(folder):
    """Each run, with its status and its number of events, oldest first."""
    with open_instance(Project.open(folder)) as instance:
        runs = instance.get_runs(ascending=True)
        return [(run.run_id, run.status, len(instance.all_logs(run.run_id))) for run in runs]


def results(folder):
    return {p.relative_to(folder): p.stat().st_mtime_ns for p in folder.glob("store/*/*.parquet")}


def assert_restored(folder, tables, files, runs):
    assert history(folder) == runs
    assert "Nothing to compute" in solidez("run", folder, "--only", "srisk").stdout
    assert (all_tables(folder), results(folder)) == (tables, files)
    assert history(folder)[: len(runs)] == runs


def test_a_backup_restored_to_another_path_computes_nothing(small_run, tmp_path):
    folder = shutil.copytree(small_run[0], tmp_path / "project")
    # It wins by its time alone: its name comes first.
    (folder / "inbox" / "a.csv").write_text(BALANCE_HEADINGS + "2024-03,b,31e9,29e9,2e9\n")
    solidez("run", folder, "--only", "srisk")
    before = all_tables(folder), results(folder), history(folder)
    follow("tar --format=posix", PROJECT=folder, BACKUP=tmp_path)
    shutil.rmtree(folder)
    follow("tar -xzf", PROJECT=tmp_path / "otra ruta", BACKUP=tmp_path)
    assert_restored(tmp_path / "otra ruta", *before)
    assert not folder.exists()


@pytest.fixture(scope="module")
def postgres():
    with postgres_server() as variables:
        yield variables


def address(port, database, password=PASSWORD):
    return f"postgresql+psycopg2://solidez:{password}@127.0.0.1:{port}/{database}"


def use_new_database(postgres, name, monkeypatch):
    subprocess.run(["createdb", name], env=os.environ | postgres, check=True)
    monkeypatch.setenv(VARIABLE, address(postgres["PGPORT"], name))


@pytest.fixture
def folder(small_run, tmp_path):
    folder = shutil.copytree(small_run[0], tmp_path / "project")
    (folder / ".dagster" / "dagster.yaml").write_text(recipe("postgres_url:"))
    return folder


def test_the_history_goes_to_postgres_and_is_restored_and_shown(
    postgres, folder, tmp_path, monkeypatch
):
    use_new_database(postgres, "first", monkeypatch)
    assert "Nothing to compute" in solidez("run", folder, "--only", "srisk").stdout
    tables, files, runs = all_tables(folder), results(folder), history(folder)
    assert {status for _, status, _ in runs} == {dg.DagsterRunStatus.SUCCESS}
    ask = ["psql", "-Atc", "SELECT run_id FROM runs ORDER BY id", "first"]
    stored = subprocess.check_output(ask, env=os.environ | postgres, text=True)
    assert stored.split() == [run_id for run_id, *_ in runs]

    follow("tar --format=posix", PROJECT=folder, BACKUP=tmp_path)
    follow("pg_dump", BACKUP=tmp_path, PGDATABASE="first", **postgres)
    restored = tmp_path / "restored"
    use_new_database(postgres, "second", monkeypatch)
    follow("tar -xzf", PROJECT=restored, BACKUP=tmp_path)
    follow("pg_restore", BACKUP=tmp_path, PGDATABASE="second", **postgres)
    assert_restored(restored, tables, files, runs)

    with serving([*SOLIDEZ, "ui", restored], tmp_path / "log") as url:
        shown = graphql(
            url,
            """{ runsOrError { ... on Runs { results { runId } } }
                assetNodes(assetKeys: [{path: ["srisk"]}]) {
                    partitionStats { numMaterialized } } }""",
        )
    assert {run["runId"] for run in shown["runsOrError"]["results"]} >= set(stored.split())
    assert shown["assetNodes"] == [{"partitionStats": {"numMaterialized": 3}}]
    assert PASSWORD not in (tmp_path / "log").read_text()


@pytest.mark.parametrize(
    ("command", "case", "status", "told"),
    [
        ("run", "unset", 2, f"{VARIABLE}, which is not set"),
        ("ui", "down", 1, "cannot be reached"),
        ("run", "wrong password", 1, "refused the user or the password"),
        ("run", "no URL", 1, "Cannot open the run history"),
    ],
)
def test_a_database_that_cannot_be_used_is_told_without_its_password(
    postgres, folder, monkeypatch, command, case, status, told
):
    addresses = {
        "down": address(free_port(), "postgres"),
        "wrong password": address(postgres["PGPORT"], "postgres", f"not-{PASSWORD}"),
        "no URL": f"solidez:{PASSWORD} at 127.0.0.1",
    }
    monkeypatch.delenv(VARIABLE, raising=False)
    if case in addresses:
        monkeypatch.setenv(VARIABLE, addresses[case])
    port = ["--port", free_port()] if command == "ui" else []
    done = solidez(command, folder, *port, expect=status, timeout=300)
    assert told in done.stderr
    assert PASSWORD not in done.stdout + done.stderr
