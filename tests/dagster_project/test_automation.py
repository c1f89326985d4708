"""The schedule's and the sensor's decisions."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest
from filelock import FileLock

from dagster_project.backlog import Scope
from dagster_project.build import MAIN_JOB, build_defs
from dagster_project.instance import open_instance
from dagster_project.runner import run_project
from solidez.core.months import parse_month
from solidez.ingest.catalog import Catalog
from solidez.opendata.fetched_file import state_folder
from solidez.project import Project
from tests.dagster_project.ui_view import status_of
from tests.opendata.portal import fetch_section
from tests.servers import free_port
from tests.small_project import BALANCE_HEADINGS, write_small_project

pytestmark = pytest.mark.slow

START, END = "dagster/asset_partition_range_start", "dagster/asset_partition_range_end"


@pytest.mark.parametrize(
    ("day", "months"),
    [((2025, 1, 20), ("2024-09", "2024-12")), ((2024, 3, 20), ("2024-01", "2024-02"))],
)
def test_the_schedule_looks_back_for_what_was_published_late(tmp_path, day, months):
    defs = build_defs(Project.open(write_small_project(tmp_path)))
    schedule = defs.resolve_schedule_def("monthly")
    when = datetime(*day, 6, tzinfo=ZoneInfo("America/Bogota"))
    context = dg.build_schedule_context(
        scheduled_execution_time=when, repository_def=defs.get_repository_def()
    )
    (request,) = schedule.evaluate_tick(context).run_requests
    assert (request.tags[START], request.tags[END]) == months
    assert schedule.execution_timezone == "America/Bogota"


def test_a_portal_that_is_down_does_not_stop_the_run(tmp_path):
    nowhere = fetch_section(f"http://127.0.0.1:{free_port()}", retries=0)
    folder = write_small_project(tmp_path, f"[schedule]\nfetch = true\n{nowhere}")
    job = build_defs(Project.open(folder)).resolve_job_def(MAIN_JOB)
    result = job.execute_in_process(
        asset_selection=[dg.AssetKey("sfc_open_data"), dg.AssetKey("inbox")]
    )
    checks = {check.check_name: check.passed for check in result.get_asset_check_evaluations()}
    assert checks == {"fetched": False, "readable": True, "recent": False}


def inbox_sensor_of(project):
    """A function that evaluates the sensor, and returns its requests."""
    defs, cursor = build_defs(project), None

    def tick(seconds_later=0):
        nonlocal cursor
        if cursor:
            state = json.loads(cursor)
            cursor = json.dumps(state | {"since": state["since"] - seconds_later})
        with open_instance(project) as instance:
            context = dg.build_sensor_context(instance, cursor=cursor, definitions=defs)
            result = defs.resolve_sensor_def("inbox_sensor").evaluate_tick(context)
        cursor = result.cursor
        return result.run_requests

    return tick


def test_the_sensor_waits_for_a_file_to_stop_growing_and_runs_only_its_months(tmp_path):
    nowhere = fetch_section(f"http://127.0.0.1:{free_port()}")
    project = Project.open(write_small_project(tmp_path, f"[schedule]\nfetch = true\n{nowhere}"))
    run_project(project, Scope())
    defs, tick = build_defs(project), inbox_sensor_of(project)
    assert not tick()
    for text in (BALANCE_HEADINGS + "2024-03,b,31", BALANCE_HEADINGS + "2024-03,b,31e9,29e9,2e9\n"):
        (project.inbox / "restated.csv").write_text(text)
        assert not tick(seconds_later=999)
        assert not tick(seconds_later=5)
    state_folder(project).mkdir()
    with FileLock(state_folder(project) / ".lock"):
        assert not tick(seconds_later=60)
    with open_instance(project) as instance:
        job, starting = defs.resolve_job_def(MAIN_JOB), dg.DagsterRunStatus.STARTING
        instance.create_run_for_job(job, status=starting, tags={"dagster/backfill": "long"})
        by_schedule = {"dagster/schedule_name": "monthly"}
        scheduled = instance.create_run_for_job(job, status=starting, tags=by_schedule)
        assert not tick()
        instance.report_run_canceled(scheduled)
    (read,) = tick()
    assert read.asset_selection == [dg.AssetKey("inbox")]
    defs.resolve_job_def(MAIN_JOB).execute_in_process(asset_selection=read.asset_selection)
    (request,) = tick()
    assert (request.tags[START], request.tags[END]) == ("2024-03", "2024-03")
    assets = {key.to_user_string() for key in request.asset_selection}
    assert {"balance_sheets", "srisk", "warehouse_duckdb"} <= assets
    assert "lrmes" not in assets
    assert not tick()


def run_as_asked(project, request):
    with open_instance(project) as instance:
        job = build_defs(project).resolve_job_def(MAIN_JOB)
        selection = request.asset_selection
        assert job.execute_in_process(
            instance=instance, asset_selection=selection, tags=request.tags
        ).success


def test_the_sensor_sees_a_file_go_that_only_a_run_by_hand_had_read(inbox):
    inbox.put("sheets.csv", BALANCE_HEADINGS.strip(), "2024-01,a,9e12,8e12,1e12")
    project, by_hand = inbox.project, dg.RunRequest(asset_selection=[dg.AssetKey("inbox")])
    run_as_asked(project, by_hand)
    tick = inbox_sensor_of(project)
    assert not tick()
    (project.inbox / "circular.pdf").write_bytes(b"%PDF-1.7")
    run_as_asked(project, by_hand)
    assert Catalog(project.store).findings()
    (project.inbox / "circular.pdf").unlink()
    (read,) = tick(seconds_later=999)
    run_as_asked(project, read)
    assert not Catalog(project.store).findings()


def test_the_sensor_keeps_the_stored_months_of_the_sweep_up_to_date_and_adds_none(tmp_path):
    sweep = "[contagion.sweep]\ngammas = [0.5, 0.9]\nshock_means = [0.02, 0.1]\n"
    project = Project.open(write_small_project(tmp_path, sweep))
    run_project(project, Scope(*[parse_month("2024-02")] * 2, groups=["sweep"]))
    run_project(project, Scope())
    tick = inbox_sensor_of(project)
    assert not tick()
    (project.inbox / "restated.csv").write_text(BALANCE_HEADINGS + "2024-02,b,21e9,19e9,2e9\n")
    assert not tick()
    for _ in ("the inbox", "the months"):
        for request in tick(seconds_later=999):
            run_as_asked(project, request)
    states = status_of(project.folder)
    assert states["sweep_agreement"] == {
        "2024-01": "not run yet",
        "2024-02": "done",
        "2024-03": "not run yet",
    }
    assert set(states["report"].values()) == {"done"}
