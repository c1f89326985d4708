"""One installation, through reloads, kills and restarts. Each test goes on from the one before.

The tests hold the store's lock to keep runs under way for as long as they need.
"""

import shutil
import signal
import sys
from contextlib import ExitStack, suppress

import dagster as dg
import psutil
import pytest
from filelock import FileLock

from dagster_project.instance import open_instance
from solidez.project import Project
from tests.command import SOLIDEZ, query, solidez
from tests.servers import alive, free_port, graphql, launch_backfill, server_process, wait_for
from tests.small_project import BALANCE_HEADINGS, SETTINGS

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"),
]

QUICK = SETTINGS + "[sensor]\ninterval_seconds = 2\nsettle_seconds = 1\n[schedule]\nmonths = 1\n"
SENSOR = {"dagster/sensor_name": "inbox_sensor"}
SCHEDULE = {"dagster/schedule_name": "monthly"}
PATIENCE = 600


class Service:
    def __init__(self, project, instance):
        self.project, self.instance, self.port = project, instance, free_port()
        self.log = project.folder.with_name("log")
        self.store_lock = FileLock(project.store / ".lock")
        self.stack = ExitStack()

    def start(self):
        self.stack.close()
        command = [*SOLIDEZ, "ui", self.project.folder]
        started = server_process(command, self.log, port=self.port, start_new_session=True)
        self.url, self.server = self.stack.enter_context(started)

    def processes(self):
        top = psutil.Process(self.server.pid)
        return [top, *top.children(recursive=True)]

    def program(self, name):
        children = psutil.Process(self.server.pid).children
        return wait_for(lambda: [p for p in children() if name in p.cmdline()], name)[0]

    def runs(self, tags, *statuses):
        wanted = [dg.DagsterRunStatus[name] for name in statuses] or None
        return self.instance.get_runs(dg.RunsFilter(tags=tags, statuses=wanted))

    def waiting(self, tags):
        """The run with the tags, once it has reached its first step."""

        def in_a_step():
            runs = self.runs(tags, "STARTED")
            return [run for run in runs if self.events(run, "STEP_START")]

        return wait_for(in_a_step, f"a run with {tags}", PATIENCE)[0]

    def events(self, run, kind):
        return self.instance.all_logs(run.run_id, of_type=dg.DagsterEventType[kind])

    def worker(self, run):
        told = (e.dagster_event.engine_event_data for e in self.events(run, "ENGINE_EVENT"))
        return psutil.Process(next(int(t.metadata["pid"].value) for t in told if t.metadata))

    def status(self, run):
        return self.instance.get_run_by_id(run.run_id).status.value

    def launch(self, asset, **tags):
        selector = {
            "repositoryLocationName": "solidez",
            "repositoryName": "__repository__",
            "jobName": "monthly_stability",
            "assetSelection": [{"path": [asset]}],
            "assetCheckSelection": [],
        }
        metadata = {"tags": [{"key": key, "value": value} for key, value in tags.items()]}
        graphql(
            self.url,
            "mutation($p: ExecutionParams!) { launchRun(executionParams: $p) { __typename } }",
            p={"selector": selector, "executionMetadata": metadata},
        )
        return tags

    def crons(self):
        answer = graphql(
            self.url,
            """{ repositoriesOrError { ... on RepositoryConnection
                { nodes { schedules { cronSchedule } } } } }""",
        )
        nodes = answer["repositoriesOrError"].get("nodes", [])
        return [schedule["cronSchedule"] for node in nodes for schedule in node["schedules"]]

    def set_cron(self, cron):
        self.project.settings_file.write_text(f'{QUICK}cron = "{cron}"\n')
        wait_for(lambda: self.crons() == [cron], "the reload", PATIENCE)


@pytest.fixture(scope="module")
def service(small_run, tmp_path_factory):
    project = Project.open(shutil.copytree(small_run[0], tmp_path_factory.mktemp("up") / "Año [1]"))
    project.settings_file.write_text(QUICK + 'cron = "0 0 1 1 *"\n')
    solidez("run", project.folder, "--only", "sources")
    with open_instance(project) as instance:
        service = Service(project, instance)
        with service.stack:
            service.start()
            yield service
        service.store_lock.release(force=True)


def test_the_web_server_and_the_daemon_listen_on_loopback_alone(service):
    assert not any("dev" in process.cmdline() for process in service.processes())
    assert service.program("dagster-webserver") != service.program("dagster-daemon")
    sockets = [s for process in service.processes() for s in process.net_connections()]
    listening = {tuple(s.laddr) for s in sockets if s.status == psutil.CONN_LISTEN}
    assert listening == {("127.0.0.1", service.port)}


def test_telemetry_is_off_though_the_folders_name_has_brackets(service):
    assert not service.instance.telemetry_enabled
    assert not (service.project.dagster_home / ".telemetry").exists()


def test_a_second_ui_is_refused(service):
    second = solidez("ui", service.project.folder, "--port", free_port(), expect=2, timeout=180)
    assert "already running" in second.stderr


def test_the_definitions_come_back_if_their_process_is_killed(service):
    def holders():
        return [p for p in service.program("code-server").children() if alive([p])]

    (holder,) = holders()
    holder.kill()
    wait_for(lambda: set(holders()) - {holder} and service.crons(), "another", PATIENCE)
    tags = service.launch("inbox", case="definitions")
    assert wait_for(lambda: service.runs(tags, "SUCCESS"), "a run", PATIENCE)


def test_a_run_whose_worker_is_killed_runs_again_until_a_user_cancels_it(service):
    with service.store_lock:
        tags = service.launch("inbox", case="worker")
        first = service.waiting(tags)
        service.worker(first).kill()
        second = service.waiting({"dagster/parent_run_id": first.run_id})
        stop = "mutation($id: String!) { terminateRun(runId: $id) { __typename } }"
        graphql(service.url, stop, id=second.run_id)
        wait_for(lambda: service.status(second) == "CANCELED", "the cancellation")
    assert service.status(first) == "FAILURE"


def test_runs_that_fail_while_the_settings_are_broken_start_again_once_they_are_mended(service):
    with service.store_lock:
        tags = [service.launch("inbox", case=case) for case in ("killed", "in a step")]
        killed, stepped = map(service.waiting, tags)
        service.project.settings_file.write_text("first_month = ")
        wait_for(lambda: not service.crons(), "the broken settings to show", PATIENCE)
        assert "solidez.toml" in service.log.read_text()
        service.worker(killed).kill()
    for run in (killed, stepped):
        wait_for(lambda run=run: service.status(run) == "FAILURE", "the failure", PATIENCE)
    assert service.events(stepped, "STEP_FAILURE")
    service.set_cron("0 0 1 1 *")
    for each in tags:
        wait_for(lambda each=each: service.runs(each, "SUCCESS"), "the retry", PATIENCE)


def test_changed_settings_reach_the_web_server_and_the_daemon_and_spare_runs(service):
    service.store_lock.acquire()
    service.set_cron("* * * * *")
    wait_for(lambda: service.runs(SCHEDULE, "STARTED"), "the daemon's tick", PATIENCE)
    run = service.waiting(SCHEDULE)
    service.set_cron("0 0 1 1 *")
    assert alive([service.worker(run)])
    assert service.status(run) == "STARTED"


def test_every_kind_of_run_comes_back_after_all_processes_are_killed(service):
    restated = BALANCE_HEADINGS + "2024-03,b,31e9,29e9,2e9\n"
    (service.project.inbox / "restated.csv").write_text(restated)
    service.backfill = launch_backfill(service.url, ["lrmes"], ["2024-02", "2024-03"])
    kinds = [SENSOR, SCHEDULE, {"dagster/backfill": service.backfill}]
    killed = [service.waiting(tags) for tags in kinds]
    for process in service.processes():
        with suppress(psutil.NoSuchProcess):
            process.kill()
    service.server.wait()
    service.start()
    for run, tags in zip(killed, kinds, strict=True):
        repeat = service.waiting({"dagster/parent_run_id": run.run_id})
        assert service.status(run) == "FAILURE"
        assert tags.items() <= repeat.tags.items()
        assert repeat.asset_selection == run.asset_selection


def test_sigterm_in_the_middle_of_runs_leaves_no_process_and_no_run_under_way(service):
    processes = service.processes()
    service.server.terminate()
    assert service.server.wait(120) == 0
    assert not alive(processes)
    assert not service.runs({}, "STARTING", "STARTED")
    assert "Traceback" not in service.log.read_text()


def test_the_sensors_months_finish_though_the_ui_alone_is_killed(service):
    service.store_lock.release(force=True)
    service.start()
    months = SENSOR | {"dagster/asset_partition_range_end": "2024-03"}
    wait_for(lambda: service.runs(months), "the sensor's months", PATIENCE)
    with service.store_lock:
        service.waiting(months)
        processes = service.processes()
        service.server.kill()
        service.server.wait()
        wait_for(lambda: not alive(processes), "its processes to end", 60)
        service.start()
    for tags in (months, SCHEDULE):
        wait_for(lambda tags=tags: service.runs(tags, "SUCCESS"), f"{tags}", 2 * PATIENCE)
    wait_for(lambda: all(run.is_finished for run in service.runs({})), "the rest", PATIENCE)
    sheet = "SELECT total_assets FROM balance_sheets WHERE month >= '2024-03-01' ORDER BY 1 DESC"
    assert query(service.project.folder, sheet)[0] == (31e9,)

    def backfill_status():
        return service.instance.get_backfill(service.backfill).status.value

    wait_for(lambda: backfill_status() != "REQUESTED", "the backfill")
    assert backfill_status() == "COMPLETED_SUCCESS"
    assert [run.status.value for run in service.runs({"case": "worker"})] == ["CANCELED", "FAILURE"]


def test_if_the_daemon_dies_the_rest_stops_with_an_error(service):
    daemon, processes = service.program("dagster-daemon"), service.processes()
    daemon.kill()
    assert service.server.wait(120) == 1
    assert not alive(processes)
    assert "daemon ended" in service.log.read_text()


def test_ctrl_c_stops_everything(service):
    service.start()
    processes = service.processes()
    service.server.send_signal(signal.SIGINT)
    assert service.server.wait(120) == 0
    assert not alive(processes)
    assert "Traceback" not in service.log.read_text()
