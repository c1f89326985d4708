"""A project whose inbox a test changes, and ingests in this process."""

import os
import time

from checks.sources import ingest
from solidez.ingest.catalog import Catalog
from solidez.ingest.journal import read_changes
from solidez.ingest.validation_log import all_findings
from solidez.ingest.withdrawal import confirm_removal, drop_kept
from solidez.project import Project
from solidez.store.store import reading, writing


class Inbox:
    def __init__(self, folder):
        (folder / "inbox").mkdir(parents=True, exist_ok=True)
        self.project = Project.open(folder)
        self._clock = 1_700_000_000

    def put(self, name, *lines):
        """Write a file, modified later than every one before it."""
        path = self.project.inbox / name
        content = lines[0] if isinstance(lines[0], bytes) else ("\n".join(lines) + "\n").encode()
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        self._clock += 60
        os.utime(path, (self._clock, self._clock))
        return self

    def take_out(self, name):
        (self.project.inbox / name).unlink()
        return self

    def confirm_removal(self):
        confirm_removal(self.project.inbox, Catalog(self.project.store))
        return self

    def drop_kept(self, *names):
        drop_kept(self.project.inbox, Catalog(self.project.store), names)
        return self

    def changes(self):
        """What the last `ingest` withdrew, removed or changed."""
        changes = read_changes(self.project.store, self._began)
        return [" ".join([change.text, *change.figures]) for change in changes]

    def ingest(self, **options):
        self._began = time.time_ns()
        with writing(self.project.store) as store:
            return ingest(self.project, self.project.settings(), store, **options)

    def rows(self, table, columns):
        with reading(self.project.store) as store:
            return store.relation(table).project(columns).fetchall()

    def findings(self, severity):
        return [f for f in all_findings(Catalog(self.project.store)) if f.severity == severity]

    def rules(self, severity):
        return sorted((f.rule, f.subject, f.month) for f in self.findings(severity))
