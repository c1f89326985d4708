"""Decides which rows of which file versions make up a source table.

The unit of acceptance is one version's rows for one subject and month. A unit that fails is left
out, and the same file's last good version of it is used instead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from solidez.ingest.catalog import Catalog, FileVersion
from solidez.ingest.credits import credit_tables
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.merge import disagreements, merge, offer, offered_units
from solidez.ingest.precedence import claims
from solidez.store.sql import Connection
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import LOANS

Unit = tuple[int, str, str]
"""A version's rank, a month and a subject."""

Stage = Literal["offered", "merged"]

Validator = Callable[[Connection, SourceTable, Stage], list[tuple[int, Finding]]]
"""Checks the view that the stage names. Gives each finding with its version's rank."""


@dataclass(frozen=True)
class Reconciled:
    """The outcome. The rows to store are in the connection's view `accepted`."""

    findings: list[Finding]
    files: dict[str, dict[str, str]]
    """For each month, the SHA-256 of the files that gave it rows."""


def reconcile(
    store: Store,
    catalog: Catalog,
    table: SourceTable,
    versions: Sequence[FileVersion],
    month: pd.Timestamp | None,
    validate: Validator,
) -> Reconciled:
    """Validate and merge the versions, which come weakest first, for one month or for all."""
    connection = store.connection
    newer = _newer_versions(catalog, versions)
    priorities = pd.DataFrame({"priority": [version.priority for version in versions]})
    connection.register("versions", priorities.reset_index(names="_version"))
    credits = credit_tables(versions, month, [not later for later in newer])
    offer(store, table, [catalog.rows_file(v.id, table.name) for v in versions], month, credits)
    units = offered_units(connection, table)
    faults = validate(connection, table, "offered") + [
        (rank, finding)
        for rank, version in enumerate(versions)
        for finding in version.held_back
        if finding.source == table.name
    ]
    while True:
        failed = {(rank, f.month, f.subject) for rank, f in faults if f.severity is Severity.ERROR}
        in_use = [
            unit
            for unit in units
            if unit not in failed and all((rank, *unit[1:]) in failed for rank in newer[unit[0]])
        ]
        merge(connection, table, in_use)
        of_merged = validate(connection, table, "merged")
        # Rows that are valid separately can break a rule together. The newest is then rejected.
        errors = [fault for fault in of_merged if fault[1].severity is Severity.ERROR]
        if not errors:
            break
        faults += errors
    complete = " AND ".join(f'"{c.name}" IS NOT NULL' for c in table.columns if c.required)
    # An overpaid loan owes nothing.
    stored = "* REPLACE (greatest(balance, 0) AS balance)" if table == LOANS else "*"
    connection.execute(
        f"CREATE OR REPLACE TEMP VIEW accepted AS SELECT {stored} FROM merged WHERE {complete}"
    )
    current = [(rank, finding) for rank, finding in faults if not newer[rank]]
    findings = [
        f.model_copy(update={"file": versions[rank].file}) for rank, f in current + of_merged
    ]
    files: dict[str, dict[str, str]] = {}
    behind = {unit[:2] for unit in in_use} | {(c, unit[1]) for c in credits for unit in in_use}
    for rank, label in sorted(behind):
        version = versions[rank]
        name = f"{version.file} (earlier version)" if newer[rank] else version.file
        files.setdefault(label, {})[name] = version.sha256
    findings += _disagreements(connection, catalog, table, versions)
    return Reconciled([finding.disclosable() for finding in findings], files)


def _newer_versions(catalog: Catalog, versions: Sequence[FileVersion]) -> list[list[int | None]]:
    """For each version, the ranks of the same file's later ones; None for one with no rows here."""
    ranks = {version.id: rank for rank, version in enumerate(versions)}
    chains = [[v.id for v in catalog.entries[version.file].versions] for version in versions]
    return [
        [ranks.get(later) for later in chain[: chain.index(version.id)]]
        for version, chain in zip(versions, chains, strict=True)
    ]


def _disagreements(
    connection: Connection, catalog: Catalog, table: SourceTable, versions: Sequence[FileVersion]
) -> list[Finding]:
    if len(versions) < 2 or (found := disagreements(connection, table)).empty:
        return []
    every = [version for entry in catalog.entries.values() for version in entry.versions]
    by_id = {claim.version.id: claim for claim in claims(every, table.name)}
    ranked = [by_id[version.id] for version in versions]
    return [
        Finding(
            severity=Severity.WARNING,
            file=versions[row.newer].file,
            rule="files_agree",
            reason=f"{versions[row.older].file} has "
            f"{'another value' if table.confidential else row.older_value}, and gives way to "
            f"{versions[row.newer].file}, {ranked[row.newer].reason_over(ranked[row.older])}",
            remedy="To choose the winner, give its file the higher `priority` in a [[files]] "
            "entry of solidez.toml.",
            source=table.name,
            month=row.month,
            subject=row.subject,
            place=row.newer_place,
            column_name=row.column_name,
            value=row.newer_value,
            rows=row.n,
        )
        for row in found.itertuples()
    ]
