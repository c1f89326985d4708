"""The UI against the store, through one project's life. Each test goes on from the one before."""

import re

import dagster as dg
import pytest

from dagster_project.instance import open_instance
from dagster_project.orphans import is_a_commands
from solidez.core.months import last_complete_month, month_label
from solidez.project import Project
from tests.command import SOLIDEZ, query, solidez
from tests.dagster_project.ui_view import expected, shown, span, with_data
from tests.servers import browser_page, launch_backfill, serving, wait_for
from tests.small_project import BALANCE_HEADINGS, write_small_project

pytestmark = pytest.mark.slow

QUIET = "[sensor]\nenabled = false\ninterval_seconds = 2\n[schedule]\nenabled = false\n"
MONTHS = span("2024-01", "2024-03")
# Three totals are too little to reconcile a matrix with, or to find a fixed point from.
FAILING = {"interbank_exposures": MONTHS, "macroprudential_capital": MONTHS}


class Live:
    def __init__(self, folder, url, instance):
        self.folder, self.url, self.instance = folder, url, instance

    def expected(self, **failing):
        return expected(self.folder, "2024-01", FAILING | failing, shown(self.url)["months"])

    def agreed(self, **failing):
        """The UI's view, once no run is under way. It must be the store's."""
        wait_for(lambda: all(run.is_finished for run in self.instance.get_runs()), "the runs")
        view = shown(self.url)
        assert view == self.expected(**failing)
        return view

    def commands_runs(self):
        return {run.run_id for run in self.instance.get_runs() if is_a_commands(run)}

    def backfill(self, months, assets):
        name = launch_backfill(self.url, assets, months)
        runs = dg.RunsFilter(tags={"dagster/backfill": name})
        wait_for(lambda: any(r.is_finished for r in self.instance.get_runs(runs)), "the backfill")
        return name, self.instance.get_runs(runs)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("agreement")
    folder = write_small_project(scratch / "project", QUIET)
    solidez("run", folder, "--only", "soundness", "--to", "2024-02")
    with (
        serving([*SOLIDEZ, "ui", folder], scratch / "log") as url,
        open_instance(Project.open(folder)) as instance,
    ):
        yield Live(folder, url, instance)


def unsynced(view):
    months = {a: sorted(m for m in sync if sync[m] == "STALE") for a, sync in view["sync"].items()}
    return {asset: months[asset] for asset in months if months[asset]}


def test_months_computed_for_the_sake_of_another_asset_show_with_their_checks(live):
    two = span("2024-01", "2024-02")
    view = live.agreed(interbank_exposures=two, macroprudential_capital=two)
    assert sorted(view["checks"]["macroprudential_capital"]) == two
    assert view["up_to_date"]["srisk"] == "FAILED"


def test_after_a_whole_run(live):
    solidez("run", live.folder)
    view = live.agreed()
    assert with_data(view, "srisk") == sorted(view["empty"]["risk_map"]) == MONTHS
    assert unsynced(view) == {}
    assert set(view["up_to_date"].values()) == {"SUCCEEDED"}


def test_a_run_with_nothing_new_starts_no_run(live):
    before = live.commands_runs()
    solidez("run", live.folder)
    assert live.commands_runs() == before


def test_a_rerun_that_changes_nothing_leaves_all_in_sync(live):
    solidez("run", live.folder, "--only", "sources", "--force")
    _, (run,) = live.backfill(["2024-02", "2024-03"], ["balance_sheets"])
    assert len(live.instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION)) == 2
    assert unsynced(live.agreed()) == {}


def test_a_changed_setting_shows_with_no_run_and_no_reload(live):
    with (live.folder / "solidez.toml").open("a") as settings:
        settings.write("[capital.irb]\nlgd = 0.6\n")
    wanted = live.expected()
    wait_for(lambda: shown(live.url) == wanted, "the UI to take in the setting")
    assert unsynced(wanted)["irb_capital"] == unsynced(wanted)["attention"] == MONTHS
    assert "srisk" not in unsynced(wanted)


def test_the_asset_graph_in_a_browser_agrees_with_status(live):
    wanted = live.expected()
    partitions = len(span("2024-01", month_label(last_complete_month())))
    with browser_page(2400, 2400) as page:
        page.goto(f"{live.url}/locations/solidez/asset-groups/capital/lineage")
        for asset in ("irb_capital", "solvency", "countercyclical_buffer"):
            node = page.locator(f'[data-tooltip="{asset}"]').locator("xpath=../..").first
            passed = (wanted["up_to_date"][asset] == "SUCCEEDED") + (not wanted["empty"][asset])
            node.get_by_text(f"{passed} / 2 Passed").wait_for()
            filled = 100 * len(wanted["months"][asset]) // partitions
            node.get_by_text(f"{filled}% filled", exact=True).wait_for()
        page.goto(f"{live.url}/assets/irb_capital?view=partitions&partition=2024-02")
        page.get_by_text("Unsynced").first.wait_for()
    solidez("run", live.folder)
    assert unsynced(live.agreed()) == {}


def test_a_restated_month_unsyncs_what_reads_it(live):
    (live.folder / "inbox/restated.csv").write_text(BALANCE_HEADINGS + "2024-02,b,21e9,19e9,2e9\n")
    solidez("run", live.folder, "--only", "sources")
    stale = unsynced(live.agreed(balance_sheets=["2024-02"]))
    assert stale["solvency"] == ["2024-02"]
    assert stale["srisk"] == stale["soundness"] == ["2024-02", "2024-03"]
    assert "lrmes" not in stale


def test_a_restatement_that_is_undone_leaves_nothing_unsynced(live):
    (live.folder / "inbox/restated.csv").unlink()
    solidez("run", live.folder, "--only", "sources")
    assert unsynced(live.agreed()) == {}


def test_a_backfill_does_its_own_month_and_leaves_the_later_ones_unsynced(live):
    prices = live.folder / "inbox/prices.csv"
    prices.write_text(re.sub(r"(2022-03-01,AAA,\d+)\.\d+", r"\1.001", prices.read_text()))
    assets = ["prices", "lrmes", "srisk", "balance_sheets", "soundness"]
    name, (run,) = live.backfill(["2024-02"], assets)
    made = live.instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION)
    months = {(e.asset_materialization.asset_key.path[0], e.dagster_event.partition) for e in made}
    assert months == {(asset, "2024-02") for asset in assets}
    stale = unsynced(live.agreed())
    assert stale["lrmes"] == stale["srisk"] == ["2024-01", "2024-03"]
    wait_for(lambda: live.instance.get_backfill(name).status.value != "REQUESTED", "its end")
    assert live.instance.get_backfill(name).status.value == "COMPLETED_SUCCESS"


def test_a_month_with_no_data_is_empty_and_says_why(live):
    _, (run,) = live.backfill(["2024-03", "2024-04"], ["balance_sheets", "macroprudential_capital"])
    assert run.is_success
    view = live.agreed()
    assert "2024-04" in view["empty"]["macroprudential_capital"]
    assert "2024-04" not in view["checks"]["macroprudential_capital"]
    with browser_page() as page:
        page.goto(f"{live.url}/assets/macroprudential_capital?view=partitions&partition=2024-04")
        page.get_by_text("waiting for balance sheets").first.wait_for()


def test_a_month_whose_data_is_taken_out_is_empty(live):
    sheets = live.folder / "inbox/balance.csv"
    sheets.write_text(re.sub(r"2024-03.*\n", "", sheets.read_text()))
    runs = live.commands_runs()
    solidez("run", live.folder, "--drop-kept", "balance.csv")
    two = span("2024-01", "2024-02")
    view = live.agreed(interbank_exposures=two, macroprudential_capital=two)
    assert with_data(view, "srisk") == sorted(view["checks"]["balance_sheets"]) == two
    assert unsynced(view) == {}
    assert live.commands_runs() > runs
    assert query(live.folder, "SELECT count(DISTINCT month) FROM srisk") == [(2,)]
