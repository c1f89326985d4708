"""Files that leave the inbox and come back, and the removals that a user must ask for."""

import time
from collections.abc import Collection, Sequence
from pathlib import Path

from solidez.core.errors import UsageError
from solidez.core.months import describe_months, parse_month
from solidez.ingest.catalog import ANY_MONTH, Catalog, FileVersion, Withdrawn
from solidez.ingest.journal import Change, record_changes
from solidez.ingest.listing import list_inbox
from solidez.ingest.parsed import is_sound


def withdraw(catalog: Catalog, present: Collection[str]) -> list[Withdrawn]:
    """Set aside the entries of the other files, so that each can be restored if it comes back."""
    left = [
        Withdrawn(name=name, entry=entry, left_ns=time.time_ns())
        for name, entry in catalog.entries.items()
        if name not in present and entry.versions
    ]
    catalog.entries = {name: entry for name, entry in catalog.entries.items() if name in present}
    catalog.withdrawn += left
    return left


def record_withdrawals(catalog: Catalog, left: Sequence[Withdrawn]) -> None:
    """Tell of those that did not turn out to have been moved."""
    changes = [
        Change(
            text=f"Withdrew {each.name}, which left the inbox. It gave {_periods(each)}. "
            "Putting it back restores that."
        )
        for each in left
        if each in catalog.withdrawn
    ]
    record_changes(catalog.folder.parent, changes)


def _periods(left: Withdrawn) -> str:
    months: dict[str, set[str]] = {}
    for version in (v for age, v in enumerate(left.entry.versions) if v.kept or not age):
        for table, labels in version.months.items():
            months.setdefault(table, set()).update(set(labels) - {ANY_MONTH})
    told = (
        f"{table} {describe_months([*map(parse_month, labels)])}".strip()
        for table, labels in months.items()
    )
    return "; ".join(told) or "no rows"


def returning(catalog: Catalog, name: str, sha256: str) -> Withdrawn | None:
    """The file with this content that was taken out, under this name or another."""
    same = [each for each in catalog.withdrawn if each.entry.sha256 == sha256]
    return max(same, key=lambda each: (each.name == name, each.left_ns), default=None)


def restored_versions(catalog: Catalog, left: Withdrawn, name: str) -> list[FileVersion]:
    """Those whose rows the store still has, under the file's present name."""
    sound = (version for version in left.entry.versions if is_sound(catalog, version))
    return [version.model_copy(update={"file": name}, deep=True) for version in sound]


def confirm_removal(inbox: Path, catalog: Catalog) -> None:
    """Withdraw every file that is not there, however many. The caller holds the store's lock."""
    record_withdrawals(catalog, withdraw(catalog, list_inbox(inbox)))
    catalog.save()


def drop_kept(inbox: Path, catalog: Catalog, files: Sequence[str]) -> None:
    """Give up what is kept of the files' earlier versions. The caller holds the store's lock.

    A file is named by its path in the inbox, or by any path that leads to it.
    """
    known = {*catalog.entries, *(each.name for each in catalog.withdrawn)}
    by_path = {(inbox / name).resolve(): name for name in known}
    names = {file: file if file in known else by_path.get(Path(file).resolve()) for file in files}
    if unknown := [file for file, name in names.items() if name is None]:
        raise UsageError(
            f"No run has read {unknown[0]} from the inbox. Give the file's path in the inbox, "
            "as `solidez status` shows it. Nothing was changed."
        )
    for name in catalog.entries.keys() & names.values():
        for version in catalog.entries[name].versions:
            version.kept = False
    catalog.withdrawn = [each for each in catalog.withdrawn if each.name not in names.values()]
    catalog.save()
