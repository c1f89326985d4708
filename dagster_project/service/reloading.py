"""Reloads the definitions when solidez.toml changes."""

import sys
import time
from pathlib import Path

from dagster_project.service.api import Api
from solidez.core.errors import SolidezError
from solidez.project import Project

_CHECK_SECONDS = 20


class Reloader:
    """Make it before the definitions first load, so that it misses no change."""

    def __init__(self, project: Project, api: Api) -> None:
        self._project, self._api = project, api
        self._loaded = _contents(project.settings_file)
        self._checked = self._tended = time.time()
        self.broken_since: float | None = None
        """While the definitions do not load, a time from just before they broke."""

    def tend(self) -> None:
        """Reload if the settings have changed, or the definitions are lost for another cause."""
        now, present = time.time(), _contents(self._project.settings_file)
        if present != self._loaded:
            if fault := self._fault():
                print(f"Error: {fault}", file=sys.stderr, flush=True)
                self.broken_since = self.broken_since or self._tended
            self._reload()
            self._loaded, self._checked = present, now
        elif abs(now - self._checked) > _CHECK_SECONDS:
            if (self.broken_since or not self._api.is_loaded()) and not self._fault():
                # The web server may not yet have noticed at the last check.
                self.broken_since = self.broken_since or self._checked - _CHECK_SECONDS
                self._reload()
            self._checked = now
        self._tended = now

    def _reload(self) -> None:
        self._api.reload()
        if self._api.is_loaded():
            self.broken_since = None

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
