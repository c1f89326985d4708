"""The Dagster UI, in a real browser."""

import sys
from pathlib import Path

import pytest

from tests.command import SOLIDEZ, solidez
from tests.servers import browser_page, graphql, serving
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


def test_solidez_ui_shows_the_graph_and_a_months_preview(folder, tmp_path):
    with serving([*SOLIDEZ, "ui", folder], tmp_path / "log") as url, browser_page() as page:
        assert materialized_months(url, "srisk") == 3
        page.goto(f"{url}/assets/lrmes?view=lineage&lineageScope=neighbors")
        for name in ("prices", "shares", "corporate_actions", "srisk"):
            page.get_by_text(name, exact=True).first.wait_for()
        page.goto(f"{url}/assets/srisk?view=partitions&partition=2024-02")
        page.get_by_text("preview", exact=True).first.wait_for()


def test_dagster_dev_loads_workspace_yaml(folder, tmp_path):
    command = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml"]
    homes = {"SOLIDEZ_HOME": str(folder), "DAGSTER_HOME": str(folder / ".dagster")}
    with serving(command, tmp_path / "log", homes, cwd=CHECKOUT) as url:
        assert materialized_months(url, "lrmes") == 3
