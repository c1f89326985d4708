"""The record of what runs have withdrawn from the source tables, or changed in them."""

import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from solidez.core.time_zone import TIME_ZONE
from solidez.store.atomic import write_text

_MOST = 2000


class Change(BaseModel):
    """Something that was stored before a run, and is gone or different after it."""

    text: str
    figures: list[str] = []
    """Each figure that changed, with both values."""
    at_ns: int = Field(default_factory=time.time_ns)

    @property
    def when(self) -> str:
        return f"{datetime.fromtimestamp(self.at_ns / 1e9, ZoneInfo(TIME_ZONE)):%Y-%m-%d %H:%M}"


_CHANGES = TypeAdapter(list[Change])


def read_changes(store_folder: Path, since_ns: int = 0) -> list[Change]:
    """The changes since that time, the earliest first."""
    try:
        changes = _CHANGES.validate_json(_path(store_folder).read_bytes())
    except (FileNotFoundError, ValidationError):
        return []
    return [change for change in changes if change.at_ns >= since_ns]


def record_changes(store_folder: Path, changes: Sequence[Change]) -> None:
    """Call it before making them: a run that is killed may then tell one twice, but hides none."""
    if changes:
        recent = [*read_changes(store_folder)[-_MOST:], *changes]
        write_text(_path(store_folder), _CHANGES.dump_json(recent).decode())


def _path(store_folder: Path) -> Path:
    return store_folder / "inbox" / "changes.json"
