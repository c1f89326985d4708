"""Figures that a reader computes, and that only approximate those that their publisher prints.

A parsed row lists such columns in `derived`, and `loaded` has that list as `_derived`. The merge
uses them only to fill gaps. Here they are compared with the printed ones, in the view `overlap`.
"""

from collections.abc import Collection, Sequence

from solidez.ingest.catalog import FileVersion
from solidez.ingest.findings import Finding, Severity
from solidez.store.sql import Connection, quoted
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import BALANCE_SHEETS

DERIVED = "derived"
"""The column of a parsed file. A file with no derived figure lacks it."""
EXPECTED_GAP = 0.25
"""How far one entity's derived figure may be from the printed one, and be no news."""
# Sound formulas miss the median bank by under 2%, and nine banks in ten by under 6%.
_GROSS_GAP = 0.08
_FEWEST = 3
# It includes rents. The analyses use only its sum with the other costs.
_ALWAYS_FAR = "depreciation"
_UNMARKED = ["interest_income", "interest_expense", "market_securities", "name"]


def from_accounts(table: SourceTable, versions: Sequence[FileVersion]) -> list[int]:
    """The ranks of the balance sheets that were read from CUIF accounts alone."""
    ranked = enumerate(versions if table == BALANCE_SHEETS else ())
    return [rank for rank, v in ranked if v.formats and all("CUIF" in each for each in v.formats)]


def marks(columns: Collection[str], of_accounts: Sequence[int]) -> str:
    """SQL for `_derived` in parsed files with those columns. Empty if no row can have any.

    Kept periods cannot be read again, and earlier releases stored them with no marks.
    """
    if DERIVED not in columns and not of_accounts:
        return ""
    stored = DERIVED if DERIVED in columns else "NULL"
    return f"coalesce({stored}, if(file_index IN {[-1, *of_accounts]}, {_UNMARKED}, []))"


def is_derived(column_name: str, derived: Collection[str], row: str = "") -> str:
    """SQL for whether a row's cell is derived. `derived` has the columns that are so in any row."""
    listed = f"{row}._derived" if row else "_derived"
    return f"list_contains({listed}, '{column_name}')" if column_name in derived else "false"


def compare_with_printed(
    connection: Connection, table: SourceTable, derived: Collection[str]
) -> None:
    """Make `pairs`: each derived figure beside each printed one of the same key and column."""
    key = quoted(table.key)
    names = quoted(c.name for c in table.columns if c.name in derived and c.type == "DOUBLE")
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE pairs AS
        WITH cells AS (
            UNPIVOT (SELECT {key}, _month, _version, _priority, _derived, {names} FROM overlap)
            ON {names} INTO NAME column_name VALUE figure
        )
        SELECT strftime(own._month, '%Y-%m') AS label, "{table.subject}" AS subject, column_name,
               own._version AS deriving, other._version AS printing,
               own.figure AS computed, other.figure AS printed,
               own._priority <= other._priority AS gives_way
        FROM cells own JOIN cells other USING ({key}, column_name)
        WHERE list_contains(own._derived, column_name)
            AND NOT list_contains(other._derived, column_name)"""
    )


def kept_as_printed(connection: Connection) -> dict[tuple[str, str, int, int], list[str]]:
    """The columns that gave way, by month, subject, printing version and deriving version."""
    rows = connection.execute(
        """SELECT label, subject, printing, deriving, list_sort(list(DISTINCT column_name))
        FROM pairs WHERE gives_way AND computed <> printed GROUP BY ALL"""
    ).fetchall()
    return {row[:4]: row[4] for row in rows}


def gross_gaps(
    connection: Connection, table: SourceTable, versions: Sequence[FileVersion]
) -> list[Finding]:
    """A warning for each month and column that is far off for most entities, as a wrong code is."""
    rows = connection.execute(
        f"""SELECT label, column_name, deriving, printing, count(*) AS compared,
            count(*) FILTER (abs(computed - printed) > {_GROSS_GAP} * abs(printed)) AS far
        FROM pairs WHERE (computed <> 0 OR printed <> 0) AND column_name <> '{_ALWAYS_FAR}'
        GROUP BY ALL HAVING far >= {_FEWEST} AND 2 * far > compared ORDER BY ALL"""
    ).fetchall()
    return [
        Finding(
            severity=Severity.WARNING,
            file=versions[deriving].file,
            rule="derived_agrees",
            reason=f"the {column} computed from its accounts is more than {_GROSS_GAP:.0%} from "
            f"the figure in {versions[printing].file} for {far} of {compared} entities",
            remedy="An account code is probably wrong, and affects every month with no printed "
            "figure. Correct the item under [accounts] in solidez.toml.",
            source=table.name,
            month=label,
            column_name=column,
        )
        for label, column, deriving, printing, compared, far in rows
    ]
