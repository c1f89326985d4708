"""The store's format version."""

import json
from pathlib import Path

from solidez.core.errors import StoreError
from solidez.store.atomic import write_text

FORMAT_VERSION = 2
"""Version 2 adds to the inbox's catalog the periods that are kept, and the files that were taken
out. A catalog of version 1 reads as one that has neither."""


def check_format(folder: Path) -> int | None:
    """Refuse a store that a later release wrote. Returns its version, if it has one."""
    path = folder / "format.json"
    if not path.exists():
        return None
    try:
        found = int(json.loads(path.read_text(encoding="utf-8"))["format_version"])
    except (ValueError, KeyError, TypeError) as error:
        raise StoreError(f"{path} is damaged ({error}). Restore it from a backup.") from error
    if found > FORMAT_VERSION:
        raise StoreError(
            f"{folder} has format version {found}, and this release of Solidez reads up to "
            f"{FORMAT_VERSION}. Upgrade Solidez. Nothing was changed."
        )
    return found


def stamp_format(folder: Path) -> None:
    """Give the store the current version before writing, so that no earlier release undoes it."""
    if check_format(folder) != FORMAT_VERSION:
        write_text(folder / "format.json", json.dumps({"format_version": FORMAT_VERSION}) + "\n")
