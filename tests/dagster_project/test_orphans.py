"""Which unfinished runs are ended, and which failed ones are launched again."""

import subprocess
import sys
import time
import uuid
from types import SimpleNamespace
from unittest.mock import Mock

import dagster as dg
import pytest
from dagster._core.events import EngineEventData
from dagster._core.remote_origin import (
    RegisteredCodeLocationOrigin,
    RemoteJobOrigin,
    RemoteRepositoryOrigin,
)
from dagster._core.test_utils import create_run_for_test

from dagster_project.instance import open_instance
from dagster_project.orphans import fail_orphans
from dagster_project.service.reloading import Reloader
from dagster_project.service.resuming import MAX_REPEATS, Resumer, excuse_failures
from resources.project import ProjectResource
from solidez.project import Project

pytestmark = pytest.mark.slow

ORIGIN = RemoteJobOrigin(
    RemoteRepositoryOrigin(RegisteredCodeLocationOrigin("solidez"), "__repository__"), "job"
)


@pytest.fixture
def instance(tmp_path):
    with open_instance(Project(tmp_path)) as instance:
        yield instance


@pytest.fixture
def api():
    return Mock(**{"repeat_run.return_value": None, "repeat_backfill.return_value": None})


def left(instance, status, pid=None, **options):
    """A run as the daemon leaves it, with no lock."""
    state = dg.DagsterRunStatus[status]
    run = create_run_for_test(instance, "job", status=state, remote_job_origin=ORIGIN, **options)
    if pid:
        instance.report_engine_event("Started.", run, EngineEventData.in_process(pid))
    return run


def failed(instance, **options):
    run = left(instance, "STARTED", **options)
    instance.report_run_failed(run)
    return run


def status(instance, run):
    return instance.get_run_by_id(run.run_id).status.value


def test_a_run_with_no_lock_lasts_as_long_as_its_process(instance):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as worker:
        runs = [left(instance, name, worker.pid) for name in ("STARTING", "STARTED", "CANCELING")]
        # It repeats the run of a command that has ended.
        runs += [left(instance, "STARTED", worker.pid, tags={".solidez/owner": "gone"})]
        fail_orphans(instance, launch_seconds=0)
        assert not any(run.is_finished for run in instance.get_runs())
        worker.communicate(b"\n")
    fail_orphans(instance)
    assert [status(instance, run) for run in runs] == ["FAILURE", "FAILURE", "CANCELED", "FAILURE"]


def test_a_run_is_given_time_to_get_a_process_and_the_queue_is_left_alone(instance):
    runs = [left(instance, name) for name in ("NOT_STARTED", "QUEUED", "STARTING")]
    fail_orphans(instance)
    assert [status(instance, run) for run in runs] == ["NOT_STARTED", "QUEUED", "STARTING"]
    fail_orphans(instance, launch_seconds=0)
    assert [status(instance, run) for run in runs] == ["FAILURE", "QUEUED", "FAILURE"]


def test_the_lock_spares_a_run_whose_process_cannot_be_seen(instance, tmp_path, monkeypatch):
    monkeypatch.setattr("dagster_project.orphans._still_runs", lambda *_: False)

    @dg.asset
    def swept(context: dg.AssetExecutionContext, project: ProjectResource) -> str:
        fail_orphans(instance, launch_seconds=0)
        return status(instance, context.run)

    resources = {"project": ProjectResource(folder=str(tmp_path))}
    result = dg.materialize([swept], instance=instance, resources=resources)
    assert result.output_for_node("swept") == "STARTED"
    assert not list(tmp_path.rglob("owners/*"))


def test_only_runs_that_were_cut_short_are_launched_again_and_once(instance, api):
    @dg.asset
    def broken():
        raise ValueError

    result = dg.materialize([broken], instance=instance, raise_on_error=False)
    failed(instance, tags=instance.get_run_by_id(result.run_id).tags)
    failed(instance, tags={"dagster/will_retry": "true"})
    instance.report_run_canceled(left(instance, "CANCELING"))
    left(instance, "QUEUED", tags={"dagster/parent_run_id": failed(instance).run_id})
    killed = failed(instance)
    for _ in range(2):
        Resumer(instance, api).tend()
    api.repeat_run.assert_called_once_with(killed.run_id)


def test_a_run_that_is_killed_every_time_is_given_up(instance, api):
    root = failed(instance).run_id

    def repeat(parent):
        tags = {"dagster/root_run_id": root, "dagster/parent_run_id": parent}
        failed(instance, tags=tags, root_run_id=root, parent_run_id=parent)

    api.repeat_run.side_effect = repeat
    for _ in range(MAX_REPEATS + 3):
        Resumer(instance, api).tend()
    assert instance.get_runs_count() == 1 + MAX_REPEATS


def test_a_step_that_fails_as_the_service_stops_was_cut_short(instance, api):
    tags = {"dagster/failure_reason": "STEP_FAILURE"}
    failed(instance, tags=tags)
    signaled = time.time()
    stopped = failed(instance, tags=tags)
    excuse_failures(instance, signaled)
    assert [run.run_id for run in Resumer(instance, api).due()] == [stopped.run_id]


def test_a_step_that_fails_while_the_settings_are_broken_runs_again(instance, api, tmp_path):
    project, tags = Project(tmp_path), {"dagster/failure_reason": "STEP_FAILURE"}
    project.inbox.mkdir()
    reloader, resumer = Reloader(project, instance, api), Resumer(instance, api)
    failed(instance, tags=tags)
    reloader.tend()
    project.settings_file.write_text("first_month = ")
    meanwhile = failed(instance, tags=tags)
    reloader.tend()
    assert resumer.due() == []
    project.settings_file.write_text("")
    reloader.tend()
    assert [run.run_id for run in resumer.due()] == [meanwhile.run_id]
    assert api.reload.call_count == 2


def test_failures_from_before_the_upgrade_are_left_alone(instance, api, tmp_path):
    failed(instance)
    next(tmp_path.rglob("resumes_since")).unlink()
    assert Resumer(instance, api).due() == []


@pytest.mark.parametrize(
    ("state", "calls"),
    [("REQUESTED", ["repeat_run"]), ("COMPLETED_FAILED", ["repeat_backfill"]), ("CANCELED", [])],
)
def test_a_backfill_goes_on_unless_it_was_canceled(instance, api, monkeypatch, state, calls):
    name = uuid.uuid4().hex
    backfill = SimpleNamespace(backfill_id=name, status=SimpleNamespace(value=state), tags={})
    monkeypatch.setattr(instance, "get_backfill", {name: backfill}.get)
    failed(instance, tags={"dagster/backfill": name})
    Resumer(instance, api).tend()
    assert [call[0] for call in api.method_calls] == ["is_loaded", *calls]
