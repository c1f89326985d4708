"""The record of the inbox's files, and of the rows that each was parsed into."""

import shutil
from collections.abc import Collection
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
    """The months that it has rows for, by table, less those for which it is no longer needed."""
    formats: list[str]
    rows: int
    notes: list[Finding]
    readers: str = ""
    """A digest of the code that read it."""
    arrived_ns: int | None = None
    """When the run that first read this content began. The earliest stores lack it."""
    issued: str = ""
    """The day on which its publisher made it, if the file says so."""
    priority: int = 0
    held_back: list[Finding] = []
    """The subjects' months that the reader refused."""
    kept: bool = False
    """Whether its periods stay where no later version covers them. If not, an earlier version
    serves only in place of rejected rows."""
    last_months: dict[str, str] = {}
    """Its last month in each table from which it has lost months."""
    replaced_ns: int = 0
    """The arrival of the version that followed it."""
    trusted_until_ns: int = 0
    """If it was taken out and put back, and its unit was not in doubt: when it left."""

    @property
    def arrival(self) -> int:
        """Where it is not recorded, the file's time, which settled conflicts in those stores."""
        return self.modified_ns if self.arrived_ns is None else self.arrived_ns

    def stands(self, age: int) -> bool:
        """Whether, at that age, it gives rows other than in place of rejected ones."""
        return self.kept or not age

    def last_month(self, table_name: str) -> str:
        """The last month that the file had for the table."""
        dated = (month for month in self.months[table_name] if month != ANY_MONTH)
        return self.last_months.get(table_name) or max(dated, default="")

    def drop_months(self, table_name: str, labels: Collection[str]) -> None:
        """Stop using its rows for those months. Its rank among the files stays as it is."""
        self.last_months[table_name] = self.last_month(table_name)
        self.months[table_name] = [m for m in self.months[table_name] if m not in labels]
        if not self.months[table_name]:
            del self.months[table_name]


class Entry(BaseModel):
    """A file in the inbox."""

    stamp: tuple[int, ...]
    """Size and times when it was last hashed."""
    sha256: str
    reading: str
    """A digest of the content and of everything else that affects how it is read."""
    error: Finding | None = None
    versions: list[FileVersion] = []
    """Newest first. An earlier one stays while it has periods that the later ones lack, replaces
    their rejected rows, or shows that a figure which another file corrects has not changed."""


class Withdrawn(BaseModel):
    """A file that has left the inbox, with what its content alone could not restore."""

    name: str
    entry: Entry
    left_ns: int
    trusted: bool
    """Whether none of its rows was rejected for its unit."""

    @property
    def stored_versions(self) -> list[FileVersion]:
        """The file itself holds its newest rows, unless it could not be read."""
        return self.entry.versions[0 if self.entry.error else 1 :]


class _Files(BaseModel):
    files: dict[str, Entry] = {}
    withdrawn: list[Withdrawn] = []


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
                f"{self._path} is damaged. Restore it from a backup. If you delete it instead, the "
                "inbox is read again, and what was kept from earlier versions of its files is lost."
            ) from error
        self.entries, self.withdrawn = stored.files, stored.withdrawn

    @property
    def exists(self) -> bool:
        """Whether the inbox has ever been read."""
        return self._path.exists()

    @property
    def versions(self) -> list[FileVersion]:
        """Every version of the files in the inbox, each file's earliest first."""
        return [version for entry in self.entries.values() for version in reversed(entry.versions)]

    def age(self, version: FileVersion) -> int:
        """0 for a file's newest readable version, 1 for the one before it, and so on."""
        # Two may have the same content, and so the same id.
        own = self.entries[version.file].versions
        return next(age for age, each in enumerate(own) if each is version)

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
        stored = _Files(files=self.entries, withdrawn=self.withdrawn)
        write_text(self._path, stored.model_dump_json(indent=1))
        aside = [version for left in self.withdrawn for version in left.stored_versions]
        kept = {version.id for version in (*self.versions, *aside)}
        for folder in (self.folder / "parsed").glob("*"):
            if folder.name not in kept:
                shutil.rmtree(folder, ignore_errors=True)
