"""Backfills as the real daemon runs them, and the graph that they follow."""

import re
import shutil

import dagster as dg
import pytest

from assets.groups import FILES, GROUPS, STEPS
from assets.lineage import PARENTS
from dagster_project.build import build_defs
from dagster_project.instance import open_instance
from solidez.core.months import last_complete_month, month_label
from solidez.project import Project
from tests.command import SOLIDEZ, solidez
from tests.dagster_project.ui_view import shown, span, status_of
from tests.servers import browser_page, launch_backfill, serving, wait_for
from tests.small_project import BALANCE_HEADINGS, write_small_project

slow = pytest.mark.slow
SETTINGS = """
[contagion.sweep]
gammas = [0.5, 0.9]
shock_means = [0.02, 0.1]
[sensor]
enabled = false
[schedule]
enabled = false
"""


@pytest.mark.parametrize("group", GROUPS)
def test_no_step_reaches_its_own_group_only_through_another(group):
    """Dagster would leave it out of the group's backfill."""
    own = {step.name for step in STEPS if step.group == group}

    def ancestors(asset):
        return set().union(PARENTS[asset], *map(ancestors, PARENTS[asset]))

    assert [a for a in own if ancestors(a) & own and own.isdisjoint(PARENTS[a])] == []


def test_all_data_comes_from_the_files_and_ends_in_the_report_or_the_warehouse(inbox):
    graph = build_defs(inbox.project).resolve_asset_graph()
    nodes = [graph.get(key) for key in graph.get_all_asset_keys()]
    assert {node.group_name for node in nodes if not node.parent_keys} == {FILES}
    assert {node.group_name for node in nodes if not node.child_keys} == {"report", "warehouse"}
    assert all(node.is_materializable for node in nodes)


class Live:
    def __init__(self, folder, url, instance):
        self.folder, self.url, self.instance = folder, url, instance

    def outcome(self, backfill):
        def status():
            return self.instance.get_backfill(backfill).status.value

        wait_for(lambda: status() != "REQUESTED", "the backfill", 600)
        return status()

    def materialize_all(self, page, path, months):
        """The backfill's id, and the text of the dialog that launched it."""
        before = {each.backfill_id for each in self.instance.get_backfills()}
        page.goto(f"{self.url}{path}")
        page.get_by_role("button", name=re.compile("Materialize all")).click()
        selection = page.get_by_placeholder(re.compile("^ex: "))
        selection.fill(months)
        selection.press("Enter")
        page.wait_for_load_state("networkidle")
        text = page.get_by_role("dialog").inner_text()
        page.get_by_role("button", name="Launch backfill").click()
        new = wait_for(
            lambda: {b.backfill_id for b in self.instance.get_backfills()} - before, "it"
        )
        return new.pop(), text


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("backfills")
    folder = write_small_project(scratch / "project", SETTINGS)
    solidez("run", folder, "--only", "sources")
    with (
        serving([*SOLIDEZ, "ui", folder], scratch / "log") as url,
        open_instance(Project.open(folder)) as instance,
    ):
        yield Live(folder, url, instance)


@slow
def test_materialize_all_succeeds_over_months_with_data_and_without(live):
    with browser_page() as page:
        group = "/locations/solidez/asset-groups/srisk/lineage"
        srisk, dialog = live.materialize_all(page, group, "[2024-02...2024-03]")
        assert "cannot be materialized" not in dialog
        whole, _ = live.materialize_all(page, "/asset-groups", "[2024-01...2024-06]")
        assert live.outcome(srisk) == live.outcome(whole) == "COMPLETED_SUCCESS"
        states = status_of(live.folder)
        assert states["srisk"] == dict.fromkeys(span("2024-01", "2024-03"), "done")
        assert {state for months in states.values() for state in months.values()} == {"done"}
        page.goto(f"{live.url}/locations/solidez/jobs/monthly_stability/partitions")
        later = len(span("2024-07", month_label(last_complete_month())))
        page.get_by_text("Missing partitions").locator("..").get_by_text(str(later)).wait_for()
        page.goto(f"{live.url}/assets/report")
        with page.expect_popup() as report:
            page.get_by_role("link", name="/reports/2024-03.html").click()
        report.value.get_by_role("heading", name=re.compile("marzo de 2024")).first.wait_for()


@slow
def test_a_selected_asset_that_dagster_drops_is_brought_up_to_date(live):
    (live.folder / "inbox/restated.csv").write_text(BALANCE_HEADINGS + "2024-02,b,21e9,19e9,2e9\n")
    apart = launch_backfill(live.url, ["prices", "attention"], ["2024-02", "2024-03"])
    assert live.outcome(apart) == "COMPLETED_SUCCESS"
    targets = live.instance.get_backfill(apart).asset_backfill_data.target_subset.asset_keys
    assert targets == {dg.AssetKey("prices")}
    states = status_of(live.folder)
    assert set(states["attention"].values()) == {"done"}
    assert states["sweep_agreement"]["2024-02"] == "out of date"


@slow
def test_a_step_that_fails_fails_its_backfill_and_stays_failed(live):
    shutil.rmtree(live.folder / "store/solvency")
    (live.folder / "store/solvency").write_text("A file stands where the folder should.")
    selections = [["solvency"], ["prices", "attention"], ["report"]]
    backfills = [launch_backfill(live.url, assets, ["2024-03"]) for assets in selections]
    assert set(map(live.outcome, backfills)) == {"COMPLETED_FAILED"}
    assert shown(live.url)["months"]["solvency"]["2024-03"] == "FAILED"
