"""Decides which rows of which file versions make up a source table.

The unit of acceptance is one version's rows for one subject and month. A unit that fails is left
out, and the same file's last good version of it is used instead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from solidez.core.months import month_label
from solidez.ingest.catalog import ANY_MONTH, Catalog, FileVersion
from solidez.ingest.changes import describe_rows
from solidez.ingest.credits import credit_tables, credits_in_use
from solidez.ingest.derived import compare_with_printed, from_accounts, gross_gaps, kept_as_printed
from solidez.ingest.findings import KEPT, WHY_KEPT, Finding, Severity
from solidez.ingest.merge import disagreements, merge, offer
from solidez.ingest.periods import choose_slots, find_slots, is_complete, kept_periods
from solidez.ingest.precedence import claims
from solidez.store.sql import Connection
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import LOANS

_ABOUT = ("file", "sha256", "priority", "arrival", "trusted_until_ns")
_DROP = "If you do not want those rows, run `solidez run DIR --drop-kept FILE`."
_CHOOSE = (
    "To choose the winner, give its file the higher `priority` in a [[files]] entry of "
    "solidez.toml."
)
_RESTATED = (
    "If the month was restated, those figures are from before that. Download their file again, or "
    "give one file the higher `priority` in a [[files]] entry of solidez.toml."
)

Stage = Literal["offered", "merged"]

Validator = Callable[[Connection, SourceTable, Stage], list[tuple[int, Finding]]]
"""Checks the view that the stage names. Gives each finding with its version's rank."""


@dataclass(frozen=True)
class Reconciled:
    """The outcome. The rows to store are in the connection's view `accepted`."""

    findings: list[Finding]
    files: dict[str, dict[str, str]]
    """For each month, the SHA-256 of the files that gave it rows."""
    needed: set[tuple[int, str]]
    """Each version's rank with each month for which it is still needed."""
    derived: frozenset[str]
    """The columns that are derived in some row."""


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
    ages = [catalog.age(version) for version in versions]
    stands = [version.stands(age) for version, age in zip(versions, ages, strict=True)]
    about = pd.DataFrame({name: [getattr(v, name) for v in versions] for name in _ABOUT})
    about = about.assign(age=ages, stands=stands).reset_index(names="_version")
    connection.register("versions", about)
    credits = credit_tables(versions, month, ages)
    files = [catalog.rows_file(version.id, table.name) for version in versions]
    derived = offer(store, table, files, month, credits, from_accounts(table, versions))
    find_slots(connection, table, versions)
    faults = validate(connection, table, "offered") + [
        (rank, finding)
        for rank, version in enumerate(versions)
        for finding in version.held_back
        if finding.source == table.name
    ]
    together: list[tuple[int, Finding]] = []
    while True:
        broken = [(rank, f) for rank, f in faults + together if f.severity is Severity.ERROR]
        choose_slots(connection, {(rank, f.month, f.subject) for rank, f in broken})
        merge(connection, table, derived)
        of_merged = validate(connection, table, "merged")
        # Rows that are valid separately can break a rule together. The newest is then rejected.
        errors = [fault for fault in of_merged if fault[1].severity is Severity.ERROR]
        if not errors:
            break
        together += errors
    complete = is_complete(table)
    # An overpaid loan owes nothing.
    stored = "* REPLACE (greatest(balance, 0) AS balance)" if table == LOANS else "*"
    connection.execute(
        f"CREATE OR REPLACE TEMP VIEW accepted AS SELECT {stored} FROM merged WHERE {complete}"
    )
    told = [(rank, f) for rank, f in faults + together if not ages[rank]] + of_merged
    told += [(rank, _no_longer_fits(f)) for rank, f in together if ages[rank]]
    findings = [f.model_copy(update={"file": versions[rank].file}) for rank, f in told]
    findings += _disagreements(connection, catalog, table, versions, derived)
    findings += _kept(connection, table)
    described_by = credits_in_use(connection) if credits else set()
    behind = set(connection.execute("SELECT DISTINCT _version, label FROM in_use").fetchall())
    if month is not None and behind:
        behind |= {(r, month_label(month)) for r in credits if not ages[r] or r in described_by}
    needed = connection.execute(
        "SELECT _version, label FROM standing UNION SELECT unnest(earlier), label FROM repeats"
    ).fetchall()
    return Reconciled(
        [finding.disclosable() for finding in findings],
        _origins(versions, ages, behind),
        {*needed, *((rank, ANY_MONTH) for rank in described_by)},
        derived,
    )


def _origins(
    versions: Sequence[FileVersion], ages: Sequence[int], behind: set[tuple[int, str]]
) -> dict[str, dict[str, str]]:
    files: dict[str, dict[str, str]] = {}
    for rank, label in sorted(behind, key=lambda each: (ages[each[0]], each)):
        version, month = versions[rank], files.setdefault(label, {})
        name = f"{version.file} (earlier version)" if ages[rank] else version.file
        if name in month:
            name = f"{version.file} (earlier version {version.sha256[:8]})"
        month[name] = version.sha256
    return files


def _no_longer_fits(finding: Finding) -> Finding:
    """The user cannot correct an earlier version, so its fault must not fail every run."""
    return finding.model_copy(
        update={
            "severity": Severity.WARNING,
            "reason": f"rows of the file's earlier version are left out: {finding.reason}",
            "remedy": _DROP,
        }
    )


def _kept(connection: Connection, table: SourceTable) -> list[Finding]:
    return [
        Finding(
            severity=Severity.WARNING,
            file=file,
            rule=KEPT,
            reason=describe_rows(table, count, labels, subjects) + WHY_KEPT,
            remedy=_DROP,
            source=table.name,
            month=labels[-1],
            rows=count,
        )
        for file, labels, subjects, count in kept_periods(connection)
    ]


def _disagreements(
    connection: Connection,
    catalog: Catalog,
    table: SourceTable,
    versions: Sequence[FileVersion],
    derived: frozenset[str],
) -> list[Finding]:
    gaps, kept = [], {}
    if any(table.column(name).type == "DOUBLE" for name in derived):
        compare_with_printed(connection, table, derived)
        gaps, kept = gross_gaps(connection, table, versions), kept_as_printed(connection)
    if len(versions) < 2 or (found := disagreements(connection, table, derived)).empty:
        return gaps
    of_version = {id(claim.version): claim for claim in claims(catalog.versions, table.name)}
    ranked = [of_version[id(version)] for version in versions]
    return gaps + [
        Finding(
            severity=Severity.WARNING,
            file=versions[row.newer].file,
            rule="files_agree",
            reason=f"{versions[row.older].file} has "
            f"{'another value' if table.confidential else row.older_value}, and gives way to "
            f"{versions[row.newer].file}, {ranked[row.newer].reason_over(ranked[row.older])}"
            + (f". The row keeps the printed {', '.join(printed)}" if printed else ""),
            remedy=_RESTATED if printed else _CHOOSE,
            source=table.name,
            month=row.month,
            subject=row.subject,
            place=row.newer_place,
            column_name=row.column_name,
            value=row.newer_value,
            rows=row.n,
        )
        for row in found.itertuples()
        for printed in [kept.get((row.month, row.subject, row.older, row.newer))]
    ]
