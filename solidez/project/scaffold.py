"""Creates a new project folder, for `solidez init`."""

from pathlib import Path

from solidez.core.errors import UsageError
from solidez.project import Project
from solidez.settings.guide import commented_settings
from solidez.tables.sources import SOURCE_TABLES


def create_project(folder: Path) -> Project:
    """Create an empty inbox, a commented `solidez.toml` and a CSV template for each source table.

    Parameters
    ----------
    folder : Path
        The project's folder. It may already exist: no file in it is overwritten.

    Returns
    -------
    Project
        The project in that folder.

    Raises
    ------
    UsageError
        If `folder` is a file.
    """
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. Name a folder.")
    project = Project(folder)
    project.inbox.mkdir(parents=True, exist_ok=True)
    project.templates.mkdir(exist_ok=True)
    files = {project.settings_file: commented_settings()} | {
        project.templates / f"{table.name}.csv": ",".join(table.names) + "\n"
        for table in SOURCE_TABLES
    }
    for path, text in files.items():
        if not path.exists():
            path.write_text(text, encoding="utf-8")
    return project
