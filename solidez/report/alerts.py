"""The table `attention`, in words, and how its alerts have changed."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.lending import KEY
from solidez.models.capital.solvency import is_estimate
from solidez.report.content import Concern, Flag, ok
from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.report.srisk_amounts import srisk_amounts, undetermined
from solidez.report.vocabulary import rule_name, some_of
from solidez.tables.capital import SOLVENCY
from solidez.tables.soundness import ALERT, ATTENTION, FLAGS, SOUNDNESS
from solidez.tables.srisk import SRISK
from solidez.tables.stress_test import BASELINE, STRESS_TEST

# The column of `soundness` without which a rule for an alert cannot be applied.
_MEASURES = {
    "negative_equity": "leverage",
    "losses": "recent_income",
    "capital_impairment": "equity_to_paid_in",
    "arrears": "uncovered_arrears",
}
_ROUGH = ("arrears", "capital_impairment", "equity_fall", "macroprudential")
_FROM_MODELS = ("stress_test", "irb", "srisk", "contagion", "macroprudential")


def flagged(data: ReportData, *flags: str, level: str | None = None) -> list[str]:
    """The entities that have one of the flags in the month."""
    rows = data.now(ATTENTION)
    rows = rows[rows["flag"].isin(flags)]
    return list(rows["bank"] if level is None else rows.loc[rows["level"] == level, "bank"])


def month_flags(data: ReportData, language: Language) -> list[Flag]:
    """The month's rows of `attention`, each with its reason."""
    accounts = data.now(SOUNDNESS).set_index("bank").to_dict("index")
    rows = data.now(ATTENTION).to_dict("records")
    return [
        Flag(
            row["bank"],
            _concern(row),
            _reason(data, language, row, accounts.get(row["bank"], {})),
            bool(row["proxy"]),
            kind=language.text(f"attention.kind.{row['flag']}"),
            rank=int(row["rank"]),
        )
        for row in sorted(rows, key=lambda row: FLAGS.index(row["flag"]))
    ]


def _concern(row: Mapping[Hashable, Any]) -> Concern:
    if row["level"] == ALERT:
        return Concern.BREACH
    return Concern.MODEL if row["flag"] in _FROM_MODELS else Concern.CUSHION


def _reason(
    data: ReportData,
    language: Language,
    row: Mapping[Hashable, Any],
    accounts: Mapping[Hashable, Any],
) -> str:
    key, value = f"attention.reason.{row['flag']}", row["value"]
    if row["flag"] == "losses":
        return " ".join(_losses(data, language, accounts))
    if row["flag"] == "srisk":
        k = min(data.settings.srisk.k)
        (own,) = ok(data.now(SRISK), bank=row["bank"], k=k).to_dict("records")
        return language.text(key, **srisk_amounts(language, own), k=language.percent(k))
    if row["flag"] == "stress_test":
        calm = ok(data.now(STRESS_TEST), bank=row["bank"], scenario=BASELINE)
        lost = (1 - calm["lowest_capital"] / calm["capital_before"]).max()
        return language.text(key, value=language.percent(value, 0), calm=language.percent(lost, 0))
    if row["flag"] == "contagion":
        return language.text(key, n=int(value))
    # A ratio just past its limit must not print as the limit itself.
    decimals = 0 if row["flag"] in _ROUGH else 1
    while decimals < 3 and round(100 * (value - row["threshold"]), decimals) == 0:
        decimals += 1
    shown = {name: language.percent(row[name], decimals) for name in ("value", "threshold")}
    return language.text(key, **shown)


def _losses(data: ReportData, language: Language, own: Mapping[Hashable, Any]) -> Iterator[str]:
    """The reported losses, and where the starting point leads."""

    def say(key: str, **values: object) -> str:
        return language.text(f"attention.reason.{key}", **values)

    year, quarter, years = own["recent_income"], own["quarter_income"], own["years_to_floor"]
    if year < 0:
        share = language.percent(-year / own["equity"], 0)
        yield say("losses", amount=language.pesos(-year), n=int(own["recent_months"]), share=share)
    if quarter > 0:
        yield say("stopped", amount=language.pesos(quarter))
        return
    if quarter < 0:
        yield say("quarter_loss", amount=language.pesos(-quarter))
    if not years < data.settings.soundness.attention.losses_watch_years:
        yield say("easing")
        return
    yield say(
        "runway" if years else "under_floor",
        amount=language.pesos(-own["starting_income"]),
        n=max(1, round(12 * years)),
        leverage=language.percent(own["leverage"]),
        floor=language.percent(data.settings.capital.solvency.leverage_minimum, 0),
    )


def is_computed(data: ReportData) -> bool:
    """Whether the month's `attention` is up to date. An empty table can be up to date."""
    return not any(step.state.pending for step in data.progress if ATTENTION in step.tables)


def assessed(data: ReportData) -> set[str]:
    """The entities whose earnings, arrears or reported solvency were tested in the month."""
    rows = _tested(data)
    rows = rows[(rows["month"] == data.month) & (rows["flag"] != "negative_equity")]
    return set(rows["bank"]) if is_computed(data) else set()


def untested(data: ReportData, language: Language) -> dict[str, set[str]]:
    """As `lacking_figures`, with each rule in words."""
    lacking = lacking_figures(data)
    return {rule_name(language, flag): lacking[flag] for flag in lacking}


def lacking_figures(data: ReportData) -> dict[str, set[str]]:
    """For each main rule, the entities that it should cover, and that lack its figures."""
    rows, banks = _tested(data), assessed(data) - set(flagged(data, "negative_equity"))
    rows = rows[rows["month"] == data.month]
    lacking = {f: banks - set(rows.loc[rows["flag"] == f, "bank"]) for f in ("losses", "arrears")}
    lacking["srisk"] = set(undetermined(data.now(SRISK)))
    return {flag: found for flag, found in lacking.items() if found}


def alert_sentence(data: ReportData, language: Language, banks: Sequence[str]) -> str:
    """A sentence that names the entities with an alert, or says that none has or was tested."""
    if banks:
        names = some_of(language, map(data.name, banks))
        return language.text("attention.alerts", n=len(banks), banks=names)
    if not is_computed(data):
        return language.text("attention.not_computed")
    total = len(assessed(data))
    return language.text("attention.none" if total else "attention.not_assessed", n=total)


def carried(data: ReportData) -> pd.DataFrame:
    """Earlier alerts that the month's data can neither confirm nor lift."""
    tested = _tested(data)
    if not is_computed(data):
        tested = tested[tested["month"] < data.month]
    standing = _standing(data, tested)
    return standing[standing["month"] < data.month]


@dataclass(frozen=True)
class AlertChanges:
    """The entities whose alert has begun or ended since the base month."""

    joined: list[str]
    lifted: list[str]
    gone: list[str]
    """They had an alert, and have left the data. That does not end it."""
    before: pd.DataFrame
    """The rows of `attention` that were in force in the base month."""


def changed_alerts(data: ReportData) -> AlertChanges | None:
    """None if this month or the base month has no alerts to compare."""
    tested = _tested(data)
    if data.base not in set(tested["month"]):
        return None
    earlier = tested[tested["month"] <= data.base]
    if earlier["flag"].eq("negative_equity").all() or not assessed(data):
        return None
    before, now = _standing(data, earlier), _standing(data, tested)
    present = set(tested.loc[tested["month"] == data.month, "bank"])
    # The first month in which a rule can be applied does not show when its alerts began.
    dated = now[now["flag"].isin(earlier["flag"])]
    return AlertChanges(
        joined=[bank for bank in dated["bank"] if bank not in set(before["bank"])],
        lifted=[bank for bank in before["bank"] if bank in present - set(now["bank"])],
        gone=[bank for bank in before["bank"] if bank not in present | set(now["bank"])],
        before=before,
    )


def alert_changes(data: ReportData, language: Language) -> Iterator[str]:
    """`changed_alerts`, in words."""
    if (found := changed_alerts(data)) is None:
        return
    watched = set(flagged(data, *FLAGS))
    changes = {
        "joined": found.joined,
        "eased": [bank for bank in found.lifted if bank in watched],
        "left": [bank for bank in found.lifted if bank not in watched],
        "gone": found.gone,
    }
    for key, banks in changes.items():
        if banks:
            names = some_of(language, map(data.name, banks))
            yield language.text(f"attention.{key}", banks=names)


def _tested(data: ReportData) -> pd.DataFrame:
    """Each month, bank and flag for which the rule of an alert had its figure."""
    accounts, solvency = data.history(SOUNDNESS), ok(data.history(SOLVENCY))
    known = {flag: accounts[accounts[column].notna()] for flag, column in _MEASURES.items()}
    known["solvency_breach"] = solvency[~is_estimate(solvency)]
    known["cet1"] = solvency[solvency["cet1_reported"].eq(True)]
    rows = pd.concat([each[KEY].assign(flag=flag) for flag, each in known.items()])
    rows = rows[(rows["bank"] != SYSTEM) & ~rows["month"].isin(data.unreviewed)]
    # A doubtful balance sheet keeps one row, which shows that the entity is still there.
    # It can raise the alert for no equity, but cannot lift it.
    doubtful = pd.MultiIndex.from_frame(accounts.loc[accounts["doubtful"].eq(True), KEY])
    unsure = pd.MultiIndex.from_frame(rows[KEY]).isin(doubtful)
    key = [*KEY, "flag"]
    raised = pd.MultiIndex.from_frame(data.history(ATTENTION)[key])
    sure = ~unsure | pd.MultiIndex.from_frame(rows[key]).isin(raised)
    return rows.assign(sure=sure)[~unsure | (rows["flag"] == "negative_equity")]


def _standing(data: ReportData, tested: pd.DataFrame) -> pd.DataFrame:
    """The alerts that were in force when their rule was last applied, among the rows `tested`.

    An entity that is no longer tested, while others still are, is taken to have merged or closed.
    A month that cannot be judged shows no such thing, since it may cover only some entities.
    """
    present = tested.loc[tested["month"] == tested["month"].max(), "bank"]
    last = tested[tested["sure"]].groupby(["bank", "flag"], as_index=False)["month"].max()
    latest = last["month"] == last.groupby("flag")["month"].transform("max")
    if judged := data.accounts.last_judged(tested["month"].unique()):
        latest |= last["month"] >= judged
    alerts = data.history(ATTENTION)
    alerts = alerts[alerts["level"] == ALERT].merge(last[latest | last["bank"].isin(present)])
    return alerts.sort_values(["rank", "bank"])
