"""What was last published to a source table, and what validation found on the way."""

from pathlib import Path

from pydantic import BaseModel, ValidationError

from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding
from solidez.store.atomic import write_text
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES


class Batch(BaseModel):
    """Months that are validated together."""

    fingerprint: str
    digests: dict[str, str]
    """The digest of each month that it stored."""
    findings: list[Finding]


class ValidationLog(BaseModel):
    """A source table's batches."""

    batches: dict[str, Batch] = {}

    @classmethod
    def load(cls, catalog: Catalog, table: SourceTable) -> "ValidationLog":
        """The table's log. Without one, the table is simply published again."""
        try:
            return cls.model_validate_json(_path(catalog, table).read_bytes())
        except (FileNotFoundError, ValidationError):
            return cls()

    def save(self, catalog: Catalog, table: SourceTable) -> None:
        write_text(_path(catalog, table), self.model_dump_json())

    @property
    def findings(self) -> list[Finding]:
        return [finding for batch in self.batches.values() for finding in batch.findings]


def all_findings(catalog: Catalog) -> list[Finding]:
    """Every rejection and warning that still applies."""
    logs = [ValidationLog.load(catalog, table) for table in SOURCE_TABLES]
    return catalog.findings() + [finding for log in logs for finding in log.findings]


def _path(catalog: Catalog, table: SourceTable) -> Path:
    return catalog.folder / "ledgers" / f"{table.name}.json"
