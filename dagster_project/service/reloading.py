"""Reloads the definitions when solidez.toml changes."""

import sys
import time
from pathlib import Path

import dagster as dg

from dagster_project.service.api import Api
from dagster_project.service.resuming import excuse_failures
from solidez.core.errors import SolidezError
from solidez.project import Project

_CHECK_SECONDS = 20


class Reloader:
    """Make it before the definitions first load, so that it misses no change."""

    def __init__(self, project: Project, instance: dg.DagsterInstance, api: Api) -> None:
        self._project, self._instance, self._api = project, instance, api
        self._loaded = _contents(project.settings_file)
        self._checked = time.monotonic()
        self._last_sound, self._broken = time.time(), False

    def tend(self) -> None:
        """Reload if the settings have changed, or the definitions are lost for another cause."""
        now, present = time.time(), _contents(self._project.settings_file)
        if present != self._loaded:
            if fault := self._fault():
                print(f"Error: {fault}", file=sys.stderr, flush=True)
            self._api.reload()
            if self._broken and not fault:
                excuse_failures(self._instance, self._last_sound)
            self._loaded, self._checked, self._broken = present, time.monotonic(), bool(fault)
        elif time.monotonic() - self._checked > _CHECK_SECONDS:
            if not self._api.is_loaded() and not self._fault():
                self._api.reload()
            self._checked = time.monotonic()
        if not self._broken:
            self._last_sound = now

    def _fault(self) -> str | None:
        try:
            Project.open(self._project.folder).settings()
        except (SolidezError, OSError) as error:
            return str(error)
        return None


def _contents(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
