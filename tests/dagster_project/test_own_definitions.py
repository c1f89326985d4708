"""Assets and checks that a user adds beside Solidez's, and runs in which an asset fails."""

import dagster as dg
import pytest

from dagster_project.build import MAIN_JOB, build_defs

pytestmark = pytest.mark.slow

SHEETS = "month,bank,total_assets,liabilities,equity", "2024-01,a,9e12,8e12,1e12"
RANGE = {
    "dagster/asset_partition_range_start": "2024-01",
    "dagster/asset_partition_range_end": "2024-02",
}


def keys(*names):
    return [dg.AssetKey(name) for name in names]


def test_an_asset_that_waits_for_a_monthly_one_runs_after_it(inbox):
    inbox.put("sheets.csv", *SHEETS)

    @dg.asset(deps=["soundness"])
    def own() -> dg.MaterializeResult:
        stored = [path.stem for path in inbox.project.store.glob("soundness/*.parquet")]
        return dg.MaterializeResult(metadata={"months": stored})

    defs = dg.Definitions.merge(build_defs(inbox.project), dg.Definitions([own]))
    with dg.DagsterInstance.ephemeral() as instance:
        result = defs.resolve_job_def(MAIN_JOB).execute_in_process(
            instance=instance, asset_selection=keys("soundness", "own"), tags=RANGE
        )
        last = instance.fetch_materializations(dg.AssetKey("soundness"), 2).records
    rows = {r.partition_key: r.asset_materialization.metadata["state"].value for r in last}
    assert rows["2024-01"] == "computed"
    assert rows["2024-02"].startswith("waiting for balance sheets")
    (made,) = result.asset_materializations_for_node("own")
    assert made.metadata["months"].value == ["2024-01"]


def test_assets_take_turns_in_order_and_a_failure_holds_back_no_other(inbox):
    inbox.put("sheets.csv", *SHEETS)
    inbox.project.store.mkdir()
    (inbox.project.store / "soundness").write_text("A file stands where the folder should.")
    names = ["warehouse_duckdb", "solvency", "irb_capital", "soundness", "balance_sheets", "inbox"]
    job = build_defs(inbox.project).resolve_job_def(MAIN_JOB)
    result = job.execute_in_process(asset_selection=keys(*names), tags=RANGE, raise_on_error=False)
    started = [event.step_key for event in result.all_events if event.is_step_start]
    assert [name for name in started if name in names] == names[::-1]
    assert [event.step_key for event in result.get_step_failure_events()] == ["soundness"]
    assert inbox.project.warehouse.exists()
