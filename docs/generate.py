"""Writes the manual's generated pages. Run it with `make docs`."""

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

The tables of `warehouse.duckdb`. Money is in pesos of the month unless a column says otherwise,
ratios are fractions, and a month is the date of its first day. A column marked *optional* may be
NULL in any row. Every result table also has `status` and `note`: see [Statuses](#statuses)."""

_SETTINGS = """# Settings

Every key of `solidez.toml`. The file may be absent, and an unknown key is an error. `solidez init`
writes one with every key commented out. Keys of the top level go before the first heading.
A heading in double brackets may be repeated, and `NAME` stands for a name of your own."""

_STATUSES = {
    Status.OK: "The figures are there. `note` may still hold a caution.",
    Status.MISSING_INPUT: "A series, column or record that the figure needs is absent.",
    Status.TOO_LITTLE_HISTORY: "The sample is shorter than the method's minimum.",
    Status.NOT_CONVERGED: "The estimation or the search found no solution.",
    Status.EXPLOSIVE: "The fitted model is not stationary.",
    Status.CONSTANT_SERIES: "A series does not vary, or the regressors are collinear.",
    Status.INCOMPLETE: "The data covers too little of the system, or of the period.",
    Status.PRICE_COLLAPSE: "The share has already lost most of its value.",
    Status.STOPPED_TRADING: "The share or the index has no recent price.",
    Status.NO_CRISIS_PATH: "Too few simulated paths hold a crisis.",
    Status.EMPTY_COHORT: "No performing loan of 12 months before remains.",
    Status.ZERO_BALANCE: "The amounts that the figure divides by are zero.",
    Status.NO_SHARES: "No count of shares is in force.",
    Status.NO_BALANCE_SHEET: "The month has no balance sheet of the bank.",
    Status.INFEASIBLE: "The figure has no meaning, or no solution, for these inputs.",
    Status.ZERO_RATIO: "The past-due ratio is 0 or 1, so it has no logit.",
    Status.GAP: "Too few months follow the series' latest gap.",
    Status.TOO_FEW_DEFAULTS: "Too few resamples hold a default to give a value at risk.",
    Status.ERRATIC: "The series moves so much that its band would be too wide to be useful.",
    Status.NOT_REACHED: "No multiple that the reverse test tried takes the bank to the minimum.",
}


def dictionary() -> str:
    """Every declared table, by group, and the statuses."""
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
        "`status` says why a row's figures are NULL, and `note` gives the particulars.",
        _grid(("Status", "Meaning"), statuses),
    ]
    return "\n\n".join(parts) + "\n"


def settings() -> str:
    """Every setting, under its heading in `solidez.toml`."""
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
        about += " **Confidential:** in `store/` only, never in the warehouse."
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
