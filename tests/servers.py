"""Starts Dagster's UI on loopback, and a browser to look at it."""

import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import httpx
import psutil
import pytest
from playwright.sync_api import sync_playwright

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.5)
    return value


def graphql(url, query, **variables):
    body = {"query": query, "variables": variables}
    answer = httpx.post(f"{url}/graphql", json=body, timeout=60, trust_env=False).json()
    assert "errors" not in answer, answer
    return answer["data"]


def launch_backfill(url, assets, months):
    launched = graphql(
        url,
        """mutation($p: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $p)
            { ... on LaunchBackfillSuccess { backfillId } ... on PythonError { message } } }""",
        p={"partitionNames": months, "assetSelection": [{"path": [name]} for name in assets]},
    )
    return launched["launchPartitionBackfill"]["backfillId"]


def alive(processes):
    """Those that still run. One that has ended may wait a while to be reaped."""
    left = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                left.append(process)
    return left


@contextmanager
def serving(command, log, environment=None, **options):
    """Run a command that takes `--port`, and give its address once the assets have loaded."""
    with server_process(command, log, environment, **options) as (url, _):
        yield url


@contextmanager
def server_process(command, log, environment=None, port=None, **options):
    """As `serving`, but give the process too."""
    port = port or free_port()
    url = f"http://127.0.0.1:{port}"
    # A background job ignores SIGINT. Dagster would inherit that, and then never stop.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with log.open("w") as output:
        server = subprocess.Popen(
            [*map(str, command), "--port", str(port)],
            stdout=output,
            stderr=output,
            env=os.environ | {"DAGSTER_DISABLE_TELEMETRY": "1"} | (environment or {}),
            **options,
        )

    def loaded():
        assert server.poll() is None, log.read_text()
        try:
            return graphql(url, "{ assetNodes { id } }")["assetNodes"]
        except httpx.TransportError:
            return False

    try:
        wait_for(loaded, "the UI")
        yield url, server
    finally:
        ended = server.poll() is not None
        started = [] if ended else psutil.Process(server.pid).children(recursive=True)
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(60)
        stopped = server.poll() is not None
        server.kill()
        for process in psutil.wait_procs(started, timeout=5)[1]:
            process.kill()
        assert stopped, "the server ignored SIGTERM"


@contextmanager
def browser_page(width=1600, height=1000):
    """A page in headless Chromium that can reach this machine alone."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed")
    local_only = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[*_OFFLINE, local_only])
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(90_000)
        yield page
        browser.close()
