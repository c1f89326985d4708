"""`solidez ui`."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

from dagster_project.instance import open_instance
from solidez.errors import UsageError
from solidez.project import Project

_HOST = "127.0.0.1"
_WORKSPACE = """load_from:
  - python_module: {module_name: dagster_project.definitions, location_name: solidez}
"""


def serve(folder: Path, port: int) -> int:
    """Run Dagster's web server and daemon until interrupted. Returns the exit status."""
    project = Project.open(folder)
    project.settings()
    with socket.socket() as probe:
        if probe.connect_ex((_HOST, port)) == 0:
            raise UsageError(f"Port {port} is in use. Choose another with --port.")
    open_instance(project).dispose()
    workspace = project.dagster_home / "workspace.yaml"
    workspace.write_text(_WORKSPACE, encoding="utf-8")
    print(f"The Dagster UI will be at http://{_HOST}:{port}. Stop it with Ctrl-C.", flush=True)
    command = [sys.executable, "-m", "dagster", "dev", "-w", str(workspace)]
    options = ["--host", _HOST, "--port", str(port), "--log-level", "warning"]
    environment = os.environ | {
        "SOLIDEZ_HOME": str(project.folder),
        "DAGSTER_HOME": str(project.dagster_home),
        # `dg dev` would be one more dependency, for the same two processes.
        "PYTHONWARNINGS": "ignore:Function `dev_command` is superseded",
    }
    # A script's background job ignores SIGINT. Dagster would inherit that, and then never stop.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(
        [*command, *options], cwd=project.dagster_home, env=environment
    ) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        try:
            return server.wait()
        except KeyboardInterrupt:
            server.terminate()
            server.wait()
            return 0
