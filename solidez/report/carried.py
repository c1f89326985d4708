"""Earlier alerts that the month cannot review, each with what is known of the entity since."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from solidez.report.alerts import carried
from solidez.report.content import confirmed, ok
from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.report.vocabulary import rule_name
from solidez.tables.soundness import SOUNDNESS
from solidez.tables.sources import BALANCE_SHEETS


@dataclass(frozen=True)
class Carried:
    """An entity's earlier alert."""

    bank: str
    name: str
    words: str
    """The alert's month and kind, and the entity's later figures."""


def carried_alerts(data: ReportData, language: Language) -> list[Carried]:
    """One for each entity, with the latest alerts first."""
    rows = carried(data).sort_values("month", ascending=False, kind="stable")
    found = []
    for row in rows.drop_duplicates("bank").to_dict("records"):
        bank, month = row["bank"], row["month"]
        kind = rule_name(language, row["flag"])
        alert = language.text("attention.carried.alert", month=language.month(month), kind=kind)
        words = " ".join([alert, *_since(data, language, bank, month)])
        found.append(Carried(bank, data.name(bank), words))
    return found


def dropped_out(data: ReportData, language: Language, bank: str) -> str:
    """A sentence if the entity was in earlier balance sheets, and is not in the latest."""
    months = [month for month in data.months(BALANCE_SHEETS) if data.accounts.entities(month)]
    own = [month for month in months if bank in data.accounts.entities(month)]
    if not own or own[-1] == months[-1]:
        return ""
    return language.text("attention.carried.dropped", month=language.month(own[-1]))


def _since(data: ReportData, language: Language, bank: str, month: pd.Timestamp) -> Iterator[str]:
    rows = confirmed(ok(data.history(SOUNDNESS), bank=bank)).set_index("month").sort_index()
    if gone := dropped_out(data, language, bank):
        yield gone
    for name, write in (("equity", language.pesos), ("past_due_ratio", language.percent)):
        known = rows[name].dropna()
        if month in known.index and (last := known.index[-1]) > month:
            reorganised = bool(rows["reorganised_in"][last] > month)
            yield language.text(
                f"attention.carried.{name}{'_reorganised' * reorganised}",
                before=write(known[month]),
                after=write(known[last]),
                month=language.month(last),
            )
