"""What the webhook is told of a report, on a few rows."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from solidez.report.alerts import alert_changes
from solidez.report.editions import Edition
from solidez.report.language import Language
from solidez.report.news import Listed, News
from solidez.settings import Settings
from solidez.tables.capital import SOLVENCY
from solidez.tables.soundness import ATTENTION, SOUNDNESS
from solidez.tables.sources import BALANCE_SHEETS
from tests.report.fixtures import MONTH, report_data
from tests.webhook import ids

SEPTEMBER, NOVEMBER = pd.Timestamp("2024-09"), pd.Timestamp("2024-11")
FIGURES = {"leverage": 0.0731, "recent_income": -8_642.0}
LISTS = ("alerts", "began", "ended", "unreviewed")


def month(when, alerts, banks="abcde", flag="losses", full=True, **changed):
    """A month's rows. `changed` gives some banks other figures."""
    accounts = {"net_income": 1.0, "provisions": 1.0} if full else {}
    figures = FIGURES if full else {"leverage": 0.1}
    keys = {bank: {"month": when, "bank": bank} for bank in banks}
    alert = {"flag": flag, "level": "alert", "value": 0.5318, "rank": 1}
    return {
        BALANCE_SHEETS: [keys[b] | accounts | {"name": b.upper()} for b in banks],
        SOUNDNESS: [keys[b] | figures | changed.get(b, {}) for b in banks],
        ATTENTION: [keys[b] | alert for b in alerts],
    }


def data_of(*months, **fields):
    tables = {table: [] for rows in months for table in rows}
    return report_data({t: [r for m in months for r in m.get(t, ())] for t in tables}, **fields)


def message(data, earlier=None):
    text, fields = News(Edition(MONTH), Path("page.html"), data).message(earlier, again=False)
    return fields | {"text": text}


def test_changes_are_the_reports_own_against_the_last_month_that_could_be_judged():
    data = data_of(month(SEPTEMBER, "ab"), month(NOVEMBER, "", full=False), month(MONTH, "bc"))
    told = message(data)
    assert (told["month"], told["compared_with"]) == ("2024-12", "2024-09")
    assert told["began"] == [{"id": "c", "name": "C", "rules": ["losses"]}]
    assert told["ended"] == [{"id": "a", "name": "A", "rules": ["losses"]}]
    assert told["text"] == (
        "the report for 2024-12 is ready: page.html. 2 entities have an alert: B and C. "
        "Compared with 2024-09. New alerts: C. No longer on alert: A."
    )
    assert not any(figure in str(told) for figure in ("731", "642", "5318"))


@pytest.mark.parametrize(
    ("flag", "now"),
    [
        ("losses", month(MONTH, "", a={"recent_income": None})),
        ("losses", month(MONTH, "", a={"doubtful": True})),
        ("negative_equity", month(MONTH, "", a={"doubtful": True})),
        ("losses", month(MONTH, "", banks="bcde")),
        ("losses", month(MONTH, "", full=False)),
    ],
    ids=["no income", "doubtful", "doubtful and insolvent", "left", "thin month"],
)
def test_an_alert_that_cannot_be_reviewed_has_not_ended(flag, now):
    data = data_of(month(NOVEMBER, "a", flag=flag), now)
    assert ids(message(data), *LISTS) == [[], [], [], ["a"]]
    assert "No longer" not in " ".join(alert_changes(data, Language("en")))


def test_a_first_report_says_what_stands():
    told = message(data_of(month(MONTH, "a")))
    assert ids(told, *LISTS, "added") == [["a"], [], [], [], []]
    assert told["compared_with"] is None
    assert told["text"].endswith("page.html. One entity has an alert: A.")


def test_no_alert_begins_because_the_month_before_was_not_run():
    data = data_of(month(NOVEMBER, ""), month(MONTH, "a"))
    assert ids(message(data), "began") == [["a"]]
    assert ids(message(replace(data, unreviewed=[NOVEMBER])), "alerts", "began") == [["a"], []]


def test_no_alert_begins_because_its_rule_is_applied_for_the_first_time():
    reported = {"solvency": 0.2, "capital_source": "reported", "rwa_source": "reported"}
    before = month(NOVEMBER, "", full=False) | {
        SOLVENCY: [{"month": NOVEMBER, "bank": "a"} | reported]
    }
    assert ids(message(data_of(before, month(MONTH, "a"))), "alerts", "began") == [["a"], []]


def test_a_change_in_a_month_that_had_no_message_is_not_lost():
    data = data_of(month(SEPTEMBER, "a"), month(NOVEMBER, "b"), month(MONTH, "b"))
    told = message(data, Listed(judged=True, alerts=["a"], carried=[]))
    assert ids(told, "began", "ended", "added", "dropped") == [[], [], ["b"], ["a"]]


def test_an_anonymous_project_names_and_counts_no_entity():
    settings = Settings.model_validate({"report": {"anonymous": True}})
    told = message(data_of(month(NOVEMBER, "a"), month(MONTH, "b"), settings=settings))
    assert told["text"] == "the report for 2024-12 is ready: page.html."
    assert {told[key] for key in (*LISTS, "added", "dropped")} == {None}


@pytest.mark.parametrize(("assets", "is_named"), [(100.0, True), (1.0, False)])
def test_a_large_entity_that_has_not_filed_is_named(assets, is_named):
    months = month(NOVEMBER, ""), month(MONTH, "", banks="bcde")
    for row in months[0][BALANCE_SHEETS]:
        row["total_assets"] = assets if row["bank"] == "a" else 100.0
    assert ("there is no balance sheet of A." in message(data_of(*months))["text"]) == is_named
