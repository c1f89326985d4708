"""The warehouse's tables about the inputs and the results themselves."""

from solidez.tables.declaration import MONTH, Table, count, day, flag, text

_FILE = text("file", "The file's path in the inbox.")
_FINDING = (
    _FILE,
    text("reason", "What is wrong."),
    text("remedy", "What to do about it.", required=False),
    text("rule", "The rule that it breaks."),
    text("source", "The source table, unless the whole file is unreadable.", required=False),
    day("month", "The month concerned.", required=False),
    text("subject", "The bank, ticker or series; NULL for loans and payments.", required=False),
    text("place", "The sheet, row or line of the first failing row.", required=False),
    text("column_name", "The column.", required=False),
    text("value", "The value found; NULL for loans and payments.", required=False),
    count("rows", "How many rows of that subject and month break the rule."),
)
_FINDING_KEY = ("file", "source", "month", "subject", "rule", "column_name", "place")

REJECTIONS = Table(
    "rejections",
    "Files that cannot be read, and rows that validation holds back.",
    _FINDING_KEY,
    _FINDING,
)

WARNINGS = Table("warnings", "Data that was taken, but deserves a look.", _FINDING_KEY, _FINDING)

INPUT_FILES = Table(
    "input_files",
    "The files in the inbox.",
    ("file",),
    (
        _FILE,
        text("sha256", "The SHA-256 of its content."),
        text("format", "What it was recognised as.", required=False),
        count("rows", "The rows that it gave, before validation.", required=False),
        flag("readable", "False if it was rejected whole."),
    ),
)

PROVENANCE = Table(
    "provenance",
    "What each stored month of each table was made from.",
    ("table_name", "month"),
    (
        text("table_name", "The table."),
        MONTH,
        count("rows", "Its rows in that month."),
        flag("up_to_date", "False if inputs, settings or code have changed since."),
        text("input_hashes", "JSON: the SHA-256 of each inbox file behind the rows."),
        text("settings", "JSON: the settings that bear on the rows."),
        text("version", "The release of Solidez that wrote them."),
    ),
)

ABOUT = Table(
    "about",
    "One row on the warehouse as a whole.",
    ("version",),
    (
        text("version", "The release of Solidez that built it."),
        count("format_version", "The store's format version."),
        flag("synthetic", "True if the data is invented, as in the demo."),
    ),
)

RECORD_TABLES = (REJECTIONS, WARNINGS, INPUT_FILES, PROVENANCE, ABOUT)
