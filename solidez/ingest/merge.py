"""The SQL that lays the files' rows side by side and merges them, column by column.

It leaves two views for validation to look at. `offered` has every version's rows, and `merged` one
row for each key. Both have the table's columns, `place`, and:

- `_row`, which identifies the row, and `_month`;
- `_version`, the rank of the file version, higher for the one that wins a conflict.

`offered` also has `partial`, `_conflict` (a column on which rows of one file with this key differ)
and, in balance sheets, `_fold`. `merged` has `_versions`, how many versions went into the row.
`overlap` has the rows in use whose key repeats, with their `_priority`. Their `_rank` is their
`_version`, unless they give way to a correction.
`versions` has each `_version` with its `file` and `priority`.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from solidez.ingest.credits import Credits
from solidez.ingest.derived import is_derived
from solidez.ingest.load import load
from solidez.ingest.periods import among
from solidez.ingest.scale import fold_from_trusted
from solidez.ingest.seniority import compared_columns, find_repeats, rank_for
from solidez.store.sql import Connection, quoted
from solidez.store.store import Store
from solidez.tables.declaration import Column, SourceTable, Unit
from solidez.tables.sources import BALANCE_SHEETS

# Publishers round money to millions of pesos, and indices to two decimals.
_ROUNDING_PESOS = 500_000
_ROUNDING_OTHER = 0.005
_ROUNDING_RELATIVE = 1e-4
_DISAGREEMENT = [
    *("subject", "older", "newer", "newer_place", "column_name"),
    *("older_value", "newer_value", "month", "n"),
]


def offer(
    store: Store,
    table: SourceTable,
    files: Sequence[Path],
    month: pd.Timestamp | None,
    credits: Mapping[int, Credits] | None = None,
    of_accounts: Sequence[int] = (),
) -> frozenset[str]:
    """Load the versions' rows, weakest version first, for one month or for all.

    It returns the columns that are derived in some row.
    """
    connection = store.connection
    derived = load(connection, table, files, month, credits, of_accounts)
    key = quoted(table.key)
    shared = "count(DISTINCT _version) OVER same" if table.key_repeats else "count(*) OVER same"
    # Few keys repeat, so the costly comparisons are made on those alone.
    connection.register(
        "suspects", pa.table({"hashed": _repeated_hashes(connection, table, files)})
    )
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE repeated AS
        SELECT loaded.* FROM loaded SEMI JOIN suspects ON hash({key}) = hashed
        WINDOW same AS (PARTITION BY {key}) QUALIFY {shared} > 1"""
    )
    # An archive may hold both a derived figure and the printed one.
    alike = {n: f"(PARTITION BY _version, {key}, {is_derived(n, derived)})" for n in derived}
    differs = " ".join(
        f"""WHEN min("{c.name}") OVER {same} <> max("{c.name}") OVER {same} THEN '{c.name}'"""
        for c in compared_columns(table)
        for same in [alike.get(c.name, "same")]
    )
    conflict = "NULL::VARCHAR" if table.key_repeats else f"CASE {differs} END"
    connection.register("folds", _folds(store) if table == BALANCE_SHEETS else _NO_FOLDS)
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE conflicts AS
        SELECT _row, {conflict} AS _conflict FROM repeated
        WINDOW same AS (PARTITION BY _version, {key});
        CREATE OR REPLACE TEMP VIEW offered AS
        FROM loaded LEFT JOIN conflicts USING (_row) LEFT JOIN folds USING (_row)"""
    )
    return derived


def _repeated_hashes(
    connection: Connection, table: SourceTable, files: Sequence[Path]
) -> np.ndarray:
    """Sorting the keys' hashes takes a fraction of the time and memory of grouping by the keys."""
    if table.key_repeats and len(files) == 1:
        return np.empty(0, np.uint64)
    query = f"SELECT hash({quoted(table.key)}) AS hashed FROM loaded"
    hashes = np.sort(connection.execute(query).fetchnumpy()["hashed"])
    return np.unique(hashes[1:][hashes[1:] == hashes[:-1]])


def merge(connection: Connection, table: SourceTable, derived: Collection[str]) -> None:
    """Merge the slots in use. For each column, the highest rank that has a value wins."""
    find_repeats(connection, table, derived)
    in_use = among(table, "in_use")
    key, columns = quoted(table.key), quoted(table.names)
    if table.key_repeats:
        winners = f"""SELECT {columns}, place, _row, _month, _version, 1 FROM overlap
            QUALIFY _rank = max(_rank) OVER (PARTITION BY {key})"""
    else:
        newest = ", ".join(
            f'"{name}"'
            if name in table.key
            else f'arg_max("{name}", ({rank_for(name, derived)}, _row))'
            for name in table.names
        )
        first = (f"arg_max({name}, (_rank, _row))" for name in ("place", "_row", "_month"))
        winners = f"""SELECT {newest}, {", ".join(first)}, arg_max(_version, _rank),
            count(DISTINCT _version) FROM overlap GROUP BY {key}"""
    connection.execute(
        f"""CREATE OR REPLACE TEMP VIEW overlap AS
        SELECT used.*, (coalesce(lower_rank, used._version), used._version) AS _rank,
               _renewed, priority AS _priority
        FROM (FROM repeated {in_use}) used JOIN versions USING (_version)
        LEFT JOIN (SELECT _key, _version, min(lower_rank) AS lower_rank,
                          arg_min(renewed, repeats.lower_rank) AS _renewed
                   FROM repeats GROUP BY ALL) g
        ON g._key = hash({key}) AND g._version = used._version;
        CREATE OR REPLACE TEMP VIEW merged AS
        SELECT {columns}, place, _row, _month, _version, 1 AS _versions
        FROM loaded ANTI JOIN repeated USING (_row) {in_use}
        UNION ALL {winners}"""
    )


def disagreements(
    connection: Connection, table: SourceTable, derived: Collection[str]
) -> pd.DataFrame:
    """Where an older version differs from the winner beyond rounding: one row a unit and pair.

    A derived figure is expected to differ from a printed one.
    """
    key = quoted(table.key)
    found = []
    for column in _unequal(connection, table, derived):
        value = f'{"sum" if table.key_repeats else "any_value"}("{column.name}")'
        found.append(
            f"""SELECT _month, subject, older, newer, newer_place, '{column.name}' AS column_name,
                       older_value::VARCHAR AS older_value, newer_value::VARCHAR AS newer_value
            FROM (
                SELECT _month, subject, _version AS older, held AS older_value,
                       computed = arg_max(computed, cell_rank) OVER same AS alike,
                       arg_max(_version, cell_rank) OVER same AS newer,
                       arg_max(held, cell_rank) OVER same AS newer_value,
                       arg_max(place, cell_rank) OVER same AS newer_place
                FROM (SELECT {key}, _month, "{table.subject}" AS subject, _version,
                             {rank_for(column.name, derived)} AS cell_rank,
                             {is_derived(column.name, derived)} AS computed,
                             {value} AS held, min(place) AS place
                      FROM overlap WHERE "{column.name}" IS NOT NULL GROUP BY ALL)
                WINDOW same AS (PARTITION BY {key})
            ) WHERE alike AND {beyond_rounding(column)}"""
        )
    if not found:
        return pd.DataFrame(columns=_DISAGREEMENT)
    return connection.execute(
        f"""SELECT * EXCLUDE (_month), strftime(_month, '%Y-%m') AS month, count(*) OVER unit AS n
        FROM ({" UNION ALL ".join(found)})
        WINDOW unit AS (PARTITION BY _month, subject, older, newer)
        QUALIFY row_number() OVER (unit ORDER BY column_name, newer_place) = 1
        ORDER BY month, subject, older, newer"""
    ).df()


def _unequal(connection: Connection, table: SourceTable, derived: Collection[str]) -> list[Column]:
    """The columns in which rows with one key may differ. Each costs a long query to compare."""
    if not connection.execute("SELECT 1 FROM overlap LIMIT 1").fetchall():
        return []
    columns = compared_columns(table)
    if table.key_repeats:
        return columns

    def unequal(name: str) -> str:
        kind = is_derived(name, derived)
        kinds = [f"FILTER ({kind})", f"FILTER (NOT {kind})"] if name in derived else [""]
        return " OR ".join(f'min("{name}") {rows} <> max("{name}") {rows}' for rows in kinds)

    tests = ", ".join(unequal(column.name) for column in columns)
    (differs,) = connection.execute(
        f"""SELECT bool_or(COLUMNS(*))
        FROM (SELECT {tests} FROM overlap GROUP BY {quoted(table.key)})"""
    ).fetchall()
    return list(compress(columns, differs))


def beyond_rounding(column: Column) -> str:
    """SQL for whether `older_value` and `newer_value` differ by more than publishers round."""
    if column.type != "DOUBLE":
        return "older_value <> newer_value"
    money = f"least({_ROUNDING_PESOS}, 0.01 * abs(newer_value))"
    least = money if column.unit is Unit.PESOS else _ROUNDING_OTHER
    relative = f"{_ROUNDING_RELATIVE} * abs(newer_value)"
    return f"abs(older_value - newer_value) > greatest({least}, {relative})"


_NO_FOLDS = pd.DataFrame({"_row": pd.Series(dtype="int64"), "_fold": pd.Series(dtype="float64")})


def _folds(store: Store) -> pd.DataFrame:
    store.relation(BALANCE_SHEETS).create_view("stored")
    rows = store.connection.execute(
        """SELECT _row, bank, month, total_assets,
               stored.equity IS NOT NULL AS stored, arrival, trusted_until_ns
        FROM loaded JOIN versions USING (_version)
        LEFT JOIN stored USING (month, bank, total_assets)
        WHERE total_assets > 0 ORDER BY _version, month"""
    ).df()
    return pd.DataFrame({"_row": rows["_row"], "_fold": fold_from_trusted(rows)})
