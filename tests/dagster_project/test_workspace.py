"""Dagster's own command, on a project that the command line has run."""

import shutil
import sys
from pathlib import Path

import pytest

from dagster_project.instance import prepare_home
from solidez.project import Project
from tests.servers import graphql, serving

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[2]


def materialized_months(url, asset):
    node = graphql(
        url,
        """query($key: AssetKeyInput!) { assetNodeOrError(assetKey: $key) {
            ... on AssetNode { partitionStats { numMaterialized } } } }""",
        key={"path": [asset]},
    )
    return node["assetNodeOrError"]["partitionStats"]["numMaterialized"]


def test_dagster_dev_loads_workspace_yaml(small_run, tmp_path):
    folder = shutil.copytree(small_run[0], tmp_path / "project")
    home = prepare_home(Project.open(folder))
    command = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml"]
    homes = {"SOLIDEZ_HOME": str(folder), "DAGSTER_HOME": str(home)}
    with serving(command, tmp_path / "log", homes, cwd=CHECKOUT) as url:
        assert materialized_months(url, "lrmes") == 3
