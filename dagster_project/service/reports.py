"""Serves the project's reports from Dagster's web server, since a page cannot link to a file."""

from pathlib import Path
from typing import Any

from dagster_webserver import app
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_HEADERS = {
    # A report is written again under the same name.
    "Cache-Control": "no-store",
    # The pages have the same origin as the API that starts runs. They need no script or request.
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "font-src data:; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
}


class Reports(StaticFiles):
    """The files of one folder, to read."""

    def __init__(self, folder: Path) -> None:
        super().__init__(directory=folder, check_dir=False)

    async def check_config(self) -> None:
        """The first run makes the folder."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def serve_reports(folder: Path) -> None:
    """Add `/reports/` to the web server that this process will start. It has no option for that."""

    class Webserver(app.DagsterWebserver):
        def build_routes(self) -> list[Any]:
            return [Mount("/reports", Reports(folder)), *super().build_routes()]

    app.DagsterWebserver = Webserver  # type: ignore[misc]
