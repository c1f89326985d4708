"""What `/reports/` serves, and what it refuses."""

import asyncio
import sys

import httpx
import pytest
from starlette.applications import Starlette
from starlette.routing import Mount

from dagster_project.service.reports import Reports


@pytest.fixture
def ask(tmp_path):
    app = Starlette(routes=[Mount("/reports", Reports(tmp_path / "reports"))])
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1")
    return lambda name, method="GET": asyncio.run(client.request(method, f"/reports/{name}"))


def test_the_folder_may_come_later_and_no_page_is_cached(ask, tmp_path):
    assert ask("2024-12.html").status_code == 404
    (tmp_path / "reports").mkdir()
    for text in ("old", "new"):
        (tmp_path / "reports" / "2024-12.html").write_text(text)
        answer = ask("2024-12.html")
        assert (answer.text, answer.headers["cache-control"]) == (text, "no-store")
    assert ask("2024-12.html", "PUT").status_code == 405


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
@pytest.mark.parametrize("name", ["", "%2e%2e/solidez.toml", "..%2fsolidez.toml", "link.html"])
def test_nothing_outside_the_folder_is_served(ask, tmp_path, name):
    (tmp_path / "reports").mkdir()
    (tmp_path / "solidez.toml").write_text("s3cret")
    (tmp_path / "reports" / "link.html").symlink_to(tmp_path / "solidez.toml")
    assert ask(name).status_code == 404
