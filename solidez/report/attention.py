"""Which banks need attention, why, and how that list has changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solidez.report.content import Concern, Flag, ok
from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.report.section import Section
from solidez.report.vocabulary import some_of
from solidez.tables.sources import BALANCE_SHEETS


@dataclass(frozen=True)
class Watched:
    """A bank and its flags, the gravest first."""

    bank: str
    name: str
    flags: list[Flag]

    @property
    def concern(self) -> Concern:
        """The gravest of its flags."""
        return self.flags[0].concern

    @property
    def proxy_only(self) -> bool:
        """Whether reported capital might clear it of every flag."""
        return all(flag.proxy for flag in self.flags)


def watch_list(data: ReportData, sections: Sequence[Section]) -> list[Watched]:
    """The banks flagged in the report's month: the gravest first, and then the largest."""
    flags = defaultdict(list)
    for section in sections:
        for flag in section.content.flags if section.current else ():
            flags[flag.bank].append(flag)
    assets = data.now(BALANCE_SHEETS).set_index("bank")["total_assets"]
    watched = [
        Watched(bank, data.name(bank), sorted(found, key=lambda flag: -flag.concern))
        for bank, found in flags.items()
    ]
    return sorted(watched, key=lambda w: (-w.concern, -assets.get(w.bank, 0), w.bank))


def list_changes(
    data: ReportData, language: Language, sections: Sequence[Section]
) -> Iterator[str]:
    """Who has joined or left the list since each analysis's previous month with figures."""
    now = [watched.bank for watched in watch_list(data, sections)]
    before: set[str] = set()
    joined: set[str] = set()
    unmeasured: set[str] = set()
    for section in sections:
        main = section.analysis.tables[0]
        history = ok(data.history(main))
        earlier = history[history["month"] < data.month]
        if earlier.empty or "bank" not in main.names:
            continue
        then = section.analysis.write(data.as_of(earlier["month"].max()), language)
        flagged = {flag.bank for flag in then.flags}
        before |= flagged
        # A bank that has lost its figures has not got better.
        unmeasured |= flagged - set(ok(data.now(main))["bank"])
        if section.current:
            joined |= {flag.bank for flag in section.content.flags}
    for key, banks in {
        "joined": [bank for bank in now if bank in joined - before],
        "left": sorted(before - unmeasured - set(now)),
        "unmeasured": sorted(unmeasured - set(now)),
    }.items():
        if banks:
            names = some_of(language, map(data.name, banks))
            yield language.text(f"change.{key}", n=len(banks), banks=names)
