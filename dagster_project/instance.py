"""Dagster's own state, which lives inside the project folder."""

import glob
import json
import logging
import re
from pathlib import Path

import dagster as dg
from dagster._core.instance import InstanceRef
from filelock import FileLock

from dagster_project.orphans import fail_orphans
from dagster_project.redaction import is_redacted, redact_history
from dagster_project.retries import RUN_RETRIES, watch_failures
from solidez.core.errors import SolidezError, UsageError
from solidez.project import Project
from solidez.store.atomic import write_text

LOCATION = "solidez"
"""The name of the code location, here and in `workspace.yaml`."""

_MANAGED = "# Written by Solidez. Delete this line to keep your own changes to this file."
_CAUSES = {
    "authentication failed": "the database refused the user or the password",
    "no password supplied": "the database asks for a password",
    "does not exist": "the database or its user does not exist",
    "permission denied": "the user may not make tables in the database",
    "Could not parse": "the database's address is not a URL",
    "No module named 'psycopg'": "the database's address must begin with postgresql+psycopg2://",
    "dagster_postgres": "Solidez was installed without its `postgres` extra",
    "psycopg2.OperationalError": "the database server cannot be reached",
}


def prepare_home(project: Project) -> Path:
    """The project's `DAGSTER_HOME`. Its settings hold a path, so they follow the folder's moves."""
    home = project.dagster_home
    config = {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "run_retries": RUN_RETRIES,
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
        redact_history(home)
        instance = _load(home)
        watch_failures(instance)
        fail_orphans(instance)
    return instance


def is_quiet_and_local(project: Project) -> bool:
    """Whether the history is in the project's own files, with no run or clean-up unfinished."""
    home = project.dagster_home
    return (
        _is_managed(home / "dagster.yaml")
        and not any(home.glob("storage/owners/*"))
        and is_redacted(home)
    )


def _is_managed(path: Path) -> bool:
    """Whether Solidez wrote this `dagster.yaml`, and the user has not taken it over."""
    return path.read_text(encoding="utf-8").startswith(_MANAGED)


def _load(home: Path) -> dg.DagsterInstance:
    """Dagster's errors and warnings may quote a password, so none of them is shown."""
    path = home / "dagster.yaml"
    logging.disable(logging.WARNING)
    try:
        # Dagster reads the path as a pattern, and with brackets in it would find no settings.
        ref = InstanceRef.from_dir(str(home), config_filename=glob.escape(str(path)))
        settings = {"run_retries": RUN_RETRIES, **ref.settings}
        return dg.DagsterInstance.from_ref(ref._replace(settings=settings))
    except Exception as error:
        if _is_managed(path):
            raise
        told = f"{error} {error.__cause__} {error.__context__}"
        if unset := re.search(r'environment variable "(\w+)" which is not set', told):
            raise UsageError(f"{path} needs the variable {unset[1]}, which is not set.") from None
        causes = (cause for sign, cause in _CAUSES.items() if sign in told)
        cause = next(causes, f"Dagster cannot use these settings ({type(error).__name__})")
        raise SolidezError(f"Cannot open the run history that {path} names: {cause}.") from None
    finally:
        logging.disable(logging.NOTSET)
