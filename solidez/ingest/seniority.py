"""Keeps a correction in force when the file that it corrects repeats its old figures.

A history that gains a month outranks every earlier file, but only the figures that it changed are
new. So where two files disagree, each counts as its earliest version with the figures in dispute.
"""

from collections.abc import Collection

from solidez.ingest.derived import is_derived
from solidez.ingest.periods import among
from solidez.store.sql import Connection, quoted
from solidez.tables.declaration import Column, SourceTable, Unit

_COLUMNS = "_key, _version, lower_rank, renewed, earlier, label"
_NONE = "SELECT 0::UBIGINT, 0, 0.0::DOUBLE, [''], [0], '' LIMIT 0"


def compared_columns(table: SourceTable) -> list[Column]:
    """Publishers spell an entity's name in several ways, and no figure depends on it.

    Where keys repeat, only the sums of money can be compared. A table that is all key compares
    its last column, which always agrees.
    """
    if table.key_repeats:
        return [column for column in table.columns if column.unit is Unit.PESOS]
    figures = [c for c in table.columns if c.name not in table.key and c.name != "name"]
    return figures or [table.columns[-1]]


def rank_for(column_name: str, derived: Collection[str]) -> str:
    """SQL for the rank of a cell in `overlap`.

    One that its file has changed gives way to no correction. A derived one ranks below every
    printed one of its priority.
    """
    rank = f"if(list_contains(_renewed, '{column_name}'), (_version::DOUBLE, _version), _rank)"
    if column_name in derived:
        return f"(_priority, NOT {is_derived(column_name, derived)}, {rank})"
    return rank


def find_repeats(connection: Connection, table: SourceTable, derived: Collection[str]) -> None:
    """Make `repeats`, with each row whose disputed figures are older than a file that it outranks.

    `lower_rank` is set if it gives way, `renewed` has the columns that did change, and `earlier`
    the versions that show all this.
    """
    ((possible,),) = connection.execute(
        "SELECT max(age) > 0 AND count(DISTINCT file) > 1 FROM versions"
    ).fetchall()
    connection.execute(
        f"CREATE OR REPLACE TEMP TABLE repeats ({_COLUMNS}) AS "
        + (_repeats(table, derived) if possible else _NONE)
    )


def _repeats(table: SourceTable, derived: Collection[str]) -> str:
    columns = compared_columns(table)
    total = "sum" if table.key_repeats else "any_value"
    names = [f'"{column.name}"' for column in columns]
    figures = ", ".join(f"{total}({name}) AS {name}" for name in names)
    pairs = list(zip(columns, names, strict=True))
    figures += ", any_value(_derived) AS _derived" if derived else ""

    def disputes(row: str, column: Column) -> str:
        """A printed figure is no correction of a derived one, nor the other way round."""
        unequal = f'rival."{column.name}" <> {row}."{column.name}"'
        if column.name not in derived:
            return unequal
        own, rival = (is_derived(column.name, derived, each) for each in ("own", "rival"))
        return f"{unequal} AND {own} = {rival}"

    differs = " OR ".join(disputes("own", column) for column in columns)
    disputed = " OR ".join(disputes("past", column) for column in columns)
    unchanged = " AND ".join(
        f"(({disputes('past', column)}) IS NOT TRUE OR {_same(column, name)})"
        for column, name in pairs
    )
    renewed = ", ".join(f"if({_same(column, name)}, '', '{column.name}')" for column, name in pairs)

    def rows(slots: str) -> str:
        return f"""SELECT * FROM (
            SELECT hash({quoted(table.key)}) AS _key, _version, any_value(_month) AS _month,
                   {figures}
            FROM repeated {among(table, slots)} GROUP BY 1, 2
        ) JOIN versions USING (_version)"""

    return f"""WITH used AS ({rows("in_use")}), earlier AS ({rows("slots WHERE age > 0")}),
        seniors AS (
            SELECT own._key, own._version, rival._version AS rival, own._month,
                   min(past._version) AS since, arg_min([{renewed}], past._version) AS renewed
            FROM used own
            JOIN used rival ON rival._key = own._key AND rival.file <> own.file
            JOIN earlier past ON past._key = own._key AND past.file = own.file
            WHERE past.age > own.age AND ({differs}) AND ({disputed}) AND {unchanged}
            GROUP BY ALL
        )
        SELECT own._key, own._version,
               CASE WHEN own.since < least(other.since, own.rival) THEN own.rival - 0.5::DOUBLE END,
               own.renewed, [own.since, coalesce(other.since, own.since)],
               strftime(own._month, '%Y-%m')
        FROM seniors own LEFT JOIN seniors other
        ON other._key = own._key AND other._version = own.rival AND other.rival = own._version
        WHERE own.since < own.rival AND own.rival < own._version"""


def _same(column: Column, name: str) -> str:
    """A spreadsheet that saves a file again keeps fifteen digits of each number."""
    close = f" OR abs(past.{name} - own.{name}) <= 1e-13 * abs(own.{name})"
    return f"past.{name} IS NOT DISTINCT FROM own.{name}{close if column.type == 'DOUBLE' else ''}"
