"""Dagster's SQLite event log, with its connections kept open.

Dagster's own class builds an engine and opens the database for every statement, and SQLite then
checkpoints on every close. A backfill writes several events for each asset and month, so that was
most of its time. The files are the same: either class reads what the other wrote.

The base class is the one that Dagster documents for `dagster.yaml`, by this same import path.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import lru_cache
from typing import Any
from weakref import WeakSet

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

_BUSY_SECONDS = 60
_INDEX = "index"


class KeptOpenEventLog(SqliteEventLogStorage):
    """Named in the `dagster.yaml` that Solidez writes."""

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "KeptOpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        # Each run has a database of its own, and a web server sees many runs.
        self._engine = lru_cache(maxsize=8)(self._open)
        self._opened: WeakSet[sqlalchemy.Engine] = WeakSet()
        self._turn = threading.Lock()
        super().__init__(base_dir, inst_data)

    @contextmanager
    def run_connection(self, run_id: str | None = None) -> Iterator[sqlalchemy.Connection]:
        with self._turn, self._engine(run_id).begin() as connection:
            yield connection

    def index_connection(self) -> AbstractContextManager[sqlalchemy.Connection]:
        return self.run_connection(_INDEX)

    def store_event(self, event: dg.EventLogEntry) -> None:
        super().store_event(event)
        # The event is in the write-ahead log, but a run's page watches the database file.
        with suppress(OSError):
            os.utime(self.path_for_shard(event.run_id))

    def _open(self, shard: str) -> sqlalchemy.Engine:
        engine = sqlalchemy.create_engine(
            self.conn_string_for_shard(shard),
            poolclass=sqlalchemy.StaticPool,
            connect_args={"timeout": _BUSY_SECONDS, "check_same_thread": False},
        )
        self._opened.add(engine)
        with engine.connect() as connection:
            # In WAL mode this survives any crash of the process, and corrupts nothing on any other.
            connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
            if shard != _INDEX:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        # Dagster makes the tables when it first connects.
        with super().run_connection(shard):
            return engine

    def dispose(self) -> None:
        # Closing folds the write-ahead logs into the databases, which then stay as they are.
        with self._turn:
            self._engine.cache_clear()
            for engine in list(self._opened):
                engine.dispose()
        super().dispose()

    def wipe(self) -> None:
        self._engine.cache_clear()
        super().wipe()
        self._engine.cache_clear()
