"""Lists the inbox, and tells files that were taken out from a folder that is out of reach."""

import os
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PurePosixPath

from solidez.core.digest import file_sha256
from solidez.core.errors import StoreError
from solidez.core.shell import suggested
from solidez.ingest.catalog import Catalog
from solidez.sources.reading import is_ignored
from solidez.tables.sources import SOURCE_TABLES


def list_inbox(inbox: Path) -> dict[str, Path]:
    """The files to read, by their path in the inbox."""

    def refuse(error: OSError) -> None:
        # A folder that cannot be listed must not read as "its files were taken out".
        raise StoreError(f"Cannot list {error.filename}: {error.strerror}. Nothing was changed.")

    files, seen = {}, set()
    for folder, children, names in os.walk(inbox, onerror=refuse, followlinks=True):
        seen.add(Path(folder).resolve())
        children[:] = [
            child
            for child in sorted(children)
            if not child.startswith((".", "__MACOSX")) and Path(folder, child).resolve() not in seen
        ]
        for path in (Path(folder, name) for name in names):
            if not is_ignored(path):
                name = os.fsencode(path.relative_to(inbox).as_posix())
                files[name.decode(errors="backslashreplace")] = path
    return dict(sorted(files.items()))


def sha256_now(path: Path) -> str:
    """The file's hash, or nothing if it cannot be read."""
    with suppress(OSError):
        return file_sha256(path) if path.is_file() else ""
    return ""


def reachable_files(inbox: Path, catalog: Catalog, but: Collection[Path] = ()) -> dict[str, Path]:
    """As `list_inbox`, but a `StoreError` if files are gone as when a share is not mounted.

    The files in the folders `but` may be gone, since the caller is about to download them again.
    """
    files = list_inbox(inbox)
    gone = [n for n in _with_rows(catalog) if n not in files and (inbox / n).parent not in but]
    if _out_of_reach(inbox, catalog, files, gone):
        # A file that was moved or renamed is still there.
        arrived = {sha256_now(path) for name, path in files.items() if name not in catalog.entries}
        arrived.discard("")
        gone = [name for name in gone if catalog.entries[name].sha256 not in arrived]
        if cause := _out_of_reach(inbox, catalog, files, gone):
            raise StoreError(
                f"{cause}. Nothing was changed. If it is on a drive or share that is not "
                "connected, connect it and run again. If you did mean to remove those files and "
                f"their rows, run: {suggested('run', inbox.parent, '--confirm-removal')}"
            )
    return files


def _with_rows(catalog: Catalog) -> list[str]:
    return [name for name, entry in catalog.entries.items() if entry.versions]


def _out_of_reach(inbox: Path, catalog: Catalog, files: Collection[str], gone: list[str]) -> str:
    """What is wrong, if anything."""
    months = (path for t in SOURCE_TABLES for path in (catalog.folder.parent / t.name).glob("*"))
    if not files and (gone or (not catalog.exists and any(months))):
        return f"{inbox} is empty, but the store has data from it"
    if not gone:
        return ""
    occupied = {folder for name in files for folder in PurePosixPath(name).parents}
    lost = Counter(folder for name in gone for folder in PurePosixPath(name).parents[:-1])
    for folder, count in sorted(lost.items()):
        path, had = inbox / folder, f"{count:,} {'file' if count == 1 else 'files'}"
        is_link, is_open = os.path.islink(path), os.path.isdir(path)  # noqa: PTH112, PTH114
        if is_link and not is_open:
            return f"{path} links to a folder that cannot be opened, and had {had}"
        if is_open and folder not in occupied and (is_link or count > 1):
            return f"{path} is empty, but had {had}"
    if len(gone) == len(_with_rows(catalog)) > 1:
        return f"{inbox} has none of the {len(gone):,} files that it had"
    return ""
