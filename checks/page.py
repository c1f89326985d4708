"""The validation page: one HTML file that opens with no network."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from checks.suites import rules_for
from solidez.core.months import describe_months
from solidez.ingest.catalog import Catalog
from solidez.ingest.causes import by_cause
from solidez.ingest.findings import Severity
from solidez.ingest.journal import read_changes
from solidez.ingest.validation_log import ValidationLog, all_findings
from solidez.settings import Settings
from solidez.store.store import Store
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import SOURCE_TABLES


def validation_page(store: Store, catalog: Catalog, settings: Settings) -> str:
    """What was rejected, what should be reviewed, and what each source was checked for."""
    findings = all_findings(catalog)
    templates = Environment(
        loader=PackageLoader("checks"), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("validation.html").render(
        synthetic=settings.synthetic,
        rejections=[finding for finding in findings if finding.severity is Severity.ERROR],
        warnings=[finding for finding in findings if finding.severity is Severity.WARNING],
        changes=read_changes(store.folder),
        causes=by_cause(findings),
        sources=[_source(store, catalog, table, settings) for table in SOURCE_TABLES],
        files=catalog.entries,
    )


def _source(
    store: Store, catalog: Catalog, table: SourceTable, settings: Settings
) -> dict[str, object]:
    receipts = store.receipts(table)
    severities = [finding.severity for finding in ValidationLog.load(catalog, table).findings]
    return {
        "name": table.name,
        "rows": sum(receipt.rows for receipt in receipts.values()),
        "months": describe_months(list(receipts)),
        "errors": severities.count(Severity.ERROR),
        "warnings": severities.count(Severity.WARNING),
        "rules": list(dict.fromkeys(rule.name for rule in rules_for(table, settings))),
    }
