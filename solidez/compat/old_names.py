"""Each name of release 0.1.0 that has changed, and what it is now."""

MODULES = {
    "solidez.code_digest": "solidez.core.code_digest",
    "solidez.cud_codes": "solidez.models.interbank.cud_codes",
    "solidez.digest": "solidez.core.digest",
    "solidez.entities": "solidez.core.entities",
    "solidez.errors": "solidez.core.errors",
    "solidez.ingest.ledger": "solidez.ingest.validation_log",
    "solidez.models.status": "solidez.tables.status",
    "solidez.months": "solidez.core.months",
    "solidez.opendata.settings": "solidez.settings.fetch",
    "solidez.operations": "solidez.settings.operations",
    "solidez.progress": "solidez.core.progress",
    "solidez.report.settings": "solidez.settings.report",
    "solidez.scaffold": "solidez.project.scaffold",
    "solidez.section": "solidez.core.settings_section",
    "solidez.settings_guide": "solidez.settings.guide",
    "solidez.shell": "solidez.core.shell",
    "solidez.sources.readers.series_scale": "solidez.compat.retired",
}
"""The present path of each module that has moved."""

NAMES = {
    "assets.sources": {"inbox_marks": "inbox_digests"},
    "assets.stored": {"shelf_of": "report_files_of"},
    "dagster_project.backlog": {"Request": "PlannedRun"},
    "dagster_project.runner": {"Outcome": "RunResults"},
    "resources.shown": {
        "mark_shown": "record_shown",
        "shown_marks": "shown_digests",
        "stored_marks": "stored_digests",
    },
    "solidez.core.settings_section": {"Section": "SettingsSection"},
    "solidez.demo.market": {"Listing": "ListedBank"},
    "solidez.ingest.catalog": {"Version": "FileVersion"},
    "solidez.ingest.validation_log": {"Ledger": "ValidationLog"},
    "solidez.models.contagion.kernels": {"Books": "BankArrays"},
    "solidez.models.net_capital.sample": {"Sample": "VarSample"},
    "solidez.models.riskmap.damage": {"Simulation": "SimulatedPaths"},
    "solidez.models.riskmap.equation": {"Sample": "RegressionSample"},
    "solidez.models.srisk.returns": {"Moves": "AdjustedReturns"},
    "solidez.opendata.client": {"Version": "DatasetVersion"},
    "solidez.opendata.fetch": {"Outcome": "FetchStatus"},
    "solidez.project": {
        "Settings": "solidez.settings:Settings",
        "load_settings": "solidez.settings:load_settings",
    },
    "solidez.report.editions": {"Shelf": "ReportFiles"},
    "solidez.report.section": {"Section": "ReportSection"},
    "solidez.sources.layout.containers": {"Kind": "FileKind"},
    "solidez.sources.readers.series_shapes": {
        "days_of": "solidez.sources.readers.series_candidate:days_of",
        "observations": "solidez.sources.readers.series_candidate:observations",
    },
    "solidez.sources.readers.sfc_records": {"distinct": "solidez.compat.retired:distinct"},
    "solidez.sources.request": {"Request": "ReadRequest"},
}
"""By present module, each old name's new one: a name in that module, or `module:name`."""

ATTRIBUTES = {
    "solidez.ingest.publish": {"Publisher.ledger": "log"},
    "solidez.report.editions": {"ReportFiles.seal": "fingerprint_file"},
}
"""By present module, each old attribute of a class, and its new name."""

ARGUMENTS = {
    "dagster_project.backlog": {
        "report_backlog.shelf": "reports",
        "report_inputs.shelf": "reports",
    },
    "dagster_project.terminal.summary": {"print_reports.shelf": "reports"},
    "resources.shown": {"record_shown.marks": "digests"},
    "solidez.report.publish": {"publish_report.shelf": "reports"},
}
"""By present module, each old keyword of a function, and its new name."""
