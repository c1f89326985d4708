"""Files that leave the inbox and come back, and the removals that a user must ask for."""

import time
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from solidez.core.errors import UsageError
from solidez.core.months import describe_months, parse_month
from solidez.ingest.catalog import ANY_MONTH, Catalog, Entry, FileVersion, Withdrawn
from solidez.ingest.journal import Change, record_changes
from solidez.ingest.listing import list_inbox, sha256_now
from solidez.ingest.parsed import is_sound
from solidez.ingest.validation_log import ValidationLog
from solidez.tables.sources import BALANCE_SHEETS


def withdraw(catalog: Catalog, present: Collection[str]) -> list[Withdrawn]:
    """Set aside the entries of the other files, so that each can be restored if it comes back."""
    left = [
        _set_aside(catalog, name, entry)
        for name, entry in catalog.entries.items()
        if name not in present and entry.versions
    ]
    catalog.entries = {name: entry for name, entry in catalog.entries.items() if name in present}
    return left


def follow_moves(catalog: Catalog, changed: Mapping[str, Path]) -> list[Withdrawn]:
    """Set aside each file whose content has moved, while another took its name.

    Its periods go with its content. They stay with the name only if they were those of the file
    that the name now has again.
    """
    entries = catalog.entries
    if len(changed) < 2 or entries.keys().isdisjoint(changed):
        return []
    now = {name: sha256_now(path) for name, path in changed.items()}
    arrived = {
        name: sha for name, sha in now.items() if name not in entries or entries[name].sha256 != sha
    }
    left = []
    for name in sorted(arrived.keys() & entries.keys()):
        entry = entries[name]
        if _is_own_content(entry) and entry.sha256 in arrived.values():
            hashes = [*(version.sha256 for version in entry.versions), now[name]]
            moved = entry.versions[: hashes.index(now[name])]
            copy = entry.model_copy(update={"versions": moved}).model_copy(deep=True)
            left.append(_set_aside(catalog, name, copy))
            for version in moved:
                version.kept = False
    return left


def _set_aside(catalog: Catalog, name: str, entry: Entry) -> Withdrawn:
    findings = ValidationLog.load(catalog, BALANCE_SHEETS).findings
    trusted = not any(f.file == name and f.rule == "same_unit" for f in findings)
    left = Withdrawn(name=name, entry=entry, left_ns=time.time_ns(), trusted=trusted)
    catalog.withdrawn.append(left)
    return left


def _is_own_content(entry: Entry) -> bool:
    """Whether its bytes are those of its rows. An empty file or an error page may be any file's."""
    return bool(entry.versions) and entry.versions[0].sha256 == entry.sha256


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
    for version in (v for age, v in enumerate(left.entry.versions) if v.stands(age)):
        for table, labels in version.months.items():
            months.setdefault(table, set()).update(set(labels) - {ANY_MONTH})
    told = (
        f"{table} {describe_months([*map(parse_month, labels)])}".strip()
        for table, labels in months.items()
    )
    return "; ".join(told) or "no rows"


def returning(
    catalog: Catalog, name: str, sha256: str, just_left: Sequence[Withdrawn]
) -> Withdrawn | None:
    """The file with this content that was taken out, under this name or another."""
    same = [
        each
        for each in catalog.withdrawn
        if each.entry.sha256 == sha256
        if _is_own_content(each.entry)
        or Path(each.name).name == Path(name).name
        or (each in just_left and each.entry.stamp[0] > 0)
    ]
    return max(same, key=lambda each: (each.name == name, each.left_ns), default=None)


def renamed(catalog: Catalog, versions: Sequence[FileVersion], name: str) -> list[FileVersion]:
    """Copies, under that name, of the versions whose rows the store still has."""
    sound = (version for version in versions if is_sound(catalog, version))
    return [version.model_copy(update={"file": name}, deep=True) for version in sound]


def lent_to_copy(catalog: Catalog, name: str, sha256: str) -> list[FileVersion]:
    """The earlier versions of a file with the same content. A copy's figures are as old as its."""
    twins = (e for other, e in catalog.entries.items() if other != name and e.sha256 == sha256)
    lent = renamed(catalog, [version for twin in twins for version in twin.versions[1:]], name)
    return [version.model_copy(update={"kept": False}) for version in lent]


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
            "as `solidez status` shows it. Nothing was dropped."
        )
    for name in catalog.entries.keys() & names.values():
        for version in catalog.entries[name].versions:
            version.kept = False
    catalog.withdrawn = [each for each in catalog.withdrawn if each.name not in names.values()]
    catalog.save()
