"""Names the cause when a full disk or a damaged run history makes a library fail."""

import re
import shutil
import sqlite3
import traceback
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from solidez.core.errors import SolidezError, StoreError
from solidez.project import Project

# SQLite reports some writes to a full disk only as "disk I/O error".
_NO_ROOM = re.compile(
    "No space left on device|not enough space on the disk|Disk quota exceeded|File too large"
    "|database or disk is full|disk I/O error"
)
_LITTLE_BYTES = 5_000_000
_DATABASES = ("history/runs.db", "history/runs/index.db", "schedules/schedules.db")


@contextmanager
def naming_faults(project: Project) -> Iterator[None]:
    """Turn an error that has one of these causes into a `StoreError` that gives the remedy."""
    try:
        yield
    except SolidezError:
        raise
    except Exception as error:
        if fault := fault_behind(project, "".join(traceback.format_exception(error))):
            raise StoreError(fault) from None
        raise


def fault_behind(project: Project, error: str) -> str:
    """The cause and the remedy, or nothing if the error's text has another cause."""
    free = shutil.disk_usage(project.folder).free
    if (sign := _NO_ROOM.search(error)) or free < _LITTLE_BYTES:
        return (
            f"Cannot write to {project.folder}: {sign[0] if sign else 'the disk is full'}. Its "
            f"disk has {free / 1e6:,.0f} MB of free space. What was stored before is intact. Free "
            "some space, or check the disk and your quota, then run the command again."
        )
    for name in _DATABASES:
        if _is_damaged(path := project.dagster_home / name):
            folder = project.dagster_home / Path(name).parts[0]
            return (
                f"{path} is damaged. It is part of Dagster's history, and has no data or results. "
                f"Stop `solidez ui` if it is running. Then restore the folder {folder} from a "
                "backup, or delete it to start a new history, and run the command again."
            )
    return ""


def _is_damaged(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            return database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",)
    except sqlite3.DatabaseError as error:
        # One that is absent or busy gives a subclass.
        return type(error) is sqlite3.DatabaseError
