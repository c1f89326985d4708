"""Looks for planted values in everything that a project holds outside its inbox and its store."""

import zipfile

from tests.command import all_tables


def contents(path):
    """The file's bytes, and what they decode to where they are packed."""
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return b"".join(map(book.read, book.namelist()))
    decoded = repr(all_tables(path.parent)) if path.name == "warehouse.duckdb" else ""
    return path.read_bytes() + decoded.encode()


def leaks(folder, secrets):
    """Each file that holds one of the secrets, with that secret."""
    files = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    held = {n: contents(p) for n, p in files.items() if n.parts[0] not in ("inbox", "store")}
    return {
        (n.as_posix(), s) for n, content in held.items() for s in secrets if s.encode() in content
    }
