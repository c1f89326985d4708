"""Earnings, arrears, provisions and liquidity, and the entities that need attention."""

from collections.abc import Iterator

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import add_months
from solidez.report.alerts import flagged, month_flags
from solidez.report.content import Analysis, BankColumn, Content, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.heat_map import heat_map
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.tables.soundness import ALERT, SOUNDNESS, WATCH

_ON_FIRST_SCREEN = ("roe", "past_due_ratio", "liquid_assets")
_COLUMNS = {
    "leverage": ("negative_equity", "thin_equity", "capital_impairment", "equity_fall"),
    "roe": ("losses",),
    "past_due_ratio": (),
    "coverage": ("arrears",),
}


def _write(data: ReportData, language: Language) -> Content:
    system = ok(data.history(SOUNDNESS), bank=SYSTEM)
    system["summed"] = system["entities"].notna()
    return Content(
        [system_state(data, language), *_resilience(data, language)],
        cautions=list(_cautions(data, language)),
        indicators=[
            indicator(
                data,
                language,
                f"soundness.indicator.{name}",
                system,
                name,
                write=language.percent,
                basis=[] if name == "past_due_ratio" else ["summed"],
                or_latest=True,
            )
            for name in _ON_FIRST_SCREEN
        ],
        flags=month_flags(data, language),
        columns=[_column(data, language, name, flags) for name, flags in _COLUMNS.items()],
        heat_map=heat_map(data, language),
    )


def _column(data: ReportData, language: Language, name: str, flags: tuple[str, ...]) -> BankColumn:
    rows = data.now(SOUNDNESS).dropna(subset=name)
    return bank_column(
        language,
        f"soundness.term.{name}",
        rows,
        name,
        decimals=0 if name == "coverage" else 1,
        alert=rows["bank"].isin(flagged(data, *flags, level=ALERT)),
        watch=rows["bank"].isin(flagged(data, *flags, level=WATCH)),
    )


def totals_only(data: ReportData) -> pd.DataFrame:
    """The month's entities whose balance sheet says nothing of their earnings or provisions."""
    rows = ok(data.now(SOUNDNESS))
    silent = rows[["recent_income", "uncovered_arrears"]].isna().all(axis=1)
    return rows[silent & rows["total_assets"].notna() & (rows["bank"] != SYSTEM)]


def system_state(data: ReportData, language: Language) -> str:
    """How the system is, in a sentence or two."""
    say, rows = language.text, ok(data.now(SOUNDNESS))
    parts = list(_system_figures(data, language))
    sentences = [language.qualified(None, language.listing(parts)) + "."] if parts else []
    banks = data.banks_in(rows).dropna(subset="recent_income")
    if len(banks):
        losing = int((banks["recent_income"] < 0).sum())
        key = "soundness.losing" if losing else "soundness.none_losing"
        sentences.append(say(key, n=losing, total=len(banks)))
    elif len(bare := totals_only(data)):
        sentences.append(say("soundness.totals_only", n=len(bare)))
    return " ".join(sentences) or say("soundness.no_system")


def _system_figures(data: ReportData, language: Language) -> Iterator[str]:
    now = ok(data.now(SOUNDNESS), bank=SYSTEM)
    before = ok(data.at(SOUNDNESS, add_months(data.month, -12)), bank=SYSTEM)
    for row in now.to_dict("records"):
        names = ["roe" if pd.notna(row["roe"]) else "leverage", "past_due_ratio", "coverage"]
        alike = before[before["entities"].notna() == pd.notna(row["entities"])]
        for name in (name for name in names if pd.notna(row[name])):
            decimals = 0 if name == "coverage" else 1
            figure = language.percent(row[name], decimals)
            key = "summed" if name == "leverage" and pd.notna(row["entities"]) else name
            words = language.text(f"soundness.state.{key}", value=figure)
            then = (before if name == "past_due_ratio" else alike)[name].dropna()
            if len(then) and name != "coverage":
                words += " " + language.text(
                    "soundness.year_ago", value=language.percent(then.item())
                )
            yield words


def _resilience(data: ReportData, language: Language) -> Iterator[str]:
    rows = ok(data.now(SOUNDNESS))
    for row in ok(rows, bank=SYSTEM).to_dict("records"):
        if pd.notna(row["deposit_run"]):
            yield language.text("soundness.run", share=language.percent(row["deposit_run"], 0))
    banks = data.banks_in(rows).dropna(subset="yield_rise")
    if len(banks):
        rise = language.points(banks["yield_rise"].min(), signed=False)
        floor = language.percent(data.settings.capital.solvency.leverage_minimum, 0)
        yield language.text("soundness.yields", rise=rise, floor=floor)


def _cautions(data: ReportData, language: Language) -> Iterator[str]:
    rows = ok(data.now(SOUNDNESS))
    for count in ok(rows, bank=SYSTEM)["entities"].dropna():
        yield language.text("soundness.summed", n=int(count))
    if len(bare := totals_only(data)) and rows["recent_income"].notna().any():
        yield language.text("soundness.some_totals_only", n=len(bare))
    if rows["roe"].notna().any():
        yield language.text("soundness.annualised")
    if rows[["deposit_run", "yield_rise"]].notna().any(axis=None):
        duration = language.number(data.settings.soundness.duration, 1)
        yield language.text("soundness.assumptions", duration=duration)


ANALYSIS = Analysis("soundness", (SOUNDNESS,), (), _write, leads=True)
