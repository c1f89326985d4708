"""Which reports a project has and should have, and whether each is up to date.

Every run asks, so nothing here imports what draws or writes a report.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from solidez.core.code_digest import code_digest
from solidez.core.digest import digest_of
from solidez.core.months import month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.validation_log import all_findings
from solidez.pipeline.plan import Plan, State
from solidez.project import Project
from solidez.settings import Settings
from solidez.store.seal import is_sealed
from solidez.tables.sources import BALANCE_SHEETS, SHARES, SOURCE_TABLES
from solidez.version import __version__

REPORT = "report"
"""The name of the asset, and of its group."""
_NAME = re.compile(r"([12]\d{3}-(?:0[1-9]|1[0-2]))(-anonymous)?(?:-(es|en))?", re.ASCII)
_NO_BEARING: dict[str, bool | dict[str, bool]] = {
    **dict.fromkeys(("fetch", "compute", "schedule", "sensor", "alerts"), True),
    REPORT: dict.fromkeys(("language", "anonymous", "every_month"), True),
}


@dataclass(frozen=True, order=True)
class Edition:
    """A month's report in one form. Each form has its own files, so none replaces another."""

    month: pd.Timestamp
    anonymous: bool = False
    language: str = ""
    """Empty for the language of the settings."""

    @classmethod
    def named(cls, name: str) -> "Edition | None":
        """The edition that has the name, if it is an edition's."""
        found = _NAME.fullmatch(name)
        return cls(parse_month(found[1]), bool(found[2]), found[3] or "") if found else None

    @property
    def name(self) -> str:
        """Such as `2024-12`, `2024-12-anonymous` or `2024-12-anonymous-en`."""
        parts = (month_label(self.month), "anonymous" * self.anonymous, self.language)
        return "-".join(filter(None, parts))


@dataclass(frozen=True)
class Choice:
    """What a run asks for, over and above the settings."""

    open_ended: bool = False
    """No last month was named, so a month with balance sheets is preferred to a later one."""
    every_month: bool = False
    anonymous: bool | None = None
    language: str | None = None


class ReportFiles:
    """A project's reports. Those in `together` are being written, so a page may link to them."""

    def __init__(self, project: Project, plan: Plan, together: Collection[Edition] = ()) -> None:
        self.project = project
        self.plan = plan
        self.together = together

    def writing(self, editions: Collection[Edition]) -> "ReportFiles":
        """The same reports, as a run that brings the editions up to date sees them."""
        return ReportFiles(self.project, self.plan, editions)

    def page(self, edition: Edition) -> Path:
        return self.project.reports / f"{edition.name}.html"

    def workbook(self, edition: Edition) -> Path:
        return self.project.reports / f"{edition.name}.xlsx"

    def seal(self, edition: Edition) -> Path:
        """Records the edition's fingerprint and its files' content, as they were written."""
        return self.project.store / "reports" / f"{edition.name}.seal"

    def language(self, edition: Edition) -> str:
        return edition.language or self.plan.settings.report.language

    def chosen(self, months: Sequence[pd.Timestamp], choice: Choice) -> list[Edition]:
        """The editions that a run over the months ends with, in order.

        They are those of the last month that can be judged, and of the last month if it is later.
        """
        plan, settings = self.plan, self.plan.settings.report
        ready = set().union(*(plan.ready(step) for step in plan.steps if not step.on_request))
        months = sorted(
            m for m in ready.intersection(months) if m >= plan.settings.start_of(REPORT)
        )
        if months and not (choice.every_month or settings.every_month):
            months = self.latest(months, open_ended=choice.open_ended)
        anonymous = settings.anonymous if choice.anonymous is None else choice.anonymous
        language = "" if choice.language == settings.language else choice.language or ""
        return [Edition(month, anonymous, language) for month in months]

    def latest(
        self, months: Sequence[pd.Timestamp], *, open_ended: bool = True
    ) -> list[pd.Timestamp]:
        """The last of the months that can be judged, and the last one. See `Choice.open_ended`."""
        last = max(months, key=self._preference) if open_ended else months[-1]
        return sorted({self.plan.accounts.last_judged(months) or last, last})

    def existing(self, months: Sequence[pd.Timestamp]) -> list[Edition]:
        """The editions of the months that have a file."""
        files = (
            path for kind in ("html", "xlsx") for path in self.project.reports.glob(f"*.{kind}")
        )
        found = {Edition.named(path.stem) for path in files}
        return sorted(edition for edition in found if edition and edition.month in months)

    def wanted(self, months: Sequence[pd.Timestamp], choice: Choice) -> list[Edition]:
        """What a run keeps up to date: the editions that it ends with, and those there are."""
        return sorted({*self.chosen(months, choice), *self.existing(months)})

    def link(self, edition: Edition) -> Edition | None:
        """The other page that the edition links to. It is of the same form, and it exists.

        A month that cannot be judged links to the last one before it that can. The project's last
        month that can be judged links to the latest page after it.
        """
        accounts, calendar = self.plan.accounts, self.plan.calendar
        judged = accounts.last_judged(month for month in calendar if month <= edition.month)
        if judged != edition.month:
            months = [judged] if judged else []
        elif judged == accounts.last_judged(calendar):
            months = [month for month in calendar if month > edition.month]
        else:
            return None
        others = (replace(edition, month=month) for month in months)
        there = (other for other in others if other in self.together or self.page(other).is_file())
        return max(there, key=lambda other: self._preference(other.month), default=None)

    def state(self, edition: Edition) -> State:
        """Whether the files are there, and hold what would be written now.

        A page that was written alone may lack its link, until both pages are written together.
        """
        files = self.page(edition), self.workbook(edition)
        if not all(file.is_file() for file in files):
            return State.MISSING
        link = self.link(edition)
        links = [link] if link is None or link in self.together else [link, None]
        seal = self.seal(edition)
        current = any(is_sealed(seal, self.fingerprint(edition, each), *files) for each in links)
        return State.DONE if current else State.OUT_OF_DATE

    def fingerprint(self, edition: Edition, link: Edition | None = None) -> str:
        """A digest of all that the edition can show. Later months' data has no part in it."""
        plan, month, receipts = self.plan, edition.month, self.plan.store.receipts
        # Who owns a ticker holds at all dates.
        rows = {
            table.name: [
                r.digest
                for m, r in sorted(receipts(table).items())
                if m <= month or table is SHARES
            ]
            for table in SOURCE_TABLES
        }
        for step in plan.steps:
            done = [
                m for m in plan.months(step) if m <= month and plan.state(step, m) is State.DONE
            ]
            rows |= {t.name: [receipts(t)[m].digest for m in done] for t in step.writes}
        findings = all_findings(Catalog(plan.store.folder))
        return digest_of(
            rows,
            [plan.state(step, month) for step in plan.steps],
            [finding.model_dump() for finding in findings if finding.month <= month_label(month)],
            self.language(edition),
            link.name if link else "",
            report_version(plan.settings),
        )

    def _preference(self, month: pd.Timestamp) -> tuple[bool, pd.Timestamp]:
        """A month with balance sheets is preferred to a later one that has none."""
        sheets = self.plan.store.receipts(BALANCE_SHEETS)
        return month in sheets and sheets[month].rows > 0, month


def report_version(settings: Settings) -> str:
    """A digest of the code and the settings that bear on every edition."""
    bearing = settings.model_dump(mode="json", exclude=_NO_BEARING)
    return digest_of(bearing, code_digest("solidez.report.*"), __version__)
