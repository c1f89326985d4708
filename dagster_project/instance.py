"""Dagster's own state, which lives inside the project folder."""

import json
from pathlib import Path

import dagster as dg
from filelock import FileLock

from dagster_project.orphans import fail_orphans
from solidez.project import Project
from solidez.store.atomic import write_text

_MANAGED = "# Written by Solidez. Delete this line to keep your own changes to this file."


def prepare_home(project: Project) -> Path:
    """The project's `DAGSTER_HOME`. Its settings hold a path, so they follow the folder's moves."""
    home = project.dagster_home
    config = {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "event_log_storage": {
            "module": "resources.event_log",
            "class": "KeptOpenEventLog",
            "config": {"base_dir": str(home / "history" / "runs")},
        },
    }
    lines = [_MANAGED, *(f"{k}: {json.dumps(v, ensure_ascii=False)}" for k, v in config.items())]
    path, text = home / "dagster.yaml", "\n".join(lines) + "\n"
    present = path.read_text(encoding="utf-8") if path.exists() else _MANAGED
    if present.startswith(_MANAGED) and present != text:
        write_text(path, text)
    return home


def open_instance(project: Project) -> dg.DagsterInstance:
    """The instance that the command line and the UI share."""
    home = prepare_home(project)
    # Two first runs would otherwise race to create Dagster's databases.
    with FileLock(home / ".lock"):
        instance = dg.DagsterInstance.from_config(str(home))
        fail_orphans(instance)
    return instance
