"""Solvency, IRB capital and the countercyclical buffer."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.lending import KEY, MOST_OF_THE_SYSTEM
from solidez.models.capital.risk_weights import UNUSABLE_ABOVE
from solidez.models.capital.solvency import (
    credit_only,
    estimate_errors,
    is_estimate,
    is_unusable,
    on_proxy,
)
from solidez.report.alerts import flagged
from solidez.report.content import (
    Analysis,
    BankColumn,
    Cell,
    Content,
    Indicator,
    bank_column,
    ok,
    without_doubtful,
)
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.track_record import Row
from solidez.report.vocabulary import population
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER, IRB_CAPITAL, SOLVENCY
from solidez.tables.soundness import ALERT, WATCH
from solidez.tables.sources import BALANCE_SHEETS
from solidez.tables.stress_test import STRESS_TEST

_SOURCES = ["capital_source", "rwa_source"]

Headline = tuple[pd.DataFrame, str]
"""The history of the first screen's solvency, and whose it is: `banks` or `system`."""


def _write(data: ReportData, language: Language) -> Content:
    irb, headline = data.now(IRB_CAPITAL), headline_of(data)
    return Content(
        list(_sentences(data, language, headline)),
        cautions=list(_cautions(data, language)),
        indicators=[
            system_solvency(data, language, headline),
            indicator(
                data,
                language,
                "capital.buffer",
                ok(data.history(COUNTERCYCLICAL_BUFFER)),
                "buffer",
                write=lambda buffer: language.percent(buffer, 2),
                summary=False,
            ),
        ],
        columns=[
            without_doubtful(data, language, _solvency_column(data, language)),
            without_doubtful(data, language, _cet1_column(data, language)),
            bank_column(language, "capital.column.irb", irb, "irb_capital"),
            bank_column(
                language,
                "capital.column.basel",
                irb,
                "basel_capital",
                watch=irb["bank"].isin(flagged(data, "irb")),
            ),
        ],
    )


def system_solvency(data: ReportData, language: Language, headline: Headline) -> Indicator | None:
    """The first screen's solvency: the banks', which the stress test starts from.

    It is the system's only if the banks have no total, and so no stress test.
    """
    history, whose = headline
    if history.empty:
        return None
    latest, errors = history.iloc[-1], estimate_errors(ok(data.history(SOLVENCY), bank=SYSTEM))
    error = ""
    # The error of the estimate from accounts alone is not that of a partly reported ratio.
    if len(errors) and (_entities(data.now(SOLVENCY))[_SOURCES] == "proxy").all(axis=None):
        worst = language.points(errors.abs().max(), signed=False)
        error = language.text("capital.estimate.error", points=worst)
    found = indicator(
        data,
        language,
        "capital.estimate" if latest["estimate"] else "capital.solvency",
        history,
        "solvency",
        write=language.percent,
        basis=["basis"],
        minimum=language.percent(data.settings.capital.solvency.minimum),
        error=error,
        whose=population(language, whose, latest["entities"]),
        kind=language.text(f"capital.kind.{whose}"),
    )
    if found and whose == "system" and len(ok(data.now(STRESS_TEST), bank=SYSTEM)):
        return replace(found, summary=False)
    return found


def headline_of(data: ReportData) -> Headline:
    """The banks' solvency if the month has it, and otherwise the system's."""
    banks = _tested_banks(data) if data.anonymous else _banks(data)
    if (banks["month"] == data.month).any():
        return banks.assign(bank=SYSTEM), "banks"
    rows = ok(data.history(SOLVENCY), bank=SYSTEM)
    basis = rows[_SOURCES].assign(summed=rows["entities"].notna()).itertuples(index=False)
    return rows.assign(estimate=is_estimate(rows), basis=list(map(tuple, basis))), "system"


def _banks(data: ReportData) -> pd.DataFrame:
    """The banks' summed solvency in each month in which those that have one hold most assets."""
    rows = data.settings.interbank.without_non_banks(data.banks_in(data.history(SOLVENCY)))
    assets = data.history(BALANCE_SHEETS).set_index(KEY)["total_assets"]
    rows = rows.join(assets.where(assets > 0), on=KEY).sort_values(KEY)
    totals = []
    for month, banks in rows.groupby("month"):
        known = ok(banks)
        least = MOST_OF_THE_SYSTEM * banks["total_assets"].sum()
        if known["rwa"].sum() > 0 and known["total_assets"].sum() >= least:
            solvency = known["capital"].sum() / known["rwa"].sum()
            basis = tuple(known[["bank", *_SOURCES]].to_numpy().ravel())
            totals.append((month, solvency, len(known), is_estimate(known).any(), basis))
    return pd.DataFrame(totals, columns=["month", "solvency", "entities", "estimate", "basis"])


def _tested_banks(data: ReportData) -> pd.DataFrame:
    """As `_banks`, for the edition that has no bank's rows: the stress test's starting point."""
    rows = ok(data.history(STRESS_TEST), bank=SYSTEM).dropna(subset="solvency_before")
    rows = rows.drop_duplicates("month").sort_values("month")
    return rows[["month"]].assign(
        solvency=rows["solvency_before"], entities=None, estimate=rows["proxy"], basis=rows["proxy"]
    )


def _solvency_column(data: ReportData, language: Language) -> BankColumn:
    """Each entity's solvency. The system's is left to the section, which says whom it covers."""
    rows = data.now(SOLVENCY)
    rows = rows[rows["bank"] != SYSTEM]
    column = bank_column(
        language,
        "capital.column.estimate" if is_estimate(ok(rows)).all() else "capital.column.solvency",
        rows,
        "solvency",
        proxy=is_estimate(rows),
        alert=rows["bank"].isin(flagged(data, "solvency_breach")),
        watch=rows["bank"].isin(flagged(data, "solvency_estimate", "buffers", "tier1")),
    )
    limit = language.percent(UNUSABLE_ABOVE, 0)
    blank = Cell(why_absent=language.text("capital.unusable", limit=limit))
    return replace(
        column, cells={**column.cells, **dict.fromkeys(rows["bank"][is_unusable(rows)], blank)}
    )


def _cet1_column(data: ReportData, language: Language) -> BankColumn:
    rows = ok(_entities(data.now(SOLVENCY)), rwa_source="reported").dropna(subset="cet1_solvency")
    return bank_column(
        language,
        "capital.column.cet1",
        rows,
        "cet1_solvency",
        alert=rows["bank"].isin(flagged(data, "cet1", level=ALERT)),
        watch=rows["bank"].isin(flagged(data, "cet1", "buffers", level=WATCH)),
    )


def _entities(rows: pd.DataFrame) -> pd.DataFrame:
    return ok(rows[rows["bank"] != SYSTEM])


def _total(language: Language, row: Row, kind: str) -> str:
    """A sentence on the solvency of the banks or of the system."""
    return language.text(
        "capital.estimated" if row["estimate"] else "capital.reported",
        whose=population(language, kind, row["entities"]),
        solvency=language.percent(row["solvency"]),
    )


def _opening(data: ReportData, language: Language, headline: Headline) -> Iterator[str]:
    """The first screen's solvency, and who meets the minimum. An estimate cannot show a breach."""
    say, rows = language.text, _entities(data.now(SOLVENCY))
    history, kind = headline
    for row in history[history["month"] == data.month].to_dict("records"):
        yield _total(language, row, kind)
    estimated, reported = rows[is_estimate(rows)], rows[~is_estimate(rows)]
    if len(reported):
        under = reported["excess_over_minimum"] < 0
        sentence = say(
            "capital.under" if under.any() else "capital.all_meet",
            n=int(under.sum() or len(reported)),
            total=len(reported),
            minimum=language.percent(data.settings.capital.solvency.minimum),
        )
        yield language.qualified(None, sentence)
        if thin := int((~under & (reported["buffer_shortfall"] > 0)).sum()):
            yield say("capital.also_thin" if under.any() else "capital.thin", n=thin)
        if partial := int(credit_only(reported).sum()):
            yield say("capital.credit_only", n=partial)
        if len(estimated):
            yield say("capital.some_untested", n=len(estimated))
    elif len(estimated):
        yield say("capital.untested")


def _common_equity(data: ReportData, language: Language) -> Iterator[str]:
    """Sentences on the requirements that only CET1 can meet, in the months when they apply."""
    rows = ok(_entities(data.now(SOLVENCY)), rwa_source="reported").dropna(subset="cet1_minimum")
    known, shortfall = rows.dropna(subset="cet1_solvency"), rows["buffer_shortfall"]
    if len(known):
        yield language.text(
            "capital.cet1",
            n=int((known["cet1_solvency"] < known["cet1_minimum"]).sum()),
            total=len(known),
            minimum=language.percent(known["cet1_minimum"].iloc[0]),
        )
    counts = {"met": shortfall == 0, "short": shortfall > 0, "unknown": shortfall.isna()}
    for name, holds in counts.items():
        if holds.any():
            yield language.text(f"capital.buffers.{name}", n=int(holds.sum()), total=len(rows))


def wider_solvency(data: ReportData, language: Language, headline: Headline) -> Iterator[str]:
    """A sentence on the system's solvency, if the first screen gives another."""
    rows, (history, _) = ok(data.now(SOLVENCY), bank=SYSTEM), headline
    for row in rows.assign(estimate=is_estimate(rows)).to_dict("records"):
        if not isclose(row["solvency"], history["solvency"].iloc[-1]):
            yield f"{_total(language, row, 'system')} {language.text('capital.wider')}"


def _irb(data: ReportData, language: Language) -> Iterator[str]:
    """Capital is given in pesos, because as a share of loans it would look like a solvency."""
    tables = (CAPITAL_COVERAGE, SOLVENCY, IRB_CAPITAL)
    rows = (ok(data.now(table), bank=SYSTEM).to_dict("records") for table in tables)
    for _, held, asked in zip(*rows, strict=False):
        yield language.text(
            "capital.basel",
            whose=population(language, "system", held["entities"]),
            amount=language.pesos(asked["basel_capital_pesos"]),
            asked=language.percent(asked["basel_capital"]),
            held=language.pesos(held["capital"]),
            paper=language.percent(asked["irb_capital"]),
        )


def _sentences(data: ReportData, language: Language, headline: Headline) -> Iterator[str]:
    paragraphs = [write(data, language, headline) for write in (_opening, wider_solvency)]
    paragraphs += [write(data, language) for write in (_common_equity, _irb, cycle)]
    return filter(None, map(" ".join, paragraphs))


def cycle(data: ReportData, language: Language) -> Iterator[str]:
    """A sentence on the growth of loans and the buffer that it implies."""
    say, percent = language.text, language.percent
    for row in data.now(COUNTERCYCLICAL_BUFFER).dropna(subset="real_growth").to_dict("records"):
        yield say(
            "capital.cycle" if pd.notna(row["buffer"]) else "capital.cycle_unknown",
            growth=percent(row["real_growth"]),
            mean=percent(row["mean"]),
            buffer=percent(row["buffer"], 2),
        )


def _errors(data: ReportData, language: Language) -> Iterator[str]:
    """The estimate's error, in the months so far in which reported solvency stands beside it."""
    rows = ok(data.history(SOLVENCY))
    rows = rows.assign(error=estimate_errors(rows)).dropna(subset="error")
    is_system = rows["bank"] == SYSTEM
    for kind, own in {"system": rows[is_system], "entities": rows[~is_system]}.items():
        if len(own):
            months, errors = (own[name].agg(["min", "max"]) for name in ("month", "error"))
            to = language.text("range.to").join
            yield language.text(
                f"capital.error.{kind}",
                n=own["bank"].nunique(),
                months=to(dict.fromkeys(map(language.month, months))),
                errors=to(dict.fromkeys(map(language.points, errors))),
            )


def _cautions(data: ReportData, language: Language) -> Iterator[str]:
    entities = _entities(data.now(SOLVENCY))
    for source in _SOURCES:
        if count := int((entities[source] == "proxy").sum()):
            yield language.text(f"capital.proxy.{source}", n=count, total=len(entities))
    if on_proxy(ok(data.now(SOLVENCY))).any():
        yield from _errors(data, language)
    if is_unusable(entities).any():
        yield language.text("capital.unusable_rows", limit=language.percent(UNUSABLE_ABOVE, 0))
    if len(assumed := ok(data.now(IRB_CAPITAL), lgd_source="default")):
        yield language.text("capital.default_lgd", lgd=language.percent(assumed["lgd"].iloc[0]))


ANALYSIS = Analysis(
    "capital",
    (SOLVENCY, IRB_CAPITAL, COUNTERCYCLICAL_BUFFER),
    ("irb", "buffer"),
    _write,
    leads=True,
)
