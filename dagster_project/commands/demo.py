"""`solidez demo`."""

from pathlib import Path

from assets.groups import GROUPS
from dagster_project.commands.run import run_and_summarise
from dagster_project.terminal.console import console
from solidez.demo.project import write_demo
from solidez.errors import UsageError
from solidez.project import Project


def run_demo(folder: Path) -> int:
    """Write the demo's files, unless they are there, and run them. Returns the exit status."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        console(errors=True).print(f"Writing a synthetic banking system to {folder}")
        write_demo(folder)
    elif not (folder.is_dir() and Project(folder).settings().synthetic):
        raise UsageError(
            f"{folder} holds other files, and invented data must not mix with them. "
            "Name a new or empty folder."
        )
    status = run_and_summarise(folder, groups=GROUPS)
    console().print(f"Next: solidez ui {folder}")
    return status
