"""Bad files, as the command line and Dagster meet them."""

import io
import shutil

import dagster as dg
import pandas as pd
import pytest

from dagster_project.build import MAIN_JOB, build_defs
from solidez.project import Project
from tests.command import query, solidez
from tests.small_project import BALANCE_HEADINGS

pytestmark = pytest.mark.slow

RESULTS = "FROM srisk ORDER BY ALL"


def truncated_workbook(source):
    content = io.BytesIO()
    pd.read_csv(source).to_excel(content, index=False)
    return content.getvalue()[:2000]


@pytest.fixture(scope="module")
def spoiled(small_run, tmp_path_factory):
    folder = shutil.copytree(small_run[0], tmp_path_factory.mktemp("spoiled") / "project")
    before = query(folder, RESULTS)
    inbox = folder / "inbox"
    (inbox / "shares.csv").write_bytes(truncated_workbook(inbox / "shares.csv"))
    (inbox / "prices.csv").write_bytes(b"")
    (inbox / "circular.pdf").write_bytes(b"%PDF-1.7\n")
    (inbox / "restated.csv").write_text(BALANCE_HEADINGS + "2024-02,a,20000000001,1,1\n")
    return folder, before, solidez("run", folder, "--only", "srisk", "--force", expect=1)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("shares.csv", "damaged"),
        ("prices.csv", "empty"),
        ("circular.pdf", "PDF"),
        ("restated.csv", "not liabilities plus equity"),
    ],
)
def test_each_is_rejected_with_its_cause(spoiled, file, cause):
    folder, _, done = spoiled
    assert any(file in line and cause in line for line in done.stderr.splitlines())
    assert query(folder, f"SELECT count(*) FROM rejections WHERE file = '{file}'") == [(1,)]


def test_results_stay_on_the_last_good_data(spoiled):
    folder, before, _ = spoiled
    assert query(folder, RESULTS) == before


def test_status_lists_what_is_done_waiting_and_rejected(spoiled):
    lines = [" ".join(line.split()) for line in solidez("status", spoiled[0]).stdout.splitlines()]
    assert "srisk 2024-01 to 2024-03 done" in lines
    assert any(line.startswith("lrmes 2024-04") and "waiting for daily" in line for line in lines)
    assert any(line.startswith("Rejected: circular.pdf") for line in lines)


def test_a_run_from_dagster_reports_each_month_and_uses_no_held_back_row(spoiled):
    folder, before, _ = spoiled
    job = build_defs(Project.open(folder)).resolve_job_def(MAIN_JOB)
    result = job.execute_in_process(
        asset_selection=[dg.AssetKey(k) for k in ("balance_sheets", "srisk", "warehouse_duckdb")],
        tags={
            "dagster/asset_partition_range_start": "2024-01",
            "dagster/asset_partition_range_end": "2024-03",
            "solidez/force": "true",
        },
    )
    results = result.get_asset_check_evaluations()
    checks = {c.partition: c.passed for c in results if c.check_name == "great_expectations"}
    assert checks == {"2024-01": True, "2024-02": False, "2024-03": True, None: False}
    assert query(folder, RESULTS) == before


def test_inspect_prints_rows_and_says_what_the_file_is(spoiled):
    done = solidez("inspect", spoiled[0] / "inbox" / "restated.csv")
    assert done.stdout.splitlines()[1].startswith("2024-02-01,a,20000000001.0,1.0,1.0")
    assert "balance_sheets" in done.stderr
    assert "PDF" in solidez("inspect", spoiled[0] / "inbox" / "circular.pdf", expect=1).stderr
