"""The warehouse's tables that describe the input files, validation and the origin of results."""

from solidez.tables.declaration import MONTH, Table, count, day, flag, text

_FILE = text("file", "The file's path in the inbox.")
_FINDING = (
    _FILE,
    text("reason", "What is wrong."),
    text("remedy", "What to do about it.", required=False),
    text("rule", "The validation rule that the data breaks."),
    text("source", "The source table. NULL if the whole file is unreadable.", required=False),
    day("month", "The month of the rows that have the problem.", required=False),
    text("subject", "The bank, ticker or series. NULL for loans and payments.", required=False),
    text("place", "The sheet, row or line of the first failing row.", required=False),
    text("column_name", "The column that has the problem.", required=False),
    text("value", "The value found. NULL for loans and payments.", required=False),
    count("rows", "How many rows of that subject and month break the rule."),
)
_FINDING_KEY = ("file", "source", "month", "subject", "rule", "column_name", "place")

REJECTIONS = Table(
    "rejections",
    "Files that cannot be read, and rows that validation rejects.",
    _FINDING_KEY,
    _FINDING,
)

WARNINGS = Table(
    "warnings", "Data that was accepted, but that you should check.", _FINDING_KEY, _FINDING
)

INPUT_FILES = Table(
    "input_files",
    "The files in the inbox.",
    ("file",),
    (
        _FILE,
        text("sha256", "The SHA-256 hash of the file's content."),
        text("format", "The format that Solidez recognised.", required=False),
        count("rows", "The number of rows read, before validation.", required=False),
        flag("readable", "False if the whole file was rejected."),
    ),
)

PROVENANCE = Table(
    "provenance",
    "The files, settings and release that produced each stored month of each table.",
    ("table_name", "month"),
    (
        text("table_name", "The table."),
        MONTH,
        count("rows", "The number of rows that the table has in that month."),
        flag("up_to_date", "False if the inputs, settings or code changed after it was stored."),
        text("input_hashes", "The SHA-256 hash of each inbox file that was used, as JSON."),
        text("settings", "The settings that affect the rows, as JSON."),
        text("version", "The release of Solidez that wrote the rows."),
    ),
)

ABOUT = Table(
    "about",
    "One row that describes the whole warehouse.",
    ("version",),
    (
        text("version", "The release of Solidez that built the warehouse."),
        count("format_version", "The store's format version."),
        flag("synthetic", "True if the data is invented, as in the demo."),
    ),
)

RECORD_TABLES = (REJECTIONS, WARNINGS, INPUT_FILES, PROVENANCE, ABOUT)
