"""How each version of the Socrata Open Data API is asked for a count and for a page."""

from dataclasses import dataclass
from math import gcd
from typing import Any

import httpx

COUNT = "count(*) AS row_count, max(:updated_at) AS last_update"
WITH_SYSTEM_FIELDS, OWN_FIELDS = ":*, *", "*"


@dataclass(frozen=True)
class Query:
    """A SoQL query on a data set. Only an explicit order is stable from page to page."""

    identifier: str
    select: str
    where: str
    offset: int = 0
    limit: int | None = None
    """The size of a page, or None for an answer that needs no paging."""


@dataclass(frozen=True)
class Call:
    """An HTTP request: a POST if it has a body, and otherwise a GET."""

    url: httpx.URL
    body: dict[str, Any] | None = None


def soda2(base_url: str, query: Query) -> Call:
    """Version 2.1, with each clause as a parameter (dev.socrata.com/docs/paging)."""
    parameters = {} if query.select == OWN_FIELDS else {"$select": query.select}
    parameters["$where"] = query.where
    if query.limit:
        parameters |= {"$order": ":id", "$limit": str(query.limit), "$offset": str(query.offset)}
    return Call(httpx.URL(f"{base_url}/resource/{query.identifier}.csv", params=parameters))


def soda3(base_url: str, query: Query) -> Call:
    """Version 3 (dev.socrata.com/docs/queries). `/export` has no pages, so this is `/query`."""
    body: dict[str, Any] = {
        "query": f"SELECT {query.select} WHERE {query.where}",
        "includeSystem": True,
        "includeSynthetic": False,
    }
    if query.limit:
        # Pages are numbered, so their size must divide the offset.
        size = gcd(query.offset, query.limit)
        body["query"] += " ORDER BY :id"
        body["page"] = {"pageNumber": query.offset // size + 1, "pageSize": size}
    return Call(httpx.URL(f"{base_url}/api/v3/views/{query.identifier}/query.csv"), body)
