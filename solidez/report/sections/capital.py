"""Solvency, IRB capital and the countercyclical buffer."""

from collections.abc import Iterator

import pandas as pd

from solidez.entities import SYSTEM
from solidez.report.content import Analysis, Concern, Content, Flag, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.tables.capital import CAPITAL_COVERAGE, COUNTERCYCLICAL_BUFFER, IRB_CAPITAL, SOLVENCY

_SOURCES = ["capital_source", "rwa_source"]


def on_proxy(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows rest on approximated capital or risk weights."""
    return rows[_SOURCES].eq("proxy").any(axis="columns")


def _write(data: ReportData, language: Language) -> Content:
    solvency, irb = data.now(SOLVENCY), data.now(IRB_CAPITAL)
    proxy = on_proxy(solvency)
    uncovered = ok(data.now(CAPITAL_COVERAGE), coverage="not_covered")["bank"]
    return Content(
        list(_sentences(data, language)),
        cautions=list(_cautions(data, language)),
        indicators=[
            indicator(
                data,
                language,
                "capital.solvency",
                ok(data.history(SOLVENCY), bank=SYSTEM),
                "solvency",
                write=language.percent,
                basis=_SOURCES,
                proxy=bool(proxy[solvency["bank"] == SYSTEM].any()),
                minimum=language.percent(data.settings.capital.solvency.minimum),
            ),
            indicator(
                data,
                language,
                "capital.buffer",
                ok(data.history(COUNTERCYCLICAL_BUFFER)),
                "buffer",
                write=lambda buffer: language.percent(buffer, 2),
            ),
        ],
        flags=list(_flags(data, language)),
        columns=[
            bank_column(
                language,
                "capital.column.solvency",
                solvency,
                "solvency",
                proxy=proxy,
                alert=solvency["excess_over_buffers"] < 0,
            ),
            bank_column(
                language, f"capital.column.{data.settings.capital.irb.pd_measure}", irb, "pd"
            ),
            bank_column(
                language,
                "capital.column.irb",
                irb,
                "irb_capital",
                alert=irb["bank"].isin(uncovered),
            ),
        ],
    )


def _entities(rows: pd.DataFrame) -> pd.DataFrame:
    return ok(rows[rows["bank"] != SYSTEM])


def _sentences(data: ReportData, language: Language) -> Iterator[str]:
    say, percent = language.text, language.percent
    entities = _entities(data.now(SOLVENCY))
    if len(entities):
        under = entities["excess_over_minimum"] < 0
        thin = ~under & (entities["excess_over_buffers"] < 0)
        key = "under" if under.any() else "thin" if thin.any() else "all_meet"
        sentence = say(
            f"capital.{key}",
            n=int(under.sum() or thin.sum() or len(entities)),
            total=len(entities),
            minimum=percent(data.settings.capital.solvency.minimum),
        )
        if under.any() and thin.any():
            sentence += " " + say("capital.also_thin", n=int(thin.sum()))
        yield language.qualified("capital.on_proxy" if on_proxy(entities).any() else None, sentence)
    for row in ok(data.now(CAPITAL_COVERAGE), bank=SYSTEM).to_dict("records"):
        sentence = say(
            f"capital.coverage.{row['coverage']}",
            irb=percent(row["irb_capital"]),
            held=percent(row["economic_capital"]),
        )
        yield language.qualified("capital.on_proxy" if row["proxy"] else None, sentence)
    for row in ok(data.now(COUNTERCYCLICAL_BUFFER)).to_dict("records"):
        yield say(
            "capital.cycle",
            growth=percent(row["real_growth"]),
            mean=percent(row["mean"]),
            buffer=percent(row["buffer"], 2),
        )


def _cautions(data: ReportData, language: Language) -> Iterator[str]:
    entities = _entities(data.now(SOLVENCY))
    for source in _SOURCES:
        if count := int((entities[source] == "proxy").sum()):
            yield language.text(f"capital.proxy.{source}", n=count, total=len(entities))
    if len(assumed := ok(data.now(IRB_CAPITAL), lgd_source="default")):
        yield language.text("capital.default_lgd", lgd=language.percent(assumed["lgd"].iloc[0]))


def _flags(data: ReportData, language: Language) -> Iterator[Flag]:
    entities = _entities(data.now(SOLVENCY))
    for row in entities.assign(proxy=on_proxy(entities)).to_dict("records"):
        for key, concern in (("minimum", Concern.BREACH), ("buffers", Concern.CUSHION)):
            if (excess := row[f"excess_over_{key}"]) < 0:
                reason = language.text(
                    f"capital.flag.{key}",
                    solvency=language.percent(row["solvency"]),
                    amount=language.pesos(-excess),
                )
                yield Flag(row["bank"], concern, reason, row["proxy"])
                break
    for row in ok(_entities(data.now(CAPITAL_COVERAGE)), coverage="not_covered").to_dict("records"):
        reason = language.text(
            "capital.flag.irb",
            held=language.percent(row["economic_capital"]),
            irb=language.percent(row["irb_capital"]),
        )
        yield Flag(row["bank"], Concern.MODEL, reason, row["proxy"])


ANALYSIS = Analysis(
    "capital",
    (SOLVENCY, IRB_CAPITAL, COUNTERCYCLICAL_BUFFER),
    ("irb", "buffer"),
    _write,
    leads=True,
)
