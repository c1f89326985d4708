"""What the webhook is told of a month's report. It has names and rules, and no figure."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from solidez.core.months import month_label, months_between
from solidez.pipeline.plan import State
from solidez.report import alerts
from solidez.report.completeness import large_absences
from solidez.report.data import ReportData, load_report_data
from solidez.report.editions import Choice, Edition, ReportFiles
from solidez.report.language import Language
from solidez.report.vocabulary import some_of
from solidez.tables.soundness import ALERT, ATTENTION, FLAGS

# How far a month may lie behind the project's latest. Beyond that it is history, and no news.
_LAST_JUDGED_MONTHS, _KNOWN_MONTHS = 12, 6
_ENGLISH = Language("en")


class Listed(BaseModel, frozen=True):
    """Who is on alert in a month. The month is announced again only if this changes."""

    judged: bool
    alerts: list[str]
    carried: list[str]


@dataclass(frozen=True)
class News:
    """A report that is up to date, and its alerts."""

    edition: Edition
    page: Path
    data: ReportData

    @property
    def month(self) -> str:
        return month_label(self.data.month)

    @property
    def listed(self) -> Listed:
        data = self.data
        own = set(alerts.flagged(data, *FLAGS, level=ALERT))
        return Listed(
            judged=data.accounts.can_be_judged(data.month),
            alerts=sorted(own),
            carried=sorted(set(alerts.carried(data)["bank"]) - own),
        )

    def message(self, earlier: Listed | None, *, again: bool) -> tuple[str, dict[str, object]]:
        """The text and the fields. `earlier` is what the last message listed, up to this month."""
        data, listed, anonymous = self.data, self.listed, self.data.settings.report.anonymous
        changes = alerts.changed_alerts(data)
        base = month_label(data.base) if changes and data.base else None
        lists = _lists(data, listed, changes, earlier)
        sentences = [f"the report for {self.month} is ready: {self.page}."]
        if again:
            sentences.append("This message replaces the earlier one for that month.")
        if not listed.judged:
            sentences.append("The month lacks the accounts that most rules need.")
        if not anonymous:
            sentences += _sentences(data, base, lists, listed.carried)
        fields = {"month": self.month, "path": str(self.page), "compared_with": base}
        return " ".join(sentences), {
            **fields,
            "judged": listed.judged,
            "replaces": again,
            **{key: None if anonymous else entities for key, entities in lists.items()},
        }


def recent_news(reports: ReportFiles, known: Collection[pd.Timestamp]) -> Iterator[News]:
    """The project's latest reports, and those of the recent months among `known`, in order.

    They do not depend on the months of a run, so a backfill has no news of its own.
    """
    plan, anonymous = reports.plan, reports.plan.settings.report.anonymous
    chosen = [edition.month for edition in reports.chosen(plan.calendar, Choice(open_ended=True))]
    latest = reports.latest(chosen) if chosen else []
    attention = plan.producers[ATTENTION]
    for month in sorted({*latest, *known}) if latest else ():
        oldest = _LAST_JUDGED_MONTHS if month in latest else _KNOWN_MONTHS
        is_recent = 0 <= months_between(month, latest[-1]) <= oldest
        if not is_recent or plan.state(attention, month).pending:
            continue
        editions = (e for e in reports.existing([month]) if e.anonymous or not anonymous)
        if edition := next((e for e in editions if reports.state(e) is State.DONE), None):
            data = load_report_data(plan, month, anonymous=False)
            yield News(edition, reports.page(edition), data)


def _lists(
    data: ReportData, listed: Listed, changes: alerts.AlertChanges | None, earlier: Listed | None
) -> dict[str, list[dict[str, object]]]:
    now = data.now(ATTENTION).sort_values("rank")
    now = now[now["level"] == ALERT]
    carried = alerts.carried(data)
    began, ended, gone = (changes.joined, changes.lifted, changes.gone) if changes else ([], [], [])
    before = changes.before if changes else now.iloc[:0]
    # A month may have had no message, and a restatement may take back what one said.
    told = {*earlier.alerts, *earlier.carried} if earlier else set(listed.alerts)
    named = {*listed.alerts, *listed.carried, *ended, *gone}

    def entities(banks: Iterable[str], rows: pd.DataFrame) -> list[dict[str, object]]:
        rules = set(zip(rows["bank"], rows["flag"], strict=True))
        return [
            {"id": b, "name": data.name(b), "rules": [f for f in FLAGS if (b, f) in rules]}
            for b in dict.fromkeys(banks)
        ]

    return {
        "alerts": entities(now["bank"], now),
        "began": entities(began, pd.concat([now, carried])),
        "ended": entities(ended, before),
        "unreviewed": entities([*listed.carried, *gone], pd.concat([carried, before])),
        "added": entities((b for b in now["bank"] if b not in {*told, *began}), now),
        "dropped": entities(sorted(told - named), now),
    }


def _sentences(
    data: ReportData,
    base: str | None,
    lists: dict[str, list[dict[str, object]]],
    carried: list[str],
) -> Iterator[str]:
    ids = {key: [str(each["id"]) for each in entities] for key, entities in lists.items()}
    yield from large_absences(data, _ENGLISH)
    yield alerts.alert_sentence(data, _ENGLISH, ids["alerts"])
    if base:
        yield f"Compared with {base}."
        yield from list(alerts.alert_changes(data, _ENGLISH)) or ["No alert began or ended."]
    for words, banks in {
        _ENGLISH.text("attention.carried.title"): carried,
        "On alert, and not in the earlier message": ids["added"],
        "In the earlier message, and not listed now": ids["dropped"],
    }.items():
        if banks:
            yield f"{words}: {some_of(_ENGLISH, map(data.name, banks)).removesuffix('.')}."
