"""The web server's GraphQL API."""

from dataclasses import dataclass
from typing import Any

import httpx

from dagster_project.instance import LOCATION
from dagster_project.service.servers import HOST

_TIMEOUT_SECONDS = 180


@dataclass(frozen=True)
class Api:
    """Each call raises `httpx.HTTPError` if the web server does not answer."""

    port: int

    def is_loaded(self) -> bool:
        """Whether the definitions loaded without error."""
        found = self._ask(
            """query($name: String!) { workspaceLocationEntryOrError(name: $name) {
                ... on WorkspaceLocationEntry { locationOrLoadError { __typename } } } }""",
            name=LOCATION,
        )
        location = (found or {}).get("locationOrLoadError")
        return bool(location == {"__typename": "RepositoryLocation"})

    def reload(self) -> None:
        """Load the definitions again. Runs under way keep those that they have."""
        call = "reloadRepositoryLocation(repositoryLocationName: $name)"
        self._ask(f"mutation($name: String!) {{ {call} {{ __typename }} }}", name=LOCATION)

    def _ask(self, query: str, **variables: object) -> Any:
        answer = httpx.post(
            f"http://{HOST}:{self.port}/graphql",
            json={"query": query, "variables": variables},
            timeout=_TIMEOUT_SECONDS,
            trust_env=False,
            # There is no TLS on loopback, and loading the certificates is most of a call's cost.
            verify=False,
        )
        (found,) = answer.raise_for_status().json()["data"].values()
        return found
