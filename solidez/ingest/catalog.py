"""The record of the inbox's files, and of the rows that each was parsed into."""

import shutil
from pathlib import Path

from pydantic import BaseModel, ValidationError

from solidez.core.errors import StoreError
from solidez.ingest.findings import Finding
from solidez.store.atomic import write_text

ANY_MONTH = "any"
"""In a version's months, it marks MURIC's credits, which may apply to any month."""


class FileVersion(BaseModel):
    """One readable state of a file."""

    id: str
    file: str
    sha256: str
    modified_ns: int
    """The file's time when this content was first read. Copying it later changes nothing."""
    months: dict[str, list[str]]
    """The months that it has rows for, by table."""
    formats: list[str]
    rows: int
    notes: list[Finding]
    readers: str = ""
    """A digest of the code that read it."""
    arrived_ns: int | None = None
    """When the run that first read this content began. Release 0.1.0 did not record it."""
    issued: str = ""
    """The day on which its publisher made it, if the file says so."""
    priority: int = 0
    held_back: list[Finding] = []
    """The subjects' months that the reader refused."""

    @property
    def arrival(self) -> int:
        """Where it is not recorded, the file's time, by which release 0.1.0 settled conflicts."""
        return self.modified_ns if self.arrived_ns is None else self.arrived_ns


class Entry(BaseModel):
    """A file in the inbox."""

    stamp: tuple[int, ...]
    """Size and times when it was last hashed."""
    sha256: str
    reading: str
    """A digest of the content and of everything else that affects how it is read."""
    error: Finding | None = None
    versions: list[FileVersion] = []
    """Newest first. An older one is kept while its rows replace rejected rows of a newer one."""


class _Files(BaseModel):
    files: dict[str, Entry] = {}


class Catalog:
    """The entries by path in the inbox, kept under `store/inbox`."""

    def __init__(self, store_folder: Path) -> None:
        self.folder = store_folder / "inbox"
        self._path = self.folder / "catalog.json"
        try:
            stored = _Files.model_validate_json(self._path.read_bytes())
        except FileNotFoundError:
            stored = _Files()
        except ValidationError as error:
            raise StoreError(
                f"{self._path} is damaged. Restore it from a backup, or delete it to have the "
                "inbox read again."
            ) from error
        self.entries = stored.files

    @property
    def exists(self) -> bool:
        """Whether the inbox has ever been read."""
        return self._path.exists()

    def rows_file(self, version_id: str, table_name: str) -> Path:
        """Where a version's rows for a table are kept."""
        return self.folder / "parsed" / version_id / f"{table_name}.parquet"

    def findings(self) -> list[Finding]:
        """Files that could not be read, and notes on how the others were."""
        return [
            finding
            for entry in self.entries.values()
            for finding in ([entry.error] if entry.error else entry.versions[0].notes)
        ]

    def save(self) -> None:
        """Write the catalog, and only then drop the rows that it no longer refers to."""
        write_text(self._path, _Files(files=self.entries).model_dump_json(indent=1))
        kept = {version.id for entry in self.entries.values() for version in entry.versions}
        for folder in (self.folder / "parsed").glob("*"):
            if folder.name not in kept:
                shutil.rmtree(folder, ignore_errors=True)
