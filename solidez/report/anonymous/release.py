"""All that an anonymous edition is written from. The entities' rows go no further than here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from solidez.models.capital.solvency import credit_only, is_estimate
from solidez.models.contagion.system import UNKNOWN
from solidez.report.anonymous.contributors import Contributors
from solidez.report.anonymous.groups import ATTENTION_LIST, COUNTS, GROUPS, grouped
from solidez.report.anonymous.totals import TOTALS, released_rows
from solidez.report.completeness import sheets_gone
from solidez.report.content import ok
from solidez.report.data import ReportData
from solidez.report.section import latest_with_figures
from solidez.report.sections.catalog import ANALYSES
from solidez.report.sections.losses import bands_too_narrow
from solidez.tables.capital import SOLVENCY
from solidez.tables.declaration import Table
from solidez.tables.interbank import INTERBANK_NETWORK
from solidez.tables.status import Status
from solidez.tables.stress import STRESS_SUMMARY


@dataclass(frozen=True)
class Release:
    """The system's figures, counts and ranked groups.

    Parameters
    ----------
    data : ReportData
        It has no link to the store. Its `tables` have only the columns that may be shown.
    months : mapping of str to Timestamp
        For each analysis that has figures, the latest month in which it has them.
    cautions : mapping of str to sequence of str
        For each analysis, the keys of messages that have no placeholder.
    withheld : set of str
        The analyses that have a figure which may not be shown.
    partial : set of str
        The analyses that have figures in the month, but not for every entity.
    sheets : int
        How many entities have a balance sheet.
    sheets_gone : mapping of Timestamp to int
        How many had one in an earlier month, and lack this one.
    """

    data: ReportData
    months: Mapping[str, pd.Timestamp]
    cautions: Mapping[str, Sequence[str]]
    withheld: set[str]
    partial: set[str]
    sheets: int
    sheets_gone: Mapping[pd.Timestamp, int]


def release_of(data: ReportData) -> Release:
    """What an anonymous edition of the month may show."""
    latest = {analysis.group: latest_with_figures(analysis, data) for analysis in ANALYSES}
    months = {group: month for group, month in latest.items() if month is not None}
    seen = {group: data if m == data.month else data.as_of(m) for group, m in months.items()}
    behind, withheld = Contributors(data), set()
    frames: dict[Table, pd.DataFrame] = {}
    derived: dict[Table, list[dict[str, object]]] = defaultdict(list)
    for group, its_data in {ATTENTION_LIST: data, **seen}.items():
        found, lost = grouped(group, its_data)
        for table, records in found.items():
            derived[table] += records
        withheld |= {group} if lost else set()
    for table in (COUNTS, GROUPS):
        rows = pd.DataFrame(derived[table], columns=table.names[:-2]).assign(status=Status.OK.value)
        frames[replace(table, columns=table.columns[:-1])] = rows.astype({"entities": float})
    for total in (total for total in TOTALS if total.group in months):
        frames[total.shown], lost = released_rows(total, data, behind, months[total.group])
        withheld |= {total.group} if lost else set()
    partial = {
        analysis.group
        for analysis in ANALYSES
        if latest[analysis.group] == data.month
        and any((data.now(table)["status"] != Status.OK).any() for table in analysis.tables)
    }
    cautions = {group: list(_cautions(group, its_data)) for group, its_data in seen.items()}
    bases = {each.month: each.base for each in (data, *seen.values())}
    shown = replace(_detached(data, frames), bases=bases, link=data.link)
    sheets = len(data.accounts.entities(data.month))
    gone = {month: len(banks) for month, banks in sheets_gone(data).items()}
    return Release(shown, months, cautions, withheld, partial, sheets, gone)


def _detached(data: ReportData, frames: Mapping[Table, pd.DataFrame]) -> ReportData:
    """Report data that has these rows and no others."""

    def read(table: Table, months: Sequence[pd.Timestamp]) -> pd.DataFrame:
        empty = table.arrow_schema.empty_table().to_pandas(date_as_object=False)
        if not months:
            return empty
        rows = frames[table][frames[table]["month"].isin(months)].reset_index(drop=True)
        absent = empty.drop(columns=rows.columns).reindex(rows.index)
        return pd.concat([rows, absent], axis=1)[table.names]

    return ReportData(
        data.month,
        data.settings,
        tuple(frames),
        {table: sorted(set(rows["month"])) for table, rows in frames.items()},
        read,
        data.progress,
        {table: rows[["month"]] for table, rows in data.findings.items()},
        anonymous=True,
    )


def _cautions(group: str, data: ReportData) -> Iterator[str]:
    """Warnings that depend on tables which are not shown."""
    if group == "capital":
        rows = ok(data.now(SOLVENCY))
        if is_estimate(rows).any():
            yield "anonymous.estimates"
        if credit_only(rows[~is_estimate(rows)]).any():
            yield "anonymous.credit_only"
    if group == "losses" and bands_too_narrow(data):
        yield "credit_losses.too_narrow"
    if group == "contagion":
        if (data.now(INTERBANK_NETWORK)["source"] == "estimated").any():
            yield from ("contagion.estimated", "anonymous.at_worst")
        if (data.now(STRESS_SUMMARY)["exposure_source"] == UNKNOWN).any():
            yield "stress_test.no_matrix"
