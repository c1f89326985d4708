"""Which banks need attention, why, and how that list has changed."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from solidez.report.alerts import alert_changes
from solidez.report.content import Concern, Flag, ok
from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.report.section import ReportSection
from solidez.report.vocabulary import some_of
from solidez.tables.soundness import ALERT, SOUNDNESS, WATCH
from solidez.tables.sources import BALANCE_SHEETS


@dataclass(frozen=True)
class Watched:
    """A bank and its flags, the most serious first."""

    bank: str
    name: str
    flags: list[Flag]

    @property
    def concern(self) -> Concern:
        """The concern of its most serious flag."""
        return self.flags[0].concern

    @property
    def alerts(self) -> list[Flag]:
        """Those of its flags that are alerts."""
        return [flag for flag in self.flags if flag.level == ALERT]

    @property
    def level(self) -> str:
        """`alert` or `watch`."""
        return ALERT if self.alerts else WATCH


def watch_list(data: ReportData, sections: Sequence[ReportSection]) -> list[Watched]:
    """The banks flagged in the report's month: alerts first, and then as `attention` ranks them.

    A bank that only a section of the user's own flags follows, by concern and by size.
    """
    flags = defaultdict(list)
    for section in sections:
        for flag in section.content.flags if section.current else ():
            flags[flag.bank].append(replace(flag, kind=flag.kind or section.title))
    assets = data.now(BALANCE_SHEETS).set_index("bank")["total_assets"].fillna(0)
    watched = [
        Watched(bank, data.name(bank), sorted(found, key=lambda f: (f.level != ALERT, -f.concern)))
        for bank, found in flags.items()
    ]

    def place(each: Watched) -> tuple[object, ...]:
        rank = min((flag.rank for flag in each.flags if flag.rank), default=math.inf)
        return each.level != ALERT, rank, -each.concern, -assets.get(each.bank, 0), each.bank

    return sorted(watched, key=place)


def watches_by_kind(watched: Sequence[Watched]) -> dict[str, list[Watched]]:
    """The banks that have no alert, each under its most serious flag."""
    groups = defaultdict(list)
    for each in watched:
        if each.level == WATCH:
            groups[each.flags[0].kind].append(each)
    return dict(groups)


def list_changes(
    data: ReportData, language: Language, sections: Sequence[ReportSection]
) -> Iterator[str]:
    """Who has joined or left the list since the base month."""
    yield from alert_changes(data, language)
    # The flags of a section of the user's own are not stored, so it is written for that month too.
    sections = [section for section in sections if SOUNDNESS not in section.analysis.tables]
    now = [watched.bank for watched in watch_list(data, sections)]
    before: set[str] = set()
    joined: set[str] = set()
    unmeasured: set[str] = set()
    for section in sections:
        main = section.analysis.tables[0]
        if data.base is None or "bank" not in main.names or ok(data.at(main, data.base)).empty:
            continue
        then = section.analysis.write(data.as_of(data.base), language)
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
