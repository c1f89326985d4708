"""Writes the data dictionary and the page on settings. Run it with `make docs`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from assets.groups import STEPS
from solidez.settings.guide import settings_blocks
from solidez.tables.declaration import NOTE, STATUS, Column, Table
from solidez.tables.records import RECORD_TABLES
from solidez.tables.sources import SOURCE_TABLES
from solidez.tables.status import Status

DOCS = Path(__file__).parent

_GENERATED = "<!-- Written by `make docs` from {}. Make changes there. -->"

_DICTIONARY = """# Data dictionary

This page describes the tables of `warehouse.duckdb`. Amounts are in current pesos, unless the
column gives another unit. Ratios are fractions, so 0.09 means 9%. A month is stored as the date of
its first day. A column that is marked *optional* may be NULL in any row. Every result table also
has the columns `status` and `note`, which [Statuses](#statuses) explains."""

_SETTINGS = """# Settings

This page lists every key of `solidez.toml`. Without that file, Solidez uses the defaults. An
unknown key is an error. `solidez init` writes a file in which every key is a comment.

Write the top-level keys before the first heading. You may repeat a heading that has double
brackets. Where a heading has `NAME`, replace it with a name that you choose."""

_STATUSES = {
    Status.OK: "The figures were computed. `note` may still contain a warning.",
    Status.MISSING_INPUT: "A series, column or record that the figure needs is missing.",
    Status.TOO_LITTLE_HISTORY: "The sample is shorter than the method's minimum.",
    Status.NOT_CONVERGED: "The estimation or the search found no solution.",
    Status.EXPLOSIVE: "The fitted model is not stationary.",
    Status.CONSTANT_SERIES: "A series does not vary, or the regressors are collinear.",
    Status.INCOMPLETE: "The data covers too little of the system, or of the period.",
    Status.PRICE_COLLAPSE: "The share has already lost most of its value.",
    Status.STOPPED_TRADING: "The share or the index has no recent price.",
    Status.NO_CRISIS_PATH: "Too few simulated paths contain a crisis.",
    Status.EMPTY_COHORT: "None of the loans that were performing 12 months before remains.",
    Status.ZERO_BALANCE: "The denominator of the figure is zero.",
    Status.NO_SHARES: "The number of shares is not known for that month.",
    Status.NO_BALANCE_SHEET: "The bank has no balance sheet for that month.",
    Status.INFEASIBLE: "The figure has no meaning, or no solution, for these inputs.",
    Status.ZERO_RATIO: "The past-due ratio is 0 or 1, so it has no logit.",
    Status.GAP: "The series has too few months after its latest gap.",
    Status.TOO_FEW_DEFAULTS: "Too few resamples contain a default to give a value at risk.",
    Status.ERRATIC: "The series moves so much that its band would be too wide to be useful.",
    Status.NOT_REACHED: "The bank stays above the minimum at every multiple that was tried.",
    Status.REORGANISED: "After a reorganisation, the figure would not measure the same thing.",
    Status.WRONG_SIGN: "The fit moves the result against the direction of the shock.",
    Status.CALM_SAMPLE: "The sample has no crisis in arrears, so it cannot show what a shock does.",
}


def dictionary() -> str:
    """The text of the data dictionary: every declared table, by group, and then the statuses."""
    groups: dict[str, list[Table]] = {"Sources": list(SOURCE_TABLES)}
    for step in STEPS:
        for table in step.writes:
            groups.setdefault(f"Results of {step.group}", []).append(table)
    groups["Records"] = list(RECORD_TABLES)
    index = [
        (title, ", ".join(f"[`{table.name}`](#{table.name})" for table in tables))
        for title, tables in groups.items()
    ]
    parts = [_GENERATED.format("solidez/tables"), _DICTIONARY, _grid(("Group", "Tables"), index)]
    for title, tables in groups.items():
        parts += [f"## {title}", *map(_table, tables)]
    statuses = [(f"`{status}`", _STATUSES[status]) for status in Status]
    parts += [
        "## Statuses",
        "`status` says why a row's figures are NULL, and `note` gives the details.",
        _grid(("Status", "Meaning"), statuses),
    ]
    return "\n\n".join(parts) + "\n"


def settings() -> str:
    """The text of the page on settings: every key, under its heading in `solidez.toml`."""
    parts = [_GENERATED.format("the settings' declarations"), _SETTINGS]
    for block in settings_blocks():
        parts += [f"## `{block.heading}`", block.meaning] if block.heading else ["## Top level"]
        keys = [(f"`{k.name}`", k.default and f"`{k.default}`", k.meaning) for k in block.keys]
        if keys:
            parts.append(_grid(("Key", "Default", "Meaning"), keys))
    return "\n\n".join(parts) + "\n"


PAGES = {"dictionary.md": dictionary, "settings.md": settings}


def _table(table: Table) -> str:
    about = f"{table.description} Key: {_codes(table.key)}."
    if table.confidential:
        about += " **Confidential:** it is kept only in `store/`, and never in the warehouse."
    columns = [_column(column) for column in table.columns if column not in (STATUS, NOTE)]
    grid = _grid(("Column", "Type", "Unit", "Meaning"), columns)
    return f"### {table.name}\n\n{about}\n\n{grid}"


def _column(column: Column) -> tuple[str, ...]:
    kind = column.type if column.required else f"{column.type}, optional"
    allowed = f" One of {_codes(column.allowed)}." if column.allowed else ""
    return f"`{column.name}`", kind, column.unit, column.description + allowed


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _grid(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), encoding="utf-8", newline="\n")
