"""What the Dagster UI shows of each monthly asset, and what the store says that it should."""

import re

import pandas as pd

from assets.groups import STEPS
from checks.freshness import OCCASIONAL
from solidez.tables.sources import SOURCE_TABLES
from tests.command import solidez
from tests.servers import graphql

SOURCES = [table.name for table in SOURCE_TABLES if table not in OCCASIONAL]
RESULTS = [*(step.name for step in STEPS), "report"]
MONTHLY_CHECKS = dict.fromkeys(SOURCES, "great_expectations") | {
    "interbank_exposures": "reconciles",
    "macroprudential_capital": "converged",
    "stress_test": "adds_up",
}
_VIEW = """query($keys: [AssetKeyInput!]!) { assetNodes(assetKeys: $keys) {
  assetKey { path } partitionKeys staleStatusByPartition
  latestMaterializationByPartition { partition description }
  assetPartitionStatuses { ... on TimePartitionStatuses { ranges { startKey endKey status } } }
  assetChecksOrError { ... on AssetChecks { checks {
    name executionForLatestMaterialization { status }
    partitionStatuses {
      ... on AssetCheckTimePartitionStatuses { ranges { startKey endKey status } } }
  } } }
} }"""


def span(first, last=None):
    return list(pd.period_range(first, last or first, freq="M").strftime("%Y-%m"))


def _by_month(statuses):
    return {m: r["status"] for r in statuses["ranges"] for m in span(r["startKey"], r["endKey"])}


def shown(url):
    """By asset: each month's colour, sync status and check, its empty months, and `up_to_date`."""
    view = {"months": {}, "empty": {}, "sync": {}, "checks": {}, "up_to_date": {}}
    keys = [{"path": [name]} for name in SOURCES + RESULTS]
    for node in graphql(url, _VIEW, keys=keys)["assetNodes"]:
        (asset,) = node["assetKey"]["path"]
        view["months"][asset] = _by_month(node["assetPartitionStatuses"])
        made = filter(None, node["latestMaterializationByPartition"])
        view["empty"][asset] = {m["partition"] for m in made if "No data" in str(m["description"])}
        sync = zip(node["partitionKeys"], node["staleStatusByPartition"], strict=True)
        view["sync"][asset] = {month: status for month, status in sync if status != "MISSING"}
        for check in node["assetChecksOrError"]["checks"]:
            if check["name"] == "up_to_date":
                latest = check["executionForLatestMaterialization"]
                view["up_to_date"][asset] = latest and latest["status"]
            elif check["name"] == MONTHLY_CHECKS.get(asset):
                results = _by_month(check["partitionStatuses"]).items()
                view["checks"][asset] = {m: s for m, s in results if s != "SKIPPED"}
    return view


def with_data(view, asset):
    return sorted(view["months"][asset].keys() - view["empty"][asset])


def status_of(folder):
    """Each result's months and their states, read from what `solidez status` prints."""
    states = {name: {} for name in RESULTS}
    for line in solidez("status", folder).stdout.splitlines():
        found = re.match(r"\s*(\S+)\s+(.*?)\s*(done|out of date|not run yet)\s*$", line)
        if found and found[1].startswith("reports/"):
            states["report"][found[1][8:15]] = found[3]
        elif found:
            for part in found[2].split(", "):
                states[found[1]] |= dict.fromkeys(span(*part.split(" to ")), found[3])
    return states


def expected(folder, first_month, failing, recorded):
    """The view that the store's files and `solidez status` call for.

    `failing` has the months of each asset whose check the test has made fail. `recorded` has those
    that runs have materialized, which Dagster never forgets.
    """
    states = status_of(folder)
    stored = {"report": {path.stem for path in folder.glob("reports/????-??.html")}}
    tables = {name: name for name in SOURCES} | {s.name: s.writes[0].name for s in STEPS}
    for asset, table in tables.items():
        stored[asset] = {max(p.stem, first_month) for p in folder.glob(f"store/{table}/*.parquet")}
    reached = span(first_month, max(month for name in SOURCES for month in stored[name]))
    months = {
        asset: {*stored[asset], *recorded[asset], *(set(reached) - set(states.get(asset, ())))}
        for asset in stored
    }
    return {
        "months": {asset: dict.fromkeys(months[asset], "MATERIALIZED") for asset in stored},
        "empty": {asset: months[asset] - stored[asset] for asset in stored},
        "sync": {
            asset: {
                m: "FRESH" if states.get(asset, {}).get(m, "done") == "done" else "STALE"
                for m in months[asset]
            }
            for asset in stored
        },
        "checks": {
            asset: dict.fromkeys(stored[asset], "SUCCEEDED")
            | dict.fromkeys(failing.get(asset, ()), "FAILED")
            for asset in MONTHLY_CHECKS
        },
        "up_to_date": {
            asset: "SUCCEEDED" if set(months.values()) <= _fine(asset) else "FAILED"
            for asset, months in states.items()
        },
    }


def _fine(asset):
    on_request = any(step.on_request for step in STEPS if step.name == asset)
    return {"done", "not run yet"} if on_request else {"done"}
