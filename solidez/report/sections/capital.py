"""Solvency, IRB capital and the countercyclical buffer."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import parse_month
from solidez.models.capital.risk_weights import MEASURED_ERROR, has_default_weights
from solidez.models.capital.solvency import credit_only, is_estimate, is_unusable, on_proxy
from solidez.report.alerts import flagged
from solidez.report.content import Analysis, BankColumn, Cell, Content, Indicator, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER, IRB_CAPITAL, SOLVENCY

_SOURCES = ["capital_source", "rwa_source"]


def _write(data: ReportData, language: Language) -> Content:
    irb = data.now(IRB_CAPITAL)
    return Content(
        list(_sentences(data, language)),
        cautions=list(_cautions(data, language)),
        indicators=[
            system_solvency(data, language),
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
            _solvency_column(data, language),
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


def system_solvency(data: ReportData, language: Language) -> Indicator | None:
    """The system's solvency, or its estimate with the error that was measured."""
    history, limits = ok(data.history(SOLVENCY), bank=SYSTEM), data.settings.capital.solvency
    proxy = bool(is_estimate(history.tail(1)).any())
    error = language.text("capital.estimate.unmeasured")
    # It was measured on the SFC's own total, with both sources approximated.
    measured = (
        history.tail(1)[_SOURCES].eq("proxy").all(axis=1) & history.tail(1)["entities"].isna()
    )
    if has_default_weights(limits) and measured.any():
        points = language.points(MEASURED_ERROR.system, signed=False)
        error = language.text("capital.estimate.error", points=points)
    return indicator(
        data,
        language,
        "capital.estimate" if proxy else "capital.solvency",
        history.assign(summed=history["entities"].notna()),
        "solvency",
        write=language.percent,
        basis=[*_SOURCES, "summed"],
        minimum=language.percent(limits.minimum),
        error=error,
    )


def _solvency_column(data: ReportData, language: Language) -> BankColumn:
    rows = data.now(SOLVENCY)
    column = bank_column(
        language,
        "capital.column.estimate" if is_estimate(ok(rows)).all() else "capital.column.solvency",
        rows,
        "solvency",
        proxy=is_estimate(rows),
        alert=rows["bank"].isin(flagged(data, "solvency_breach")),
        watch=rows["bank"].isin(flagged(data, "solvency_estimate", "buffers", "tier1")),
    )
    limit = language.percent(MEASURED_ERROR.unusable_above, 0)
    blank = Cell(why_absent=language.text("capital.unusable", limit=limit))
    return replace(
        column, cells={**column.cells, **dict.fromkeys(rows["bank"][is_unusable(rows)], blank)}
    )


def _entities(rows: pd.DataFrame) -> pd.DataFrame:
    return ok(rows[rows["bank"] != SYSTEM])


def _compliance(data: ReportData, language: Language) -> Iterator[str]:
    """Sentences on who meets the minimum. Only reported solvency can show a breach."""
    say, rows = language.text, ok(data.now(SOLVENCY))
    estimated, reported = _entities(rows[is_estimate(rows)]), _entities(rows[~is_estimate(rows)])
    if len(reported):
        under = reported["excess_over_minimum"] < 0
        thin = ~under & (reported["excess_over_buffers"] < 0)
        key = "under" if under.any() else "thin" if thin.any() else "all_meet"
        sentence = say(
            f"capital.{key}",
            n=int(under.sum() or thin.sum() or len(reported)),
            total=len(reported),
            minimum=language.percent(data.settings.capital.solvency.minimum),
        )
        yield language.qualified(None, sentence)
        if under.any() and thin.any():
            yield say("capital.also_thin", n=int(thin.sum()))
        if partial := int(credit_only(reported).sum()):
            yield say("capital.credit_only", n=partial)
        if len(estimated):
            yield say("capital.some_untested", n=len(estimated))
    elif is_estimate(rows).any():
        for solvency in ok(rows[is_estimate(rows)], bank=SYSTEM)["solvency"]:
            yield say("capital.estimated", solvency=language.percent(solvency))
        yield say("capital.untested")


def _sentences(data: ReportData, language: Language) -> Iterator[str]:
    say, percent = language.text, language.percent
    if compliance := " ".join(_compliance(data, language)):
        yield compliance
    for row in ok(data.now(CAPITAL_COVERAGE), bank=SYSTEM).to_dict("records"):
        yield say(
            "capital.basel",
            asked=percent(row["basel_capital"]),
            held=percent(row["capital_to_loans"]),
            paper=percent(row["irb_capital"]),
        )
    yield from cycle(data, language)


def cycle(data: ReportData, language: Language) -> Iterator[str]:
    """A sentence on the growth of loans and the buffer that it implies."""
    say, percent = language.text, language.percent
    for row in ok(data.now(COUNTERCYCLICAL_BUFFER)).to_dict("records"):
        yield say(
            "capital.cycle",
            growth=percent(row["real_growth"]),
            mean=percent(row["mean"]),
            buffer=percent(row["buffer"], 2),
        )


def _cautions(data: ReportData, language: Language) -> Iterator[str]:
    entities, error = _entities(data.now(SOLVENCY)), MEASURED_ERROR
    for source in _SOURCES:
        if count := int((entities[source] == "proxy").sum()):
            yield language.text(f"capital.proxy.{source}", n=count, total=len(entities))
    if on_proxy(entities).any() and has_default_weights(data.settings.capital.solvency):
        yield language.text(
            "capital.error",
            months=language.listing(language.month(parse_month(m)) for m in error.months),
            banks=language.points(error.banks, signed=False),
            system=language.points(error.system, signed=False),
            least=language.number(error.small_lenders[0], 1),
            most=language.number(error.small_lenders[1]),
        )
    if is_unusable(entities).any():
        yield language.text(
            "capital.unusable_rows", limit=language.percent(error.unusable_above, 0)
        )
    if len(assumed := ok(data.now(IRB_CAPITAL), lgd_source="default")):
        yield language.text("capital.default_lgd", lgd=language.percent(assumed["lgd"].iloc[0]))


ANALYSIS = Analysis(
    "capital",
    (SOLVENCY, IRB_CAPITAL, COUNTERCYCLICAL_BUFFER),
    ("irb", "buffer"),
    _write,
    leads=True,
)
