"""Takes the cells of loan and payment records out of the run history that release 0.1.0 wrote.

Every run and event stays. Only the text of findings and of models' tracebacks changes.
"""

import json
import logging
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from resources.markdown import markdown_table
from solidez.core.errors import StoreError
from solidez.ingest.old_quotes import clean_line
from solidez.store.atomic import replacing, write_text

_log = logging.getLogger(__name__)

_RECORD = "to_redact.json"
_BUSY_SECONDS = 1
_EVENT_COLUMNS = {"event_logs": "event", "asset_check_executions": "evaluation_event"}
_CHECKED_ASSETS = (["inbox"], ["loans"], ["cud_payments"])
_FINDING_ROW = re.compile(r"\| (error|warning) \| (\S+) \| (.*) \|")
_TRACEBACK = "Traceback (most recent call last):"
_READS_RECORDS = re.compile(r"\b(bank_lgd|loss_summary|cud_loans|interbank_exposures)\b")
_CRASHED_RULE = re.compile(r"(RuntimeError: (?:loans|cud_payments): \w+): .*")
# Frames are indented. The message runs to the next traceback, or to what Dagster logs next.
_MESSAGE = re.compile(
    rf"({re.escape(_TRACEBACK)}\r?\n(?: .*\n)+[\w.<>]+): (?s:.*?)"
    r"(?=\s*\n(?:The above exception|During handling of|Stack Trace:|\S*\d{4}-\d\d-\d\d \d\d:)"
    r"|\s*\Z)"
)


def redact_history(home: Path) -> None:
    """Clean the SQLite event logs and the compute logs in a Dagster home, once.

    The record lists what is left to clean, and is written last. So a call that is killed starts
    over, and a file that was busy is tried again by the next call.
    """
    record = home / _RECORD
    try:
        names = json.loads(record.read_bytes())
    except (FileNotFoundError, ValueError):
        found = [*home.rglob("*.db"), *home.glob("storage/*/compute_logs/*")]
        names = [path.relative_to(home).as_posix() for path in found]
    else:
        if not names:
            return
    write_text(record, json.dumps([name for name in names if not _redact(home / name)]))


def is_redacted(home: Path) -> bool:
    """Whether `redact_history`, which has been called, has nothing left to try again."""
    return not json.loads((home / _RECORD).read_bytes())


def _redact(path: Path) -> bool:
    """Whether the file is now clean."""
    try:
        if path.is_file():
            (_redact_database if path.suffix == ".db" else _redact_log)(path)
    except (sqlite3.Error, OSError, StoreError) as error:
        _log.warning(
            "%s may still quote loan or payment records (%s). The next run tries again.",
            path,
            error,
        )
        return False
    return True


def _redact_log(path: Path) -> None:
    text = path.read_bytes().decode(errors="surrogateescape")
    if (cleaned := _clean_failure(text)) != text:
        with replacing(path) as draft:
            draft.write_bytes(cleaned.encode(errors="surrogateescape"))


def _redact_database(path: Path) -> None:
    with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if "event_logs" not in tables:
            return
        database.execute("PRAGMA secure_delete = ON")
        with database:
            for table in tables.intersection(_EVENT_COLUMNS):
                _redact_column(database, table, _EVENT_COLUMNS[table])
        # Even if no row changed: the events of a deleted run remain in free pages and in the WAL.
        database.execute("VACUUM")
        busy, *_ = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        if busy:
            raise sqlite3.OperationalError("database is locked")


def _redact_column(database: sqlite3.Connection, table: str, column: str) -> None:
    rows = database.execute(
        f"SELECT id, {column} FROM {table} WHERE instr({column}, '\"findings\"') "
        f"OR instr({column}, 'Traceback') OR instr({column}, 'RuntimeError')"
    )
    for row, text in rows.fetchall():
        event = json.loads(text)
        if (cleaned := _clean(event)) != event:
            update = f"UPDATE {table} SET {column} = ? WHERE id = ?"
            database.execute(update, (json.dumps(cleaned), row))


def _clean(part: Any) -> Any:
    """A copy of a part of an event. A failure's text is repeated in several of its fields."""
    if isinstance(part, str):
        return _clean_failure(part)
    if isinstance(part, list):
        return [_clean(each) for each in part]
    if not isinstance(part, dict):
        return part
    part = {key: _clean(each) for key, each in part.items()}
    if (
        part.get("__class__") == "AssetCheckEvaluation"
        and part["asset_key"]["path"] in _CHECKED_ASSETS
        and (findings := part["metadata"].get("findings"))
    ):
        findings["md_str"] = _clean_findings(findings["md_str"])
    return part


def _clean_findings(table: str) -> str:
    rows = ([re.sub(r"\\(.)", r"\1", cell) for cell in row] for row in _FINDING_ROW.findall(table))
    cleaned = [(severity, rule, clean_line(line)) for severity, rule, line in rows]
    return markdown_table(["severity", "rule", "finding"], cleaned)


def _clean_failure(text: str) -> str:
    text = _CRASHED_RULE.sub(r"\1", text)
    return _MESSAGE.sub(r"\1", text) if _READS_RECORDS.search(text) else text
