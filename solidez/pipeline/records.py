"""What goes into the warehouse: the stored months, and the records about them."""

import json
from pathlib import Path

import pandas as pd

from solidez.ingest.catalog import Catalog
from solidez.ingest.causes import by_cause
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.validation_log import all_findings
from solidez.pipeline.plan import Plan, State
from solidez.project import Project
from solidez.store.format import FORMAT_VERSION
from solidez.store.warehouse import Warehouse
from solidez.tables.declaration import Table
from solidez.tables.records import ABOUT, INPUT_FILES, PROVENANCE, REJECTIONS, WARNINGS
from solidez.tables.sources import SOURCE_TABLES
from solidez.version import __version__


def warehouse_of(project: Project, plan: Plan) -> Warehouse:
    """What the project's warehouse should hold now."""
    months, frames = _published_months(plan), _record_frames(plan)
    return Warehouse(project.warehouse, plan.store, months, frames, damaged_files(plan))


def damaged_files(plan: Plan) -> list[Path]:
    """The damaged months of the sources, and of the results that are kept current."""
    store = plan.store
    return [store.path(t, month) for t in SOURCE_TABLES for month in sorted(store.damaged(t))] + [
        store.path(table, month)
        for step in plan.steps
        for table in step.writes
        for month in sorted(store.damaged(table).intersection(plan.months(step)))
    ]


def _published_months(plan: Plan) -> dict[Table, list[pd.Timestamp]]:
    """The stored months to show. Results before the first month are no longer kept current."""
    receipts = plan.store.receipts
    sources: dict[Table, list[pd.Timestamp]] = {t: list(receipts(t)) for t in SOURCE_TABLES}
    return sources | {
        table: [month for month in plan.months(step) if month in receipts(table)]
        for step in plan.steps
        for table in step.writes
    }


def finding_frames(catalog: Catalog) -> dict[Table, pd.DataFrame]:
    """The rows of `rejections` and `warnings`."""
    findings = all_findings(catalog)
    return {
        REJECTIONS: _findings([f for f in findings if f.severity is Severity.ERROR]),
        WARNINGS: _findings([f for cause in by_cause(findings) for f in cause.warnings]),
    }


def _record_frames(plan: Plan) -> dict[Table, pd.DataFrame]:
    """The rows of each record table."""
    catalog = Catalog(plan.store.folder)
    about = {
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "synthetic": plan.settings.synthetic,
    }
    return finding_frames(catalog) | {
        INPUT_FILES: input_files(catalog),
        PROVENANCE: _provenance(plan),
        ABOUT: pd.DataFrame([about]),
    }


def _findings(findings: list[Finding]) -> pd.DataFrame:
    rows = [{key: value or None for key, value in finding} for finding in findings]
    frame = pd.DataFrame(rows, columns=REJECTIONS.names)
    return frame.assign(month=pd.to_datetime(frame["month"], format="%Y-%m"))


def input_files(catalog: Catalog) -> pd.DataFrame:
    """The inbox's files, and what each was recognised as."""
    rows = []
    for name, entry in catalog.entries.items():
        row = {"file": name, "sha256": entry.sha256, "readable": not entry.error}
        if not entry.error:
            row |= {"format": "; ".join(entry.versions[0].formats), "rows": entry.versions[0].rows}
        rows.append(row)
    return pd.DataFrame(rows, columns=INPUT_FILES.names)


def _provenance(plan: Plan) -> pd.DataFrame:
    rows = []
    for table, months in _published_months(plan).items():
        step = plan.producers.get(table)
        for month in months:
            receipt = plan.store.receipts(table)[month]
            rows.append(
                {
                    "table_name": table.name,
                    "month": month,
                    "rows": receipt.rows,
                    "up_to_date": step is None or plan.state(step, month) is State.DONE,
                    "input_hashes": json.dumps(receipt.origin.files, sort_keys=True),
                    "settings": json.dumps(receipt.origin.settings, sort_keys=True),
                    "version": receipt.origin.version,
                }
            )
    return pd.DataFrame(rows, columns=PROVENANCE.names)
