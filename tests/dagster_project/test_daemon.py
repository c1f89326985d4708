"""The real daemon and web server on loopback: a sensor run, a schedule tick, a UI backfill."""

import re

import dagster as dg
import pytest

from dagster_project.instance import open_instance
from solidez.core.months import last_complete_month, month_label
from solidez.project import Project
from tests.command import SOLIDEZ, query
from tests.servers import browser_page, graphql, serving, wait_for
from tests.small_project import write_small_project
from tests.webhook import listening

pytestmark = pytest.mark.slow

QUICK = """
[sensor]
interval_seconds = 2
settle_seconds = 1
[schedule]
enabled = false
cron = "* * * * *"
months = 1
"""
LOCATION = {"repositoryLocationName": "solidez", "repositoryName": "__repository__"}


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("daemon")
    with listening() as webhook:
        folder = write_small_project(scratch / "project", QUICK + webhook.settings)
        (folder / "inbox" / "circular.pdf").write_bytes(b"%PDF-1.7")
        with (
            serving([*SOLIDEZ, "ui", folder], scratch / "log") as url,
            open_instance(Project.open(folder)) as instance,
        ):
            yield folder, url, instance, webhook


def ended(instance, tag):
    """The runs that bear the tag, once there are some and all have ended."""
    runs = [run for run in instance.get_runs() if tag in run.tags]
    return runs if all(run.is_finished for run in runs) else []


def recorded(instance, asset, empty):
    records = instance.fetch_materializations(dg.AssetKey(asset), 99).records
    return {r.partition_key for r in records if bool(r.asset_materialization.description) == empty}


def months(instance, asset):
    return sorted(recorded(instance, asset, empty=False))


def without_data(instance, asset):
    return recorded(instance, asset, empty=True)


def test_the_sensor_takes_files_to_the_warehouse(live):
    folder, _, instance, webhook = live
    wait_for(lambda: months(instance, "srisk"), "the sensor's months")
    runs = wait_for(lambda: ended(instance, "dagster/sensor_name"), "the sensor's runs")
    assert all(run.is_success for run in runs)
    assert months(instance, "srisk") == ["2024-01", "2024-02", "2024-03"]
    assert query(folder, "SELECT count(*) FROM srisk WHERE status = 'ok'") == [(18,)]
    assert sorted(message["event"] for message in webhook.messages) == ["rejected", "report"]


def test_the_browser_shows_the_graph_launches_a_backfill_and_shows_the_checks(live):
    _, url, instance, _ = live
    with browser_page() as page:
        page.goto(f"{url}/assets/lrmes?view=lineage&lineageScope=neighbors")
        for name in ("prices", "shares", "corporate_actions", "srisk"):
            page.get_by_text(name, exact=True).first.wait_for()
        page.goto(f"{url}/assets/srisk?view=partitions&partition=2024-02")
        page.get_by_text("preview", exact=True).first.wait_for()
        page.goto(f"{url}/assets/prices")
        page.get_by_role("button", name=re.compile("Materialize")).first.click()
        selection = page.get_by_placeholder(re.compile("^ex: "))
        selection.fill("[2024-03...2024-05]")
        selection.press("Enter")
        page.get_by_role("button", name="Launch backfill").click()
        wait_for(lambda: "2024-05" in without_data(instance, "prices"), "the backfill")
        assert months(instance, "prices") == ["2024-01", "2024-02", "2024-03"]
        wait_for(lambda: all(run.is_finished for run in instance.get_runs()), "its run")
        assert instance.get_runs(limit=1)[0].is_success
        page.goto(f"{url}/assets/prices?view=checks")
        page.get_by_text("great_expectations").first.wait_for()
        page.goto(f"{url}/assets/inbox?view=checks&checkDetail=readable")
        page.get_by_text("held back").first.wait_for()
        page.get_by_text("Failed").first.wait_for()


@pytest.fixture(scope="module")
def backfill(live):
    """Launched early: the daemon looks at backfills every 30 s, and a tick can come meanwhile."""
    url = live[1]
    launched = graphql(
        url,
        """mutation($p: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $p)
            { ... on LaunchBackfillSuccess { backfillId } ... on PythonError { message } } }""",
        p={
            "partitionNames": ["2024-02", "2024-03"],
            "assetSelection": [{"path": ["lrmes"]}, {"path": ["srisk"]}],
        },
    )
    return launched["launchPartitionBackfill"]["backfillId"]


def test_a_schedule_tick_looks_at_the_latest_month(live, backfill):
    _, url, instance, _ = live
    start = "mutation($s: ScheduleSelector!) { startSchedule(scheduleSelector: $s) { __typename } }"
    graphql(url, start, s=LOCATION | {"scheduleName": "monthly"})
    runs = wait_for(lambda: ended(instance, "dagster/schedule_name"), "a tick")
    assert all(run.is_success for run in runs)
    assert month_label(last_complete_month()) in without_data(instance, "srisk")
    assert months(instance, "srisk") == ["2024-01", "2024-02", "2024-03"]


def test_the_daemon_runs_a_backfill_of_several_assets(live, backfill):
    instance = live[2]

    def status():
        return instance.get_backfill(backfill).status.value

    wait_for(lambda: status() != "REQUESTED", "the backfill")
    assert status() == "COMPLETED_SUCCESS"
    (run,) = instance.get_runs(dg.RunsFilter(tags={"dagster/backfill": backfill}))
    assert len(instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION)) == 4
