"""Dagster's own command, on a project that the command line has run."""

import sys
from pathlib import Path

import pytest

from tests.command import solidez
from tests.servers import graphql, serving
from tests.small_project import write_small_project

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    project = write_small_project(tmp_path_factory.mktemp("ui") / "project")
    solidez("run", project, "--only", "srisk")
    return project


def materialized_months(url, asset):
    node = graphql(
        url,
        """query($key: AssetKeyInput!) { assetNodeOrError(assetKey: $key) {
            ... on AssetNode { partitionStats { numMaterialized } } } }""",
        key={"path": [asset]},
    )
    return node["assetNodeOrError"]["partitionStats"]["numMaterialized"]


def test_dagster_dev_loads_workspace_yaml(folder, tmp_path):
    command = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml"]
    homes = {"SOLIDEZ_HOME": str(folder), "DAGSTER_HOME": str(folder / ".dagster")}
    with serving(command, tmp_path / "log", homes, cwd=CHECKOUT) as url:
        assert materialized_months(url, "lrmes") == 3
