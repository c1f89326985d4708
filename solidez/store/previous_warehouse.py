"""Which months the last warehouse already holds, so that the next one can copy them from it.

Copying a table's history from there is many times faster than opening a file for each month.
"""

import json
from pathlib import Path

from solidez.core.digest import digest_of, file_crc
from solidez.store.atomic import write_text
from solidez.store.sql import write_ahead_log

Contents = dict[str, list[str]]
"""For each table, a digest of each of its months, in order."""


def record_contents(record: Path, warehouse: Path, contents: Contents) -> None:
    """Note what a warehouse holds, just after it has been put in place."""
    write_text(record, json.dumps([_seen(warehouse, contents), contents]))


def unchanged_months(record: Path, warehouse: Path, wanted: Contents) -> dict[str, int]:
    """For each table, how many of its first months are already correct in the warehouse.

    The answer is none if any byte of the warehouse has changed since it was recorded.
    """
    try:
        seen, held = json.loads(record.read_bytes())
    except (OSError, ValueError, TypeError):
        return {}
    if seen != _seen(warehouse, held):
        return {}
    return {
        table: count
        for table, months in wanted.items()
        if (count := _common_start(months, held.get(table, [])))
    }


def _seen(warehouse: Path, contents: Contents) -> str:
    # A client's changes stay in the write-ahead log until it closes the file.
    return digest_of(file_crc(warehouse), write_ahead_log(warehouse).exists(), contents)


def _common_start(one: list[str], other: list[str]) -> int:
    differs = (index for index, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differs, min(len(one), len(other)))
