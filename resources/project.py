"""The project folder: its inbox and its settings."""

import dagster as dg

from solidez.project import Project
from solidez.settings import Settings


class ProjectResource(dg.ConfigurableResource):
    """The inbox and the settings, which are read afresh at each use."""

    folder: str

    def open(self) -> Project:
        return Project.open(self.folder)

    def settings(self) -> Settings:
        return self.open().settings()
