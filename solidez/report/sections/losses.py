"""The distribution of a year's credit losses: from public files, and then from loan records."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import YEAR
from solidez.report.content import Analysis, Content, Grid, Indicator, Subsection, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.sections.bootstrap import bootstrap_content
from solidez.report.track_record import record_grid, record_sentence
from solidez.report.vocabulary import some_of
from solidez.tables.credit_losses import (
    CHARGE_RULE,
    CHARGE_RULE_LENDERS,
    CREDIT_LOSS_BACKTEST,
    CREDIT_LOSS_OUTCOMES,
    CREDIT_LOSSES,
    SCOPES,
)
from solidez.tables.losses import LOSS_SUMMARY

_LATEST_YEARS = 5
_TOO_NARROW = 0.8


def _write(data: ReportData, language: Language) -> Content:
    public = _public(data, language) if len(ok(data.now(CREDIT_LOSSES))) else Content()
    if ok(data.now(LOSS_SUMMARY)).empty:
        months = ok(data.history(LOSS_SUMMARY))["month"]
        last = language.month(months.max()) if len(months) else None
        absent = language.text(f"losses.bootstrap.{'earlier' if last else 'absent'}", month=last)
        return replace(public, cautions=[*public.cautions, absent])
    paper = bootstrap_content(data, language)
    title, about = (language.text(f"losses.bootstrap.{part}") for part in ("title", "about"))
    return replace(
        public,
        indicators=public.indicators if any(public.indicators) else paper.indicators,
        columns=[
            *public.columns,
            *(replace(column, in_table=not public.columns) for column in paper.columns),
        ],
        below=Subsection(title, about, paper, ("losses",)),
    )


def _public(data: ReportData, language: Language) -> Content:
    say, rows = language.text, data.now(CREDIT_LOSSES)
    stored = data.now(CREDIT_LOSS_BACKTEST).set_index("scope").to_dict("index")
    records = {scope: stored[scope] for scope in SCOPES if scope in stored}
    named = [(say(f"credit_losses.scope.{scope}"), record) for scope, record in records.items()]
    sentences = list(_findings(data, language, ok(rows)))
    if banks := records.get("banks"):
        sentences.append(record_sentence(language, *named[0], "mae", rival="last_year"))
        if pd.notna(width := banks["mean_width"]):
            sentences[-1] += " " + say("credit_losses.width", width=_points(language, width))
    band = bank_column(language, "credit_losses.column.band", rows, "q05", range_to="q95")
    tail = bank_column(language, "credit_losses.column.var", rows, "value_at_risk")
    return Content(
        sentences,
        cautions=list(_cautions(data, language, ok(rows))),
        indicators=[expected_loss_indicator(data, language)],
        columns=[
            bank_column(language, "credit_losses.column.expected", rows, "expected_loss"),
            *(replace(column, in_table=False) for column in (band, tail)),
        ],
        grids=[
            record_grid(language, say("credit_losses.record"), named, "mae", rival="last_year"),
            _by_year(data, language),
        ],
    )


def expected_loss_indicator(data: ReportData, language: Language) -> Indicator | None:
    """The system's expected charge of the next twelve months."""
    history = ok(data.history(CREDIT_LOSSES), bank=SYSTEM)
    history["fresh"] = history["accounts_month"] == history["month"]
    key, basis = "credit_losses.indicator", ["fresh", "rule_years"]
    return indicator(
        data, language, key, history, "expected_loss", write=language.percent, basis=basis
    )


def bands_too_narrow(data: ReportData) -> bool:
    """Whether the banks' bands have held far fewer outcomes than they should."""
    return bool((ok(data.now(CREDIT_LOSS_BACKTEST), scope="banks")["coverage"] < _TOO_NARROW).any())


def _points(language: Language, fraction: float) -> str:
    return language.points(fraction, signed=False)


def _findings(data: ReportData, language: Language, rows: pd.DataFrame) -> Iterator[str]:
    percent = language.percent
    for row in ok(rows, bank=SYSTEM).to_dict("records"):
        yield language.text(
            "credit_losses.system",
            expected=percent(row["expected_loss"]),
            amount=language.pesos(row["expected_loss"] * row["exposure"]),
            band=language.percent_range(row["q05"], row["q95"]),
            var=percent(row["value_at_risk"]),
            confidence=language.level(row["confidence"]),
            last=percent(row["last_loss"]),
            month=language.month(row["accounts_month"]),
        )
    banks = data.banks_in(rows)
    if len(banks) > 1:
        ends = banks["expected_loss"].min(), banks["expected_loss"].max()
        yield language.text("credit_losses.spread", range=language.percent_range(*ends))


def _cautions(data: ReportData, language: Language, rows: pd.DataFrame) -> Iterator[str]:
    if bands_too_narrow(data):
        yield language.text("credit_losses.too_narrow")
    yield language.text("credit_losses.method")
    yield language.text("credit_losses.tail")
    yield from rule_cautions(data, language, rows["bank"])
    if len(clean := rows[rows["no_arrears"].eq(True)]):
        names = some_of(language, map(data.name, clean["bank"]))
        yield language.text("credit_losses.no_arrears", banks=names)
    if len(ok(data.now(CREDIT_LOSS_BACKTEST))):
        yield language.text("record.rerun")


def rule_cautions(data: ReportData, language: Language, banks: pd.Series) -> Iterator[str]:
    """Warnings on the rule for provisions, and on these entities' figures for the last year."""
    if data.now(CHARGE_RULE)["default_rule"].any():
        yield language.text("credit_losses.default_rule")
    rows = ok(data.now(CHARGE_RULE_LENDERS))
    rows = rows[rows["bank"].isin(banks)]
    for month, older in rows[rows["accounts_month"] < data.month].groupby("accounts_month"):
        yield language.text("credit_losses.older", n=len(older), month=language.month(month))
    if count := int((rows["accounts_months"] != YEAR).sum()):
        yield language.text("credit_losses.annualised", n=count)
    if len(new := rows[rows["new_lender"].eq(True)]):
        names = some_of(language, map(data.name, new["bank"]))
        yield language.text("credit_losses.new_lenders", banks=names)


def _by_year(data: ReportData, language: Language) -> Grid:
    """The system and the banks' bands, in the last years that ended in December."""
    outcomes, percent, lines = data.history(CREDIT_LOSS_OUTCOMES), language.percent, []
    for month, rows in outcomes[outcomes["month"].dt.month == 12].groupby("month"):
        system = rows.set_index("bank").reindex([SYSTEM]).iloc[0]
        banks = data.banks_in(rows)
        above = banks[banks["outcome"] > banks["q95"]].sort_values("exposure", ascending=False)
        inside = language.text(
            "credit_losses.years.inside", n=int(banks["inside"].sum()), total=len(banks)
        )
        lines.append(
            [
                language.month(month, short=True),
                some_of(language, map(data.name, above["bank"]))
                or language.text("credit_losses.years.none"),
                inside,
                _points(language, (banks["q95"] - banks["q05"]).median()),
                percent(system["expected_loss"]),
                language.percent_range(system["q05"], system["q95"]),
                percent(system["outcome"]),
            ]
        )
    title, headings = (language.text(f"credit_losses.years.{n}") for n in ("title", "headings"))
    return Grid(title, headings.split("|"), lines[-_LATEST_YEARS:], labels=2)


ANALYSIS = Analysis(
    "losses",
    (CREDIT_LOSSES, LOSS_SUMMARY),
    ("credit_losses", "losses"),
    _write,
    optional=(LOSS_SUMMARY,),
)
