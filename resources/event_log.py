"""Dagster's SQLite event log, with its connections kept open.

Dagster's own class builds an engine and opens the database for every statement, and SQLite then
checkpoints on every close. A backfill writes several events for each asset and month, so that was
most of its time. The files are the same: either class reads what the other wrote.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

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
        super().__init__(base_dir, inst_data)

    @contextmanager
    def _connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        with self._db_lock, self._engine(shard).begin() as connection:
            yield connection

    def _open(self, shard: str) -> sqlalchemy.Engine:
        engine = sqlalchemy.create_engine(
            self.conn_string_for_shard(shard),
            poolclass=sqlalchemy.StaticPool,
            connect_args={"timeout": _BUSY_SECONDS, "check_same_thread": False},
        )
        with engine.connect() as connection:
            # In WAL mode this survives any crash of the process, and corrupts nothing on any other.
            connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
            if shard != _INDEX:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        self._initdb(engine)
        return engine

    def dispose(self) -> None:
        self._engine.cache_clear()
        super().dispose()

    def wipe(self) -> None:
        self._engine.cache_clear()
        super().wipe()
        self._engine.cache_clear()
