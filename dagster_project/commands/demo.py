"""`solidez demo`."""

from pathlib import Path

from assets.groups import GROUPS
from dagster_project.commands.run import run_and_summarise
from dagster_project.last_run import LastRun
from dagster_project.terminal.console import console
from resources.pool import start_workers
from solidez.core.shell import suggested
from solidez.demo.project import write_demo
from solidez.project import Project
from solidez.settings.operations import ComputeSettings


def run_demo(folder: Path) -> int:
    """Write the demo's files, unless it has run before, and run it. Returns the exit status."""
    project = Project(folder)
    if not (project.store.exists() and project.settings().synthetic):
        console(errors=True).print(f"Writing a synthetic banking system to {folder}")
        start_workers(ComputeSettings())
        write_demo(folder)
    status = run_and_summarise(folder, groups=GROUPS, last_run=LastRun(Project.open(folder)))
    console().print(f"Next: {suggested('ui', folder)}")
    return status
