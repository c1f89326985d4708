"""A fetched file in the inbox, and the record outside it which proves that `fetch` wrote it."""

import errno
import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError

from solidez.core.digest import file_sha256
from solidez.core.months import last_complete_month, month_label
from solidez.core.settings_section import MonthText
from solidez.opendata.client import DatasetVersion
from solidez.opendata.pages import Page
from solidez.opendata.publisher import Publisher
from solidez.opendata.restatement import adds_nothing
from solidez.opendata.transport import FetchError
from solidez.project import Project
from solidez.store.atomic import move_over, remove_drafts, replacing, write_text


def download_folder(project: Project, publisher: Publisher) -> Path:
    """The folder of the inbox that the publisher's files go to."""
    return project.inbox / publisher.folder / "open-data"


def state_folder(project: Project) -> Path:
    """Where records and unfinished downloads are kept."""
    return project.folder / ".fetch"


class Record(BaseModel):
    """What `fetch` requested and wrote for one file."""

    where: str
    version: DatasetVersion | None
    checked: MonthText
    """The last month that had ended when the file was last compared with its source."""
    sha256: str
    replaces: str | None = None
    """The hash of the previous file, kept only while the new one is being moved in."""


@dataclass(frozen=True)
class FetchedFile:
    """The paths of one download: its file, its record and its saved pages."""

    path: Path
    record_path: Path
    pages: Path

    @classmethod
    def of(cls, project: Project, publisher: Publisher, stem: str) -> "FetchedFile":
        """Return the paths in the project for the file of this name."""
        state = state_folder(project)
        path = download_folder(project, publisher) / f"{stem}.csv"
        return cls(path, state / f"{stem}.json", state / "pages" / stem)

    def current_record(self) -> Record | None:
        """The record, if it describes the file that is in the inbox now."""
        record = self._record()
        return record if record and record.sha256 == self._sha256() else None

    def is_foreign(self) -> bool:
        """Whether there is a file that `fetch` did not write, or that was edited since."""
        record = self._record()
        own = (record.sha256, record.replaces) if record else ()
        return self._sha256() not in (None, *own)

    def note_check(self, record: Record) -> None:
        """Record that the file is as the publisher has it today."""
        today = {"checked": month_label(last_complete_month()), "replaces": None}
        write_text(self.record_path, record.model_copy(update=today).model_dump_json())

    def content_for(self, table: Page) -> bytes:
        """Return the bytes to save. Keep the present file if the table adds nothing to it."""
        with suppress(FileNotFoundError, ValueError):
            content = self.path.read_bytes()
            if adds_nothing(table, Page.parse(content)):
                return content
        return table.to_csv()

    def save(self, content: bytes, where: str, version: DatasetVersion | None = None) -> bool:
        """Write `content` and return whether the file changed. Never replace a user's file."""
        record = Record(
            where=where,
            version=version,
            checked=month_label(last_complete_month()),
            sha256=hashlib.sha256(content).hexdigest(),
            replaces=self._sha256(),
        )
        if changed := record.sha256 != record.replaces:
            if self.is_foreign():
                raise FetchError(
                    f"{self.path} differs from the publisher's data, and `solidez fetch` did not "
                    "write it as it is. Move it away to have it fetched."
                )
            # The record is written first, with both hashes, so either file is known after a crash.
            write_text(self.record_path, record.model_dump_json())
            self._move_in(content)
        self.note_check(record)
        return changed

    def _move_in(self, content: bytes) -> None:
        whole = self.pages / self.path.name
        with replacing(whole) as draft:
            draft.write_bytes(content)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            move_over(whole, self.path)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            # An inbox on another volume takes a hidden draft, which ingestion ignores.
            remove_drafts(self.path.parent)
            with replacing(self.path) as draft:
                shutil.copyfile(whole, draft)

    def _sha256(self) -> str | None:
        return file_sha256(self.path) if self.path.exists() else None

    def _record(self) -> Record | None:
        try:
            return Record.model_validate_json(self.record_path.read_bytes())
        except (FileNotFoundError, ValidationError):
            return None
