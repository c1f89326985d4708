"""Which version of a file speaks for each period.

A new version replaces the periods that it covers, and the earlier ones keep the rest. Where its
rows are rejected, it replaces nothing. The work is done on slots: a version's rows for one subject
and one date. It reads the views `loaded` and `versions`, and leaves `slots` and `in_use`.
"""

from collections.abc import Collection, Sequence

import pyarrow as pa

from solidez.ingest.catalog import FileVersion
from solidez.store.sql import Connection, quoted
from solidez.tables import sources
from solidez.tables.declaration import SourceTable

Unit = tuple[int, str, str]
"""A version's rank, a month and a subject."""

# One ticker or series says nothing of another. A month of banks is a whole: if a corrected id left
# the old one in place, the system would count that bank twice.
_BY_SUBJECT = (sources.PRICES, sources.MACRO)
# Their rows hold from a date onwards, so a version covers all time from its first month.
_OPEN_ENDED = (
    sources.SHARES,
    sources.CORPORATE_ACTIONS,
    sources.REORGANISATIONS,
    sources.SCENARIOS,
    sources.STRESS_SCENARIOS,
)
_MOVED_DAYS = 92


def find_slots(connection: Connection, table: SourceTable, versions: Sequence[FileVersion]) -> None:
    """Make `slots`, and `covered`: each slot with each later version that would replace it."""
    held = [(rank, month) for rank, v in enumerate(versions) for month in v.months[table.name]]
    ranks, labels = zip(*held, strict=True)
    connection.register("months_held", pa.table({"_version": ranks, "label": labels}))
    whole = "true" if table.confidential else f'bool_or(NOT "partial" OR ({is_complete(table)}))'
    undated = quoted(name for name in table.names if name != table.time_column)
    content = f"sum(hash({undated}))" if table in _OPEN_ENDED else "0"
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE slots AS
        SELECT * FROM (
            SELECT _version, "{table.time_column}" AS day, "{table.subject}" AS subject,
                   strftime(any_value(_month), '%Y-%m') AS label, count(*) AS n,
                   {whole} AS whole, {content} AS content
            FROM loaded GROUP BY 1, 2, 3
        ) SEMI JOIN months_held USING (_version, label) JOIN versions USING (_version);
        CREATE OR REPLACE TEMP TABLE covered AS {_covered(table)}"""
    )


def _covered(table: SourceTable) -> str:
    pairs = """SELECT DISTINCT old._version, old.day, old.subject, old.label,
        new._version AS newer, new.label AS newer_label"""
    later = "new.file = old.file AND new.age < old.age AND (new.stands OR NOT old.stands)"
    if table in _OPEN_ENDED:
        # A split whose date is corrected must not count twice.
        moved = f"new.content = old.content AND abs(new.day - old.day) <= {_MOVED_DAYS}"
        return f"""{pairs} FROM slots old JOIN slots new ON {later}
            AND (new.label <= old.label OR {moved})"""
    scope = "subject" if table in _BY_SUBJECT else "''"
    # Solvency alone gives a few columns of a month, so it and a balance sheet complete each other.
    return f"""WITH scoped AS (
            SELECT *, {scope} AS scope, bool_or(whole) OVER (PARTITION BY _version, label) AS kind
            FROM slots
        ), spans AS (
            SELECT DISTINCT _version, file, age, stands, label, scope, kind,
                   min(day) OVER own AS since, max(day) OVER own AS until
            FROM scoped WINDOW own AS (PARTITION BY _version, scope)
        ) {pairs} FROM scoped old JOIN spans new ON {later} AND old.day BETWEEN since AND until
            AND new.label = old.label AND new.scope = old.scope AND new.kind = old.kind"""


def choose_slots(connection: Connection, failed: Collection[Unit]) -> None:
    """Make `standing`, the slots that nothing replaces, and `in_use`, those of them that are valid.

    In both, `kept` marks an earlier version's slot that is not there in place of a rejected one.
    """
    columns = pa.schema({"_version": pa.int32(), "label": pa.string(), "subject": pa.string()})
    units = [dict(zip(columns.names, unit, strict=True)) for unit in failed]
    connection.register("failed", pa.Table.from_pylist(units, columns))
    connection.execute(
        """CREATE OR REPLACE TEMP TABLE standing AS
        WITH valid AS (
            FROM slots ANTI JOIN failed USING (_version, label, subject)
        ), replaced AS (
            FROM covered c SEMI JOIN valid v ON v._version = c.newer AND v.label = c.newer_label
            ANTI JOIN failed f
            ON f._version = c.newer AND f.label = c.label AND f.subject = c.subject
        ), rejected AS (
            SELECT file, label, subject, min(age) AS rejected_age
            FROM failed JOIN versions USING (_version) WHERE stands GROUP BY ALL
        )
        SELECT slots.*, age > 0 AND rejected_age IS DISTINCT FROM 0 AS kept
        FROM slots ANTI JOIN replaced USING (_version, day, subject)
        LEFT JOIN rejected USING (file, label, subject)
        WHERE stands OR rejected_age < age;
        CREATE OR REPLACE TEMP TABLE in_use AS
        FROM standing ANTI JOIN failed USING (_version, label, subject)"""
    )


def kept_periods(connection: Connection) -> list[tuple[str, list[str], list[str], int]]:
    """Each file with kept rows: their months, their subjects and their number.

    Rows that a copy of that version also gives, under another name in the inbox, are left out.
    """
    return connection.execute(
        """SELECT file, list_sort(list(DISTINCT label)), list_sort(list(DISTINCT subject)), sum(n)
        FROM in_use ANTI JOIN (FROM in_use WHERE age = 0) USING (sha256, day, subject)
        WHERE kept GROUP BY file ORDER BY file"""
    ).fetchall()


def among(table: SourceTable, slots: str) -> str:
    """A join that leaves the rows of the slots in that table."""
    return f"""SEMI JOIN (SELECT _version AS of_version, day, subject FROM {slots}) s
        ON of_version = _version AND s.day = "{table.time_column}"
        AND s.subject = "{table.subject}" """


def not_in_use(table: SourceTable) -> str:
    """A join that leaves the rows whose subject and date no slot in use has."""
    return f'ANTI JOIN in_use ON day = "{table.time_column}" AND subject = "{table.subject}"'


def is_complete(table: SourceTable) -> str:
    """SQL for whether a row has every required value."""
    return " AND ".join(f'"{c.name}" IS NOT NULL' for c in table.columns if c.required)
