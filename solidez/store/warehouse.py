"""warehouse.duckdb: built apart from the store, and swapped in whole.

DuckDB lets no one write to a file that another process has open. So no run writes to the warehouse
in place, and a client that has it open goes on seeing the tables as they were.
"""

import logging
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd

from solidez.core.digest import digest_of
from solidez.core.errors import StoreError, UsageError
from solidez.core.months import month_end, month_label
from solidez.core.shell import suggested
from solidez.store.atomic import FileInUse, move_over, replacing
from solidez.store.previous_warehouse import Contents, record_contents, unchanged_months
from solidez.store.seal import is_sealed, write_seal
from solidez.store.sql import OFFLINE, Connection, write_ahead_log
from solidez.store.store import Store
from solidez.tables.conform import to_arrow
from solidez.tables.declaration import Table

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Warehouse:
    """What the warehouse at `path` should hold: stored months, and frames made for it."""

    path: Path
    store: Store
    months: Mapping[Table, list[pd.Timestamp]]
    frames: Mapping[Table, pd.DataFrame]
    damaged: Sequence[Path] = ()
    """Months that belong in it and cannot be read. It is not built without them."""

    @property
    def tables(self) -> list[Table]:
        """Its tables. Loan- and payment-level records are left out."""
        return [table for table in (*self.months, *self.frames) if not table.confidential]

    def is_current(self) -> bool:
        """Whether the file holds exactly these months and frames."""
        return not self.damaged and is_sealed(self._seal, self._fingerprint(), self.path)

    def publish(self, *, afresh: bool = False) -> Path:
        """Build the file and swap it in. Returns where it is. The caller holds the store's lock.

        With `afresh`, nothing is copied from the last warehouse.
        """
        if self.damaged:
            raise StoreError(
                f"Damaged: {', '.join(map(str, self.damaged))}. So {self.path.name} is left as it "
                f"was. Repair it with `{suggested('run', self.path.parent)}`, for every analysis "
                "and month."
            )
        spare = _spare(self.path)
        record, contents = self.store.folder / "warehouse.json", self._contents()
        with replacing(spare) as draft:
            unchanged = {} if afresh else unchanged_months(record, self.path, contents)
            try:
                self._build(draft, unchanged)
            except duckdb.Error:
                if not unchanged:
                    raise
                # The last warehouse is damaged, or a client has locked it.
                draft.unlink(missing_ok=True)
                self._build(draft, {})
        try:
            move_over(spare, self.path)
        except FileInUse:
            _log.warning(
                "%s is open in another program, so the new tables are in %s. "
                "The first run after you close it puts them in place.",
                self.path.name,
                spare.name,
            )
            return spare
        # A client that wrote to the old file may have left a log that does not fit the new one.
        write_ahead_log(self.path).unlink(missing_ok=True)
        record_contents(record, self.path, contents)
        write_seal(self._seal, self._fingerprint(), self.path)
        return self.path

    @property
    def _seal(self) -> Path:
        return self.store.folder / "warehouse.seal"

    def _fingerprint(self) -> str:
        stored = {
            table.name: [self.store.receipts(table)[month].digest for month in months]
            for table, months in self.months.items()
        }
        made = [frame.to_json(date_format="iso") for frame in self.frames.values()]
        return digest_of(stored, made, [*map(_create, self.tables)])

    def _contents(self) -> Contents:
        contents = {}
        for table, months in self.months.items():
            columns = digest_of([(column.name, column.type) for column in table.columns])[:8]
            receipts = self.store.receipts(table)
            contents[table.name] = [
                f"{month_label(month)} {columns} {receipts[month].digest}"
                for month in sorted(months)
            ]
        return contents

    def _build(self, draft: Path, unchanged: Mapping[str, int]) -> None:
        with self.store.connection.cursor() as connection:
            # The oldest storage format, so that SQL clients with an older DuckDB can open it.
            connection.execute(f"ATTACH {_literal(str(draft))} AS draft (STORAGE_VERSION 'v1.0.0')")
            try:
                if unchanged:
                    connection.execute(f"ATTACH {_literal(str(self.path))} AS last (READ_ONLY)")
                # One transaction, or each table and comment would be flushed to disk.
                connection.execute(";".join(["BEGIN", *map(_create, self.tables)]))
                for table in self.tables:
                    self._fill(connection, table, unchanged.get(table.name, 0))
                connection.execute("COMMIT; CHECKPOINT draft")
            finally:
                for statement in ("ROLLBACK", "DETACH draft", "DETACH last"):
                    with suppress(duckdb.Error):
                        connection.execute(statement)
                write_ahead_log(draft).unlink(missing_ok=True)

    def _fill(self, connection: Connection, table: Table, unchanged: int) -> None:
        insert = f'INSERT INTO draft."{table.name}" FROM'
        months = sorted(self.months.get(table, ()))
        if unchanged:
            connection.execute(
                f'{insert} last."{table.name}" WHERE "{table.time_column}" <= ?',
                [month_end(months[unchanged - 1]).date()],
            )
        if table in self.frames:
            rows = to_arrow(table, self.frames[table])
        else:
            rows = self.store.arrow(table, months[unchanged:])
        if len(rows):
            connection.register("outgoing", rows)
            connection.execute(f"{insert} outgoing")


def _create(table: Table) -> str:
    name = f'draft."{table.name}"'
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    statements = [
        f"CREATE TABLE {name} ({columns})",
        f"COMMENT ON TABLE {name} IS {_literal(table.description)}",
    ]
    for column in table.columns:
        comment = (
            f"{column.description} Unit: {column.unit}." if column.unit else column.description
        )
        statements.append(f'COMMENT ON COLUMN {name}."{column.name}" IS {_literal(comment)}')
    return ";".join(statements)


def _literal(text: str) -> str:
    """For the statements that take no bound values."""
    return "'" + text.replace("'", "''") + "'"


def _spare(path: Path) -> Path:
    return path.with_suffix(".new.duckdb")


@contextmanager
def open_warehouse(path: Path) -> Iterator[Connection]:
    """Open the warehouse for SQL queries, in a `with` block.

    Parameters
    ----------
    path : Path
        The warehouse's file, `Project.warehouse`. If a run could not replace it because it was
        open, the newer `warehouse.new.duckdb` is read instead.

    Yields
    ------
    DuckDBPyConnection
        It is read-only, and cannot reach other files or the network.

    Raises
    ------
    UsageError
        If no run has built the warehouse yet.
    StoreError
        If neither the file nor a copy of it can be opened.
    """
    newest = _spare(path) if _spare(path).exists() else path
    if not newest.exists():
        raise UsageError(
            f"{path} does not exist yet. Build it with `{suggested('run', path.parent)}`."
        )
    config = OFFLINE | {"enable_external_access": False}
    with ExitStack() as stack:
        try:
            connection = duckdb.connect(newest, read_only=True, config=config)
        except duckdb.Error:
            # A client that opened it for writing keeps readers out, but not a copy.
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
            try:
                connection = duckdb.connect(
                    shutil.copy(newest, copy), read_only=True, config=config
                )
            except (OSError, duckdb.Error) as error:
                raise StoreError(
                    f"Cannot open {newest}: {error}. Close the program that has it open, "
                    "or, if it is damaged, build it again with "
                    f"`{suggested('run', path.parent)}`."
                ) from error
        yield stack.enter_context(connection)
