"""The project folder: its inbox and its settings."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Self

import dagster as dg

from resources.owners import holding
from solidez.project import Project
from solidez.settings import Settings


class ProjectResource(dg.ConfigurableResource):
    """The inbox and the settings, which are read afresh at each use."""

    folder: str

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        """Every run has this resource, so its lock shows whether a run is alive or was killed."""
        run, instance = context.run, context.instance
        with holding(instance, run.run_id) if run and instance else nullcontext():
            yield self

    def open(self) -> Project:
        return Project.open(self.folder)

    def settings(self) -> Settings:
        return self.open().settings()
