"""A command's runs in the UI, and the reports. Each test goes on from the one before."""

import shutil
import subprocess
import sys

import dagster as dg
import httpx
import pytest

from dagster_project.instance import open_instance
from dagster_project.orphans import is_a_commands
from solidez.project import Project
from tests.command import SOLIDEZ, solidez
from tests.dagster_project.test_service import PATIENCE, Service
from tests.servers import browser_page, graphql, wait_for
from tests.small_project import SETTINGS
from tests.webhook import events, listening

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"),
]

QUIET = "[sensor]\nenabled = false\ninterval_seconds = 2\n[schedule]\nenabled = false\n"
OWN_YAML = """
telemetry: {enabled: false}
nux: {enabled: false}
python_logs: {managed_python_loggers: [s3cret]}
"""
AGAIN = ["--only", "sources", "--force"]


@pytest.fixture(scope="module")
def service(small_run, tmp_path_factory):
    project = Project.open(shutil.copytree(small_run[0], tmp_path_factory.mktemp("cli") / "p [1]"))
    (project.dagster_home / "dagster.yaml").write_text(OWN_YAML)
    with listening() as webhook, open_instance(project) as instance:
        project.settings_file.write_text(SETTINGS + QUIET + webhook.settings)
        service = Service(project, instance)
        service.webhook = webhook
        with service.stack:
            service.start()
            wait_for(lambda: has_ticked(instance), "the failure sensor", PATIENCE)
            yield service


def has_ticked(instance):
    states = (s for s in instance.all_instigator_state() if s.instigator_name == "failure_alert")
    return any(state.instigator_data.cursor for state in states)


def repeats(service, run):
    return service.runs({"dagster/parent_run_id": run.run_id})


def finished_repeat(service, run):
    ended = wait_for(lambda: [r for r in repeats(service, run) if r.is_finished], "it", PATIENCE)
    return ended[0]


def test_no_command_line_shows_the_settings_of_dagster_yaml(service):
    assert not [p for p in service.processes() if "s3cret" in " ".join(p.cmdline())]


def test_a_failed_command_is_executed_again_from_its_page_and_each_failure_is_told_once(service):
    page_file = service.project.reports / "validation.html"
    page_file.unlink()
    page_file.mkdir()
    solidez("run", service.project.folder, *AGAIN, expect=1)
    (first,) = filter(is_a_commands, service.runs({}, "FAILURE"))
    with browser_page() as page:
        page.goto(f"{service.url}/runs/{first.run_id}")
        page.get_by_role("button", name="Re-execute all").click()
        second = finished_repeat(service, first)
        page.wait_for_url(f"**/runs/{second.run_id}*")
        assert second.is_failure
        assert not is_a_commands(second)
        assert (second.asset_selection, second.run_config) == ({dg.AssetKey("inbox")}, {})

        page_file.rmdir()
        page.goto(f"{service.url}/runs/{first.run_id}")
        page.get_by_role("button", name="Re-execute all").locator(
            "xpath=following::button[1]"
        ).click()
        page.get_by_role("menuitem", name="From failure").click()
        wait_for(lambda: any(r.is_success for r in repeats(service, first)), "success", PATIENCE)

        page.goto(f"{service.url}/locations/solidez/jobs/monthly_stability/runs")
        page.locator(f"a[href='/runs/{first.run_id}']").first.wait_for()

    def told():
        return [message["run_id"] for message in events(service.webhook, "run_failed")]

    wait_for(lambda: second.run_id in told(), "the webhook", PATIENCE)
    assert [run for run in told() if run in (first.run_id, second.run_id)] == [
        first.run_id,
        second.run_id,
    ]


def test_a_killed_command_does_not_start_again_but_a_killed_repeat_of_it_does(service):
    wait_for(lambda: all(run.is_finished for run in service.runs({})), "quiet", PATIENCE)
    with service.store_lock:
        with subprocess.Popen([*SOLIDEZ, "run", service.project.folder, *AGAIN]) as command:
            first = service.waiting({"solidez/force": "true"})
            command.kill()
        wait_for(lambda: service.status(first) == "FAILURE", "the orphan's end")
        graphql(
            service.url,
            """mutation($p: ReexecutionParams) {
                launchRunReexecution(reexecutionParams: $p) { __typename } }""",
            p={"parentRunId": first.run_id, "strategy": "ALL_STEPS"},
        )
        second = service.waiting({"dagster/parent_run_id": first.run_id})
        service.worker(second).kill()
    assert finished_repeat(service, second).is_success
    assert [run.run_id for run in repeats(service, first)] == [second.run_id]


def test_a_report_opens_from_an_assets_page_and_cannot_call_the_api(service):
    reports = service.project.reports
    (reports / "a.html").write_text(
        '<title>quiet</title><script>document.title = "ran"</script>'
        '<style>a { color: rgb(1, 2, 3) }</style><a href="validation.html">next</a>'
    )
    link = {"page": dg.MetadataValue.url("/reports/a.html")}
    service.instance.report_runless_asset_event(
        dg.AssetMaterialization("report", partition="2024-03", metadata=link)
    )
    with browser_page() as page:
        page.goto(f"{service.url}/assets/report?view=events")
        with page.expect_popup() as opened:
            page.get_by_role("link", name="/reports/a.html").first.click()
        report = opened.value
        colour = report.get_by_text("next").evaluate("link => getComputedStyle(link).color")
        assert (report.title(), colour) == ("quiet", "rgb(1, 2, 3)")
        assert report.evaluate("fetch('/server_info').then(() => 'sent', () => 'no')") == "no"
        report.get_by_text("next").click()
        report.wait_for_url("**/reports/validation.html")
        assert "prices.csv" in report.content()
    answer = httpx.get(f"{service.url}/reports/validation.html", trust_env=False)
    assert answer.content == (reports / "validation.html").read_bytes()
