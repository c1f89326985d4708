"""From an empty folder to a whole report, with the real history served as its publishers would."""

import os
import shutil
from pathlib import Path

import pytest

from solidez.project import Project
from tests.command import query, solidez
from tests.opendata.portal import fetch_section, serving_portal
from tests.opendata.publishers import publish_real_history
from tests.opendata.yahoo import Yahoo
from tests.report.browser import open_offline

pytestmark = pytest.mark.slow

SCENARIO = Path(__file__).parents[2] / "examples" / "stress_scenario.csv"
DECEMBER = "month = '2024-12-01'"


def init_and_fetch(folder, shared):
    yahoo, settings = Yahoo(folder.parent / "yahoo"), folder / "solidez.toml"
    solidez("init", folder)
    with serving_portal() as portal:
        publish_real_history(portal, yahoo, shared)
        local = fetch_section(portal.url, prices=True, page_size=50_000)
        settings.write_text(settings.read_text("utf-8").replace("[fetch]\n", local), "utf-8")
        assert Project.open(folder).settings().fetch.base_url == portal.url
        return solidez("fetch", folder, env=os.environ | yahoo.environment() | {"no_proxy": "*"})


@pytest.fixture(scope="module")
def fetched(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fetched") / "colombia"
    init_and_fetch(folder, shared)
    assert {path.parent.name for path in folder.glob("inbox/**/*.*")} == {"open-data"}
    # The only file that is not fetched is the user's own question.
    shutil.copy(SCENARIO, folder / "inbox")
    solidez("run", folder, "--from", "2024-12", "--to", "2024-12")
    return folder
