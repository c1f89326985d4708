"""The store's format version."""

import json
from pathlib import Path

from solidez.core.errors import StoreError
from solidez.store.atomic import write_text

FORMAT_VERSION = 1


def check_format(folder: Path) -> None:
    """Refuse a store that a later release wrote."""
    path = folder / "format.json"
    if not path.exists():
        return
    try:
        found = int(json.loads(path.read_text(encoding="utf-8"))["format_version"])
    except (ValueError, KeyError, TypeError) as error:
        raise StoreError(f"{path} is damaged ({error}). Restore it from a backup.") from error
    if found > FORMAT_VERSION:
        raise StoreError(
            f"{folder} has format version {found}, and this release of Solidez reads up to "
            f"{FORMAT_VERSION}. Upgrade Solidez. Nothing was changed."
        )


def stamp_format(folder: Path) -> None:
    """Mark a new store with the current version."""
    if not (folder / "format.json").exists():
        write_text(folder / "format.json", json.dumps({"format_version": FORMAT_VERSION}) + "\n")
