"""What `workspace.yaml` loads: the definitions of the project in `SOLIDEZ_HOME`."""

import os

from dagster_project.build import build_defs
from solidez.project import Project

defs = build_defs(Project.open(os.environ.get("SOLIDEZ_HOME", "demo")))
