"""A run's page in a real browser, while the run goes on."""

import shutil

import pytest
from filelock import FileLock

from dagster_project.instance import open_instance
from solidez.project import Project
from tests.command import SOLIDEZ
from tests.servers import browser_page, launch_backfill, serving, wait_for

pytestmark = pytest.mark.slow

OWN_SETTINGS = """telemetry: {enabled: false}
nux: {enabled: false}
event_log_storage:
  module: resources.event_log
  class: KeptOpenEventLog
  config: {base_dir: {env: HISTORY}}
"""


@pytest.mark.parametrize("settings", ["", OWN_SETTINGS], ids=["written", "own"])
def test_a_backfills_page_moves_with_no_reload(small_run, tmp_path, monkeypatch, settings):
    project = Project.open(shutil.copytree(small_run[0], tmp_path / "project"))
    if settings:
        monkeypatch.setenv("HISTORY", str(project.dagster_home / "history" / "runs"))
        (project.dagster_home / "dagster.yaml").write_text(settings)
    with (
        serving([*SOLIDEZ, "ui", project.folder], tmp_path / "log") as url,
        open_instance(project) as instance,
        browser_page(height=2000) as page,
    ):
        earlier = instance.get_runs()[-1]
        page.goto(f"{url}/runs/{earlier.run_id}")
        page.get_by_text("RUN_SUCCESS").first.wait_for()
        with FileLock(project.store / ".lock"):
            backfill = launch_backfill(url, ["lrmes"], ["2024-02", "2024-03"])
            (run,) = wait_for(
                lambda: [r for r in instance.get_runs() if backfill in r.tags.values()], "its run"
            )
            page.goto(f"{url}/runs/{run.run_id}")
            page.get_by_text("STEP_START").first.wait_for()
            instance.report_engine_event("Still waiting for the store", run)
            page.get_by_text("Still waiting for the store").first.wait_for()
            assert not page.get_by_text("STEP_SUCCESS").count()
        page.get_by_text("RUN_SUCCESS").first.wait_for()
        assert instance.get_run_by_id(run.run_id).is_success
