"""Keeps a correction in force when the file that it corrects repeats its old figures.

A history that gains a month outranks every earlier file, but only the figures that it changed are
new. So a row gives way to another file's if an earlier version gave way with the same figures.
"""

from solidez.ingest.periods import among
from solidez.store.sql import Connection, quoted
from solidez.tables.declaration import Column, SourceTable, Unit

_NONE = "SELECT 0::UBIGINT, 0, 0.0::DOUBLE, 0, '' LIMIT 0"


def compared_columns(table: SourceTable) -> list[Column]:
    """Publishers spell an entity's name in several ways, and no figure depends on it."""
    return [c for c in table.columns if c.name not in table.key and c.name != "name"]


def find_repeats(connection: Connection, table: SourceTable) -> None:
    """Make `gives_way`: each such row, its lower rank, and the earlier version that shows it."""
    ((possible,),) = connection.execute(
        "SELECT max(age) > 0 AND count(DISTINCT file) > 1 FROM versions"
    ).fetchall()
    connection.execute(
        "CREATE OR REPLACE TEMP TABLE gives_way (_key, _version, _rank, earlier, label) AS "
        + (_repeats(table) if possible else _NONE)
    )


def _repeats(table: SourceTable) -> str:
    columns = compared_columns(table)
    if table.key_repeats:
        columns = [column for column in columns if column.unit is Unit.PESOS]
    total = "sum" if table.key_repeats else "any_value"
    names = [f'"{column.name}"' for column in columns]
    figures = ", ".join(f"{total}({name}) AS {name}" for name in names)
    differs = " OR ".join(f"rival.{name} <> own.{name}" for name in names)
    unchanged = " AND ".join(
        f"(rival.{name} IS NULL OR {_same(column, f'past.{name}', f'own.{name}')})"
        for column, name in zip(columns, names, strict=True)
    )

    def rows(slots: str) -> str:
        return f"""SELECT * FROM (
            SELECT hash({quoted(table.key)}) AS _key, _version, any_value(_month) AS _month,
                   {figures}
            FROM repeated {among(table, slots)} GROUP BY 1, 2
        ) JOIN versions USING (_version)"""

    return f"""WITH used AS ({rows("in_use")}), earlier AS ({rows("slots WHERE age > 0")})
        SELECT own._key, own._version, rival._version - 0.5::DOUBLE, past._version,
               strftime(own._month, '%Y-%m')
        FROM used own
        JOIN used rival ON rival._key = own._key AND rival.file <> own.file
        JOIN earlier past ON past._key = own._key AND past.file = own.file AND past.age > own.age
        WHERE past._version < rival._version AND rival._version < own._version
          AND ({differs}) AND {unchanged}"""


def _same(column: Column, one: str, other: str) -> str:
    """A spreadsheet that saves a file again keeps fifteen digits of each number."""
    close = f" OR abs({one} - {other}) <= 1e-13 * abs({other})" if column.type == "DOUBLE" else ""
    return f"{one} IS NOT DISTINCT FROM {other}{close}"
