"""A project's folder, and the paths of the files and folders in it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from solidez.core.errors import UsageError
from solidez.core.shell import suggested

if TYPE_CHECKING:
    from solidez.settings import Settings


@dataclass(frozen=True)
class Project:
    """The folder that holds a user's settings, inbox, store, warehouse and reports."""

    folder: Path

    @classmethod
    def open(cls, folder: Path | str) -> "Project":
        """Open the project in an existing folder.

        Parameters
        ----------
        folder : Path or str
            The project's folder. It may be relative, or start with `~`.

        Returns
        -------
        Project
            The project, with an absolute path.

        Raises
        ------
        UsageError
            If the folder has no `inbox` folder.
        """
        project = cls(Path(folder).expanduser().resolve())
        # The inbox may be on a network drive that is not mounted. If a run took that for an empty
        # inbox, it would remove all the stored data.
        if not project.inbox.is_dir():
            if project.store.is_dir():
                raise UsageError(
                    f"Cannot open {project.inbox}. Nothing was changed. If it is on a drive or "
                    "share that is not connected, connect it and run again."
                )
            raise UsageError(
                f"{folder} is not a Solidez project: it has no inbox folder. "
                f"Make one with `{suggested('init', Path(folder))}`."
            )
        return project

    @property
    def settings_file(self) -> Path:
        return self.folder / "solidez.toml"

    @property
    def inbox(self) -> Path:
        return self.folder / "inbox"

    @property
    def templates(self) -> Path:
        return self.folder / "templates"

    @property
    def store(self) -> Path:
        return self.folder / "store"

    @property
    def warehouse(self) -> Path:
        return self.folder / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.folder / "reports"

    @property
    def validation_page(self) -> Path:
        return self.reports / "validation.html"

    @property
    def dagster_home(self) -> Path:
        return self.folder / ".dagster"

    def settings(self) -> "Settings":
        """Read `solidez.toml` again on each call. If there is no such file, give the defaults."""
        # Imported here, since a run with nothing new needs the paths but not pandas.
        from solidez.settings import Settings, load_settings

        return load_settings(self.settings_file) if self.settings_file.exists() else Settings()
