"""What runs record of empty, rejected and unchanged months, and of histories that are behind."""

import dagster as dg
import pytest

from assets.groups import STEPS
from assets.mirror.reconcile import is_reconciled
from dagster_project.backlog import PlannedRun
from dagster_project.build import MAIN_JOB, build_defs
from solidez.core.months import add_months, last_complete_month, month_label, parse_month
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
        statuses = {i.partition_key: i.latest_execution_status.name for i in found if i.is_current}
        return {month: status for month, status in statuses.items() if month}

    def overview(self, asset, check):
        """What the asset's Overview has: its last materialization, and the check's last result."""
        key = dg.AssetCheckKey(asset, check)
        (last,) = self.instance.event_log_storage.get_asset_check_execution_history(key, 1)
        (made,) = self.instance.fetch_materializations(asset, 1).records
        assert last.evaluation.target_materialization_data.storage_id == made.storage_id
        return made.asset_materialization, last.evaluation

    def month(self, asset, month):
        those = dg.AssetRecordsFilter(asset, asset_partitions=[month])
        made = self.instance.fetch_materializations(those, 1).records[0].asset_materialization
        return {label: entry.value for label, entry in made.metadata.items()}


@pytest.fixture
def history(inbox):
    inbox.project.settings_file.write_text('first_month = "2024-01"\n')
    inbox.put("sheets.csv", HEAD, "2024-01,a,9e12,8e12,1e12")
    with dg.DagsterInstance.ephemeral() as instance:
        history = History(inbox, instance)
        history.run(SOUNDNESS)
        assert history.in_line()
        yield history


def test_the_history_of_an_earlier_release_is_corrected(history):
    report = history.instance.report_runless_asset_event
    report(
        dg.AssetMaterialization(SHEETS, partition="2024-02", tags={"dagster/data_version": "old"})
    )
    report(dg.AssetCheckEvaluation(SHEETS, VALID.name, passed=True, partition="2024-02"))
    report(dg.AssetObservation("soundness_inputs", partition="2024-01"))
    assert not history.in_line()
    history.run(SOUNDNESS)
    assert history.month(SHEETS, "2024-02")["dagster/partition_row_count"] == 0
    assert history.checks() == {"2024-01": "SUCCEEDED"}
    assert dg.AssetKey("soundness_inputs") not in history.instance.get_asset_keys()
    assert history.in_line()


def test_an_empty_month_has_no_rows_a_reason_a_warning_and_no_model_check(history):
    exposures = dg.AssetKey("interbank_exposures")
    history.run(exposures)
    assert history.overview(exposures, "has_inputs")[1].passed
    results = history.run(exposures, "2024-02").get_asset_check_evaluations()
    shown = history.month(exposures, "2024-02")
    assert shown["dagster/partition_row_count"] == 0
    assert shown["state"].startswith("waiting for")
    assert not [result for result in results if result.partition == "2024-02"]
    warning = history.overview(exposures, "has_inputs")[1]
    assert (warning.passed, warning.severity.name) == (False, "WARN")
    assert warning.description.startswith("2024-02: waiting for")


def test_a_rejection_stands_on_the_overview_until_its_file_is_taken_out(history):
    history.inbox.put("bad.csv", HEAD, "2024-02,a,9e12,1,1")
    history.inbox.put("good.csv", HEAD, "2024-03,a,9e12,8e12,1e12")
    for month in ("2024-03", "2024-09"):
        history.run(SHEETS, month)
        made, result = history.overview(SHEETS, VALID.name)
        assert (made.partition, result.passed, result.severity.name) == ("2024-03", False, "ERROR")
        assert made.metadata["files with rejections"].value == "bad.csv (2024-02)"
    assert history.checks().items() >= {"2024-02": "FAILED", "2024-03": "SUCCEEDED"}.items()
    assert "all were rejected" in history.month(SHEETS, "2024-02")["state"]
    assert history.in_line()
    history.inbox.take_out("bad.csv")
    history.run(SOUNDNESS)
    made, result = history.overview(SHEETS, VALID.name)
    assert result.passed
    for month in ("2024-02", "2024-03", "2024-09"):
        assert "files with rejections" not in history.month(SHEETS, month)
    assert "2024-02" not in history.checks()


def test_a_rejected_row_of_the_current_month_fails_the_check(history):
    today, prices = month_label(add_months(last_complete_month(), 1)), dg.AssetKey("prices")
    history.inbox.put("p.csv", "date,ticker,close", "2024-01-02,A,10", f"{today}-01,A,-1")
    results = history.run(prices).get_asset_check_evaluations()
    assert [r.passed for r in results if r.check_name == VALID.name] == [False, False]
    made, result = history.overview(prices, VALID.name)
    assert not result.passed
    assert made.metadata["files with rejections"].value == f"p.csv ({today})"


def test_no_result_outlives_the_last_row_of_its_asset(history):
    exposures, shares = dg.AssetKey("interbank_exposures"), dg.AssetKey("shares")
    history.inbox.put("prices.csv", "date,ticker,close", "2024-01-02,A,10")
    history.inbox.put("shares.csv", "date,ticker,bank,shares", "2024-01-02,A,a,-1")
    history.run(exposures)
    assert not history.overview(shares, VALID.name)[1].passed
    history.inbox.take_out("shares.csv")
    history.inbox.take_out("sheets.csv")
    history.run(exposures)
    assert history.overview(shares, VALID.name)[1].passed
    result = history.overview(exposures, "reconciles")[1]
    assert (result.passed, result.description) == (False, "There is no row to check.")


def test_a_month_that_is_up_to_date_keeps_its_chart(history, monkeypatch):
    monkeypatch.setattr("assets.mirror.events.CHARTED", ["soundness"])
    monkeypatch.setattr(
        "assets.mirror.events.chart_metadata", lambda *drawn: {"chart": str(drawn[2])}
    )
    history.inbox.put("more.csv", HEAD, "2024-02,a,9e12,8e12,1e12")
    history.run(SOUNDNESS)
    job = history.defs.resolve_job_def(MAIN_JOB)
    both = PlannedRun((), (parse_month("2024-01"), parse_month("2024-02"))).tags
    job.execute_in_process(instance=history.instance, asset_selection=[SOUNDNESS], tags=both)
    for month in ("2024-01", "2024-02"):
        assert history.month(SOUNDNESS, month)["chart"].startswith(month)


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
    assert set(history.colours(SHEETS).values()) == {"MATERIALIZED"}
    assert history.checks()["2024-01"] == "SUCCEEDED"


def test_a_damaged_result_is_out_of_date_and_not_empty(history):
    for path in history.inbox.project.store.glob("soundness*/2024-01.parquet"):
        flip(path, 30)
    history.run(SHEETS)
    made, result = history.overview(SOUNDNESS, "up_to_date")
    assert (made.description, made.metadata["state"].value) == (None, "out of date")
    assert result.description == "2024-01: out of date."


@pytest.mark.parametrize("check", [VALID, dg.AssetCheckKey(SOUNDNESS, "up_to_date")])
def test_a_check_runs_alone_with_no_month_chosen(history, check):
    job = history.defs.resolve_job_def(MAIN_JOB)
    alone = job.get_subset(asset_selection=set(), asset_check_selection={check})
    (result,) = alone.execute_in_process(instance=history.instance).get_asset_check_evaluations()
    assert (result.asset_check_key, result.passed) == (check, True)


def test_a_run_before_the_groups_first_month_deletes_nothing(history):
    with history.inbox.project.settings_file.open("a") as settings:
        settings.write('[first_months]\nsoundness = "2024-02"\n')
    history.run(SOUNDNESS)
    assert history.month(SOUNDNESS, "2024-01")["state"] == "before the first month of soundness"
    assert (history.inbox.project.store / "soundness/2024-01.parquet").exists()
