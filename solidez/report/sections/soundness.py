"""Earnings, arrears, provisions and liquidity, and the entities that need attention."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import add_months
from solidez.models.capital.lending import in_system
from solidez.report.alerts import flagged, month_flags
from solidez.report.completeness import large_absences
from solidez.report.content import (
    Analysis,
    BankColumn,
    Content,
    Indicator,
    bank_column,
    confirmed,
    ok,
    without_doubtful,
)
from solidez.report.data import ReportData
from solidez.report.heat_map import heat_map
from solidez.report.indicators import are_alike, indicator
from solidez.report.language import Language
from solidez.report.vocabulary import population, some_of
from solidez.tables.soundness import ALERT, OF_LOAN_BOOK, SOUNDNESS, SOUNDNESS_HEAT_MAP, WATCH

_PLAIN, _WITH_WRITE_OFFS = "past_due_ratio", "past_due_with_write_offs"
_COLUMNS = {
    "leverage": ("negative_equity", "thin_equity", "capital_impairment", "equity_fall"),
    "roe": ("losses",),
    _PLAIN: (),
    "coverage": ("arrears",),
}


def _write(data: ReportData, language: Language) -> Content:
    return Content(
        [system_state(data, language), *_resilience(data, language)],
        cautions=list(_cautions(data, language)),
        indicators=[
            _tile(data, language, "roe"),
            _arrears_tile(data, language),
            _tile(data, language, "liquid_assets"),
        ],
        flags=month_flags(data, language),
        columns=[_column(data, language, name, flags) for name, flags in _COLUMNS.items()],
        heat_map=heat_map(data, language),
    )


def _comparable(data: ReportData, name: str) -> pd.DataFrame:
    """The system's latest row with the figure, after the earlier ones that compare with it."""
    rows = confirmed(ok(data.history(SOUNDNESS), bank=SYSTEM))
    rows = rows.dropna(subset=name).sort_values("month")
    ranked = data.at(SOUNDNESS_HEAT_MAP, rows["month"].max())
    for first in ranked.loc[ranked["indicator"] == name, "first_month"].dropna():
        rows = rows[rows["month"] >= first]
    return rows.assign(entities=rows["entities"].astype(float) if name != _PLAIN else float("nan"))


def _and_year_before(data: ReportData, name: str, month: pd.Timestamp) -> list[float]:
    """The system's figure in the month, if any, and then that of a year before, if it compares."""
    rows = _comparable(data, name).set_index("month")
    if month not in rows.index:
        return []
    both = rows.loc[[m for m in (month, add_months(month, -12)) if m in rows.index]]
    return both[name].tolist()[: 2 if are_alike(both, ["entities"]) else 1]


def _arrears(data: ReportData, month: pd.Timestamp) -> tuple[list[float], list[float]]:
    """The ratios with and without write-offs. The second alone must not show a fall."""
    whole, plain = (_and_year_before(data, name, month) for name in (_WITH_WRITE_OFFS, _PLAIN))
    return whole, plain[: len(whole) or None]


def _tile(data: ReportData, language: Language, name: str, **values: Any) -> Indicator | None:
    history = _comparable(data, name)
    entities = history["entities"].tail(1).max()
    return indicator(
        data,
        language,
        f"soundness.indicator.{name}",
        history,
        name,
        write=language.percent,
        basis=["entities"],
        or_latest=True,
        whose=population(language, "system", entities),
        **values,
    )


def _arrears_tile(data: ReportData, language: Language) -> Indicator | None:
    """One tile for both ratios, or for the plain one where the latest month has no other."""
    whole, plain = _arrears(data, _comparable(data, _PLAIN)["month"].max())
    if whole:
        key = f"soundness.indicator.{_WITH_WRITE_OFFS}.before"
        context = "".join(language.text(key, value=language.percent(x)) + " " for x in whole[1:])
        without = language.percent(plain[0]) + _year_ago(language, plain)
        tile = _tile(data, language, _WITH_WRITE_OFFS, before=context, plain=without)
    else:
        tile, context = _tile(data, language, _PLAIN), language.text("soundness.no_write_offs")
    # The last step alone may be a fall within a year's rise.
    if tile and tile.change:
        return replace(tile, change=f"{tile.change} {context}".strip())
    return tile


def _year_ago(language: Language, figures: list[float]) -> str:
    words = (language.text("soundness.year_ago", value=language.percent(x)) for x in figures[1:])
    return "".join(f" {each}" for each in words)


def _column(data: ReportData, language: Language, name: str, flags: tuple[str, ...]) -> BankColumn:
    rows = data.now(SOUNDNESS).dropna(subset=name)
    column = bank_column(
        language,
        f"soundness.term.{name}",
        rows,
        name,
        decimals=0 if name == "coverage" else 1,
        alert=rows["bank"].isin(flagged(data, *flags, level=ALERT)),
        watch=rows["bank"].isin(flagged(data, *flags, level=WATCH)),
    )
    return column if name in OF_LOAN_BOOK else without_doubtful(data, language, column)


def totals_only(data: ReportData) -> pd.DataFrame:
    """The month's entities whose balance sheet says nothing of their earnings or provisions."""
    rows = ok(data.now(SOUNDNESS))
    silent = rows[["recent_income", "uncovered_arrears"]].isna().all(axis=1)
    return rows[silent & rows["total_assets"].notna() & (rows["bank"] != SYSTEM)]


def system_state(data: ReportData, language: Language) -> str:
    """How the system is, in a sentence or two."""
    say, rows = language.text, ok(data.now(SOUNDNESS))
    sentences = [*large_absences(data, language), *_system_figures(data, language)]
    banks = data.banks_in(confirmed(rows)).dropna(subset="recent_income")
    if len(banks):
        losing = int((banks["recent_income"] < 0).sum())
        key = "soundness.losing" if losing else "soundness.none_losing"
        sentences.append(say(key, n=losing, total=len(banks)))
    elif len(bare := totals_only(data)):
        sentences.append(say("soundness.totals_only", n=len(bare)))
    unassessed = ~rows["bank"].isin([SYSTEM, *flagged(data, "negative_equity")])
    if doubtful := int((rows["doubtful"].eq(True) & unassessed).sum()):
        sentences.append(say("soundness.doubtful", n=doubtful))
    return " ".join(sentences) or say("soundness.no_system")


def _system_figures(data: ReportData, language: Language) -> Iterator[str]:
    """A sentence on the system's figures, and then those on what they cannot be compared with."""

    def state(key: str, figures: list[float], decimals: int = 1) -> str:
        value = language.percent(figures[0], decimals)
        n = language.number(system["entities"].max())
        return language.text(f"soundness.state.{key}", value=value, n=n) + _year_ago(
            language, figures
        )

    system, parts = ok(data.now(SOUNDNESS), bank=SYSTEM), []
    is_sum = system["entities"].notna().any()
    if roe := _and_year_before(data, "roe", data.month):
        parts.append(state("summed_roe" if is_sum else "roe", roe))
    elif leverage := _and_year_before(data, "leverage", data.month):
        parts.append(state("summed" if is_sum else "leverage", leverage))
    whole, plain = _arrears(data, data.month)
    if whole and plain:
        parts.append(f"{state(_WITH_WRITE_OFFS, whole)} {state('without', plain)}")
    elif plain:
        parts.append(state(_PLAIN, plain))
    if coverage := _and_year_before(data, "coverage", data.month):
        parts.append(state("coverage", coverage[:1], 0))
    if parts:
        yield language.qualified(None, language.listing(parts)) + "."
    if not roe and (banks := _without_income(data)):
        yield language.text("soundness.no_return", banks=some_of(language, map(data.name, banks)))
    if plain and not whole:
        yield language.text("soundness.no_write_offs")
    for month in system["reorganised_in"].dropna():
        if month > add_months(data.month, -12) and system["leverage"].notna().any():
            yield language.text("soundness.reorganised", month=language.month(month))
    if system["doubtful"].eq(True).any():
        yield language.text("soundness.system_doubtful")


def _without_income(data: ReportData) -> list[str]:
    """The entities whose balance sheet has no net income, largest first, if others have it."""
    rows = confirmed(ok(data.now(SOUNDNESS))).dropna(subset="total_assets")
    rows = rows[in_system(rows["bank"])].sort_values("total_assets", ascending=False)
    return list(rows.loc[rows["roa"].isna(), "bank"]) if rows["roa"].notna().any() else []


def _resilience(data: ReportData, language: Language) -> Iterator[str]:
    rows = confirmed(ok(data.now(SOUNDNESS)))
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
