"""Histories that disagree with the store, and what the next run makes of them."""

import dagster as dg
import pytest

from assets.groups import STEPS
from assets.reconcile import is_reconciled
from dagster_project.build import MAIN_JOB, build_defs
from solidez.pipeline.plan import Plan
from solidez.store.store import reading
from tests.damage import flip

pytestmark = pytest.mark.slow

HEAD = "month,bank,total_assets,liabilities,equity"
SHEETS, SOUNDNESS = dg.AssetKey("balance_sheets"), dg.AssetKey("soundness")
VALID = dg.AssetCheckKey(SHEETS, "great_expectations")


class History:
    def __init__(self, inbox, instance):
        self.inbox, self.instance = inbox, instance
        self.defs = build_defs(inbox.project)

    def run(self, asset, month="2024-01"):
        return self.defs.resolve_job_def(MAIN_JOB).execute_in_process(
            instance=self.instance, asset_selection=[asset], partition_key=month
        )

    def in_line(self):
        project = self.inbox.project
        with reading(project.store) as store:
            return is_reconciled(self.instance, Plan(STEPS, store, project.settings()))

    def colours(self, asset):
        months = self.defs.resolve_assets_def(asset).partitions_def
        shown = self.instance.get_status_by_partition(asset, ["2024-01", "2024-02"], months)
        return {month: status.name for month, status in shown.items() if status}

    def checks(self):
        found = self.instance.event_log_storage.get_asset_check_partition_info([VALID])
        return {info.partition_key: info.latest_execution_status.name for info in found}


@pytest.fixture
def history(inbox):
    inbox.project.settings_file.write_text('first_month = "2024-01"\n')
    inbox.put("sheets.csv", HEAD, "2024-01,a,9e12,8e12,1e12")
    with dg.DagsterInstance.ephemeral() as instance:
        history = History(inbox, instance)
        history.run(SOUNDNESS)
        assert history.in_line()
        yield history


def test_a_month_that_an_earlier_release_showed_with_no_data_becomes_missing(history):
    report = history.instance.report_runless_asset_event
    report(dg.AssetMaterialization(SHEETS, partition="2024-02"))
    report(dg.AssetCheckEvaluation(SHEETS, VALID.name, passed=True, partition="2024-02"))
    assert not history.in_line()
    history.run(SOUNDNESS)
    assert history.colours(SHEETS) == {"2024-01": "MATERIALIZED"}
    assert history.checks() == {"2024-01": "SUCCEEDED"}
    assert history.in_line()


def test_a_month_that_is_rejected_whole_is_missing_and_fails_its_check_until_taken_out(history):
    history.inbox.put("more.csv", HEAD, "2024-02,a,9e12,1,1")
    history.run(SOUNDNESS)
    assert history.colours(SHEETS) == {"2024-01": "MATERIALIZED"}
    assert history.checks() == {"2024-01": "SUCCEEDED", "2024-02": "FAILED"}
    assert history.in_line()
    history.inbox.take_out("more.csv")
    history.run(SOUNDNESS)
    assert history.checks() == {"2024-01": "SUCCEEDED"}


def test_a_killed_run_leaves_no_month_failed_once_it_has_run_again(history):
    job = history.defs.resolve_job_def(MAIN_JOB).get_subset(asset_selection={SHEETS})
    for month in ("2024-01", "2024-02"):
        killed = history.instance.create_run_for_job(
            job, asset_selection={SHEETS}, tags={"dagster/partition": month}
        )
        history.instance.report_run_failed(killed)
    assert history.colours(SHEETS) == {"2024-01": "FAILED", "2024-02": "FAILED"}
    history.run(SHEETS, "2024-02")
    assert history.in_line()
    assert history.colours(SHEETS) == {"2024-01": "MATERIALIZED"}
    assert history.checks()["2024-01"] == "SUCCEEDED"


def test_a_damaged_result_is_out_of_date_and_keeps_its_history(history):
    before = history.instance.get_latest_materialization_event(SOUNDNESS)
    for path in history.inbox.project.store.glob("soundness*/2024-01.parquet"):
        flip(path, 30)
    history.run(SHEETS)
    assert history.instance.get_latest_materialization_event(SOUNDNESS) == before
    (flagged,) = history.instance.fetch_observations(dg.AssetKey("soundness_inputs"), 9).records
    assert flagged.partition_key == "2024-01"


def test_a_run_of_the_check_alone_evaluates_it(history):
    check = dg.AssetCheckKey(SOUNDNESS, "up_to_date")
    job = history.defs.resolve_job_def(MAIN_JOB)
    alone = job.get_subset(asset_selection=set(), asset_check_selection={check})
    (result,) = alone.execute_in_process(instance=history.instance).get_asset_check_evaluations()
    assert result.passed
    assert result.description.startswith("2024-01: done.")
