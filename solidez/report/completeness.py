"""How complete the month's data was, and what validation rejected."""

from collections.abc import Iterator, Sequence

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.reorganisations.breaks import MATERIAL
from solidez.report.content import Grid
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.report.section import ReportSection
from solidez.report.vocabulary import some_of, term
from solidez.tables.declaration import Table
from solidez.tables.records import REJECTIONS, WARNINGS
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, MACRO, PRICES

_MOST_FINDINGS = 25


def completeness(
    data: ReportData, language: Language, sections: Sequence[ReportSection]
) -> Iterator[str]:
    """A few sentences for the first screen."""
    yield from _reporting(data, language)
    yield from results_and_findings(data, language, sections)


def results_and_findings(
    data: ReportData, language: Language, sections: Sequence[ReportSection]
) -> Iterator[str]:
    """Which analyses have results, and how many rejections and warnings there are."""
    say = language.text
    yield say("data.analyses", n=sum(s.current for s in sections), total=len(sections))
    for key, chosen in {
        "missing": [s for s in sections if not s.current],
        "partial": [s for s in sections if s.current and (s.gaps or s.lacks)],
    }.items():
        if chosen:
            titles = (say(f"{s.analysis.group}.name") for s in chosen)
            yield say(f"data.{key}", analyses=language.listing(titles))
    rejected, warned = _of_month(data, REJECTIONS), _of_month(data, WARNINGS)
    yield say("data.rejected" if len(rejected) else "data.none_rejected", n=len(rejected))
    if earlier := len(data.findings.get(REJECTIONS, ())) - len(rejected):
        yield say("data.rejected_earlier", n=language.number(earlier))
    if len(warned):
        yield say("data.warned", n=language.number(len(warned)))


def data_grids(data: ReportData, language: Language) -> Iterator[Grid]:
    """How far each source reaches, and the month's rejections and warnings."""
    say = language.text
    sources = []
    for table in (BALANCE_SHEETS, LOAN_BOOK, PRICES, MACRO):
        months = data.months(table)
        ends = [language.month(m, short=True) for m in months[:1] + months[-1:]] or [ABSENT] * 2
        subjects = set(data.now(table)[table.subject]) - {SYSTEM}
        counts = map(language.number, (len(months), len(subjects)))
        sources.append([term(language, "table", table.name), *ends, *counts])
    yield Grid(say("data.sources.title"), say("data.sources.headings").split("|"), sources)
    for record in (REJECTIONS, WARNINGS):
        found = _of_month(data, record)
        rows = [
            [
                term(language, "table", row["source"]) or ABSENT,
                data.name(row["subject"]) or ABSENT,
                term(language, "rule", row["rule"]),
                row["file"],
                row["reason"],
            ]
            for row in found.head(_MOST_FINDINGS)
            .fillna({"source": "", "subject": ""})
            .to_dict("records")
        ]
        if rows:
            headings = say("data.findings").split("|")
            title = say(f"data.{record.name}")
            if len(found) > len(rows):
                title += " " + say("data.first", n=len(rows), total=language.number(len(found)))
            yield Grid(title, headings, rows, labels=len(headings))


def _of_month(data: ReportData, table: Table) -> pd.DataFrame:
    """The findings on the month, and those on whole files, which may have had rows of the month."""
    rows = data.findings.get(table, pd.DataFrame(columns=table.names))
    return rows[rows["month"].isna() | (rows["month"] == data.month)]


def sheets_gone(data: ReportData) -> dict[pd.Timestamp, set[str]]:
    """The entities that have no balance sheet in the month, by the earlier month that had them.

    The earlier months are the last that can be judged, and the last with balance sheets.
    """
    accounts, gone = data.accounts, {}
    told = set(accounts.entities(data.month))
    earlier = [m for m in data.months(BALANCE_SHEETS) if m < data.month and accounts.entities(m)]
    for month in filter(None, [accounts.last_judged(earlier), *earlier[-1:]] if told else []):
        if banks := accounts.entities(month) - told:
            gone[month] = banks
            told |= banks
    return gone


def large_absences(data: ReportData, language: Language) -> Iterator[str]:
    """Name the absent entities if they were so large that the month's sums are not the system's."""
    for month, gone in sheets_gone(data).items() if data.accounts.can_be_judged(data.month) else ():
        assets = _assets(data, month)
        if assets[sorted(gone)].sum() > MATERIAL * assets.sum():
            yield language.text(
                "data.large_absence",
                banks=_largest_first(data, language, month, gone),
                month=language.month(month),
            )


def _assets(data: ReportData, month: pd.Timestamp) -> pd.Series:
    assets = data.at(BALANCE_SHEETS, month).set_index("bank")["total_assets"]
    return assets.drop(SYSTEM, errors="ignore")


def _largest_first(
    data: ReportData, language: Language, month: pd.Timestamp, banks: set[str]
) -> str:
    largest = _assets(data, month)[sorted(banks)].sort_values(ascending=False, kind="stable")
    return some_of(language, map(data.name, largest.index))


def other_month(data: ReportData, language: Language) -> str:
    """Why the reader should know of another month: this one is thin, or a later one has figures."""
    judged = data.accounts.last_judged(data.months(BALANCE_SHEETS))
    if judged not in (None, data.month):
        return language.text("page.thin", month=language.month(judged))
    return language.text("page.later") if data.link else ""


def _reporting(data: ReportData, language: Language) -> Iterator[str]:
    banks = data.accounts.entities(data.month)
    yield language.text("data.sheets" if banks else "data.no_sheets", n=len(banks))
    for month, gone in sheets_gone(data).items():
        yield language.text(
            "data.gone",
            n=len(gone),
            total=len(data.accounts.entities(month)),
            month=language.month(month),
            banks=_largest_first(data, language, month, gone),
        )
