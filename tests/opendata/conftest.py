import pytest

from solidez.project import Project
from tests.opendata.portal import serving_portal, solvency_rows, write_settings


@pytest.fixture
def portal(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("SOCRATA_APP_TOKEN", raising=False)
    with serving_portal() as server:
        server.publish("x586-r5d2", solvency_rows())
        yield server


@pytest.fixture
def project(tmp_path, portal):
    (tmp_path / "inbox").mkdir()
    write_settings(tmp_path, portal.url)
    return Project.open(tmp_path)
