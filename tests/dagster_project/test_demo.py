"""The demo, whole, and the same months computed in other ways."""

import shutil

import dagster as dg
import pytest

from assets.groups import STEPS
from dagster_project.backlog import Scope
from dagster_project.instance import open_instance
from dagster_project.runner import run_project
from solidez.core.months import parse_month
from solidez.project import Project
from solidez.report.charts.catalog import CHARTS
from tests.command import all_tables, query, solidez
from tests.report.browser import open_offline

pytestmark = pytest.mark.slow

RESULTS = [
    table.name
    for step in STEPS
    for table in step.writes
    if not table.confidential and not step.on_request
]
LAST = ["2024-11", "2024-12"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "project"
    return folder, solidez("demo", folder)


def test_it_says_that_it_is_synthetic(demo):
    folder, done = demo
    assert "SYNTHETIC" in done.stdout
    assert query(folder, "SELECT synthetic FROM about") == [(True,)]


def test_it_fills_every_result_table_and_nothing_is_rejected(demo):
    tables = [table.name for step in STEPS for table in step.writes if not table.confidential]
    filled = "SELECT 1 FROM {} WHERE status = 'ok' LIMIT 1"
    assert [name for name in tables if not query(demo[0], filled.format(name))] == []
    assert query(demo[0], "FROM rejections UNION ALL FROM warnings") == []
    assert query(demo[0], "FROM provenance WHERE NOT up_to_date") == []


def test_srisk_finds_the_planted_crisis(demo):
    system = "SELECT month, srisk FROM srisk WHERE bank = 'system' AND k = 0.15"
    srisk = {f"{month:%Y-%m}": value for month, value in query(demo[0], system)}
    assert srisk["2023-03"] > 10 * max(v for month, v in srisk.items() if month < "2023-03")


def test_it_ends_on_one_screen_with_the_bank_whose_losses_were_planted(demo):
    folder, done = demo
    assert len((done.stdout + done.stderr).splitlines()) <= 30
    assert "Alert, Banco Cometa de Agosto" in done.stdout
    assert query(folder, "SELECT DISTINCT bank FROM attention WHERE level = 'alert'") == [
        ("demo13",)
    ]


def test_no_loan_or_payment_record_reaches_the_warehouse(demo):
    tables = {name for (name,) in query(demo[0], "SHOW TABLES")}
    assert tables.isdisjoint({"loans", "cud_payments", "cud_loan_legs"})


def test_it_ends_with_a_report_that_opens_offline(demo):
    folder, done = demo
    page = folder / "reports" / "2024-12.html"
    assert str(page) in done.stdout
    assert [path.name for path in page.parent.glob("*.xlsx")] == ["2024-12.xlsx"]
    assert "sintétic" in open_offline(page).lower()


@pytest.mark.parametrize("chart", [key for key, chart in CHARTS.items() if chart.main])
def test_dagster_has_each_groups_chart_for_the_last_month_alone(demo, chart):
    (step,) = (step for step in STEPS if CHARTS[chart].table in step.writes)
    with open_instance(Project.open(demo[0])) as instance:
        records = instance.fetch_materializations(dg.AssetKey(step.name), limit=100).records
    charted = [
        r.asset_materialization for r in records if "chart" in r.asset_materialization.metadata
    ]
    assert [made.partition for made in charted] == ["2024-12"]
    assert "(data:image/png;base64,iVBORw0KGgo" in charted[0].metadata["chart"].value


def without_last_months(demo, tmp_path):
    folder = shutil.copytree(demo[0], tmp_path / "copy")
    (folder / "warehouse.duckdb").unlink()
    for table in (table for step in STEPS for table in step.writes):
        for month in LAST:
            (folder / "store" / table.name / f"{month}.parquet").unlink(missing_ok=True)
    return folder


def differing(folder, other):
    ours, theirs = (all_tables(each, RESULTS, "month >= '2024-11-01'") for each in (folder, other))
    return [name for name in RESULTS if ours[name] != theirs[name]]


def analyses(first, last):
    groups = {step.group for step in STEPS if not step.on_request}
    return Scope(parse_month(first), parse_month(last), groups)


def test_month_by_month_on_one_core_equals_the_backfill(demo, tmp_path):
    folder = without_last_months(demo, tmp_path)
    with (folder / "solidez.toml").open("a") as settings:
        settings.write("\n[compute]\nworkers = 1\n")
    for month in LAST:
        outcome = run_project(Project.open(folder), analyses(month, month))
        assert (outcome.failures, outcome.computed["lrmes"]) == ([], [month])
    assert differing(folder, demo[0]) == []


def test_a_dask_cluster_equals_the_backfill(demo, tmp_path):
    distributed = pytest.importorskip("distributed")
    folder = without_last_months(demo, tmp_path)
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        with (folder / "solidez.toml").open("a") as settings:
            settings.write(f'\n[compute]\ndask_scheduler = "{cluster.scheduler_address}"\n')
        assert run_project(Project.open(folder), analyses(*LAST)).failures == []
        with distributed.Client(cluster) as client:
            executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(executed) == 2 and all(executed.values())
    assert differing(folder, demo[0]) == []
