"""The capital that listed banks would lack in a market crisis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.report.alerts import flagged
from solidez.report.content import Analysis, Content, Grid, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.track_record import Row, record_grid, record_sentence
from solidez.report.vocabulary import bank_name, some_of, term
from solidez.tables.srisk import LRMES, LRMES_BACKTEST, LRMES_BACKTEST_CASES, SRISK
from solidez.tables.status import Status


def _write(data: ReportData, language: Language) -> Content:
    settings, say = data.settings.srisk, language.text
    # The lowest ratio leads: a bank that is short at that one is short at all of them.
    k = min(settings.k)
    ratio = language.percent(k)
    rows, lrmes = data.now(SRISK), data.now(LRMES)
    at_k = rows[rows["k"] == k]
    banks = ok(at_k[at_k["bank"] != SYSTEM])
    systems = ok(rows, bank=SYSTEM).to_dict("records")
    sentences = [_shortfall(language, rows, system) for system in systems]
    sentences += [*_why_they_differ(data, language, banks), *_most_exposed(data, language, lrmes)]
    records = _records(data, language)
    pooled = [(name, record) for name, record in records if record["bank"] == SYSTEM]
    sentences += [record_sentence(language, *each, "rmse", rival="market") for each in pooled]
    sentences += _in_true_crises(data, language)
    fall = language.percent(-settings.crisis_return)
    cautions = [say("srisk.crisis", fall=fall, days=settings.horizon)]
    if len(banks):
        cautions.append(say("srisk.listed_only", n=len(banks)))
    if len(ok(lrmes).dropna(subset="lrmes_beta")):
        cautions.append(say("srisk.range"))
    if any(record["status"] == Status.OK for _, record in pooled):
        cautions.append(say("srisk.tested_on", fall=language.percent(-settings.backtest_return, 0)))
        cautions.append(say("record.rerun"))
    noted = {bank for frame in (banks, ok(lrmes)) for bank in frame.dropna(subset="note")["bank"]}
    if noted:
        cautions.append(say("srisk.noted", banks=some_of(language, map(data.name, sorted(noted)))))
    return Content(
        sentences,
        cautions=cautions,
        indicators=[
            indicator(
                data,
                language,
                "srisk.indicator",
                ok(data.history(SRISK), bank=SYSTEM, k=k),
                "srisk",
                write=language.pesos_range,
                range_to="srisk_beta",
                basis=["banks"],
                k=ratio,
            )
        ],
        columns=[
            bank_column(language, "srisk.lrmes", lrmes, "lrmes", decimals=0, range_to="lrmes_beta"),
            bank_column(
                language,
                "srisk.column",
                at_k,
                "srisk",
                pesos=True,
                decimals=2,
                range_to="srisk_beta",
                watch=at_k["bank"].isin(flagged(data, "srisk")),
                k=ratio,
            ),
        ],
        grids=[
            _grid(data, language),
            record_grid(language, say("srisk.record"), records, "rmse", rival="market"),
        ],
    )


def _shortfall(language: Language, rows: pd.DataFrame, system: Row) -> str:
    """How much the banks would lack at one k, as a range between the two models."""
    banks = ok(rows[rows["bank"] != SYSTEM], k=system["k"])
    both = pd.notna(system["srisk_beta"])
    counts = [int((banks[name] > 0).sum()) for name in ("srisk", "srisk_beta")[: 1 + both]]
    key = "not_short" if not max(counts) else "short" if min(counts) == max(counts) else "may_be"
    return language.text(
        f"srisk.{key}",
        k=language.percent(system["k"]),
        amount=language.pesos_range(system["srisk"], system["srisk_beta"]),
        least=min(counts),
        n=max(counts),
    )


def _why_they_differ(data: ReportData, language: Language, banks: pd.DataFrame) -> Iterator[str]:
    betas = ok(data.now(LRMES)).set_index("bank")[["implied_beta", "beta"]].reindex(banks["bank"])
    if len(betas) and betas.notna().all(axis=None):
        implied, measured = np.average(betas, axis=0, weights=banks["market_cap"])
        yield language.text(
            "srisk.differ.lower" if implied < measured else "srisk.differ.higher",
            implied=language.number(implied, 2),
            measured=language.number(measured, 2),
            days=data.settings.srisk.beta_days,
        )


def _most_exposed(data: ReportData, language: Language, lrmes: pd.DataFrame) -> Iterator[str]:
    """No bank is singled out unless both models put it first."""
    rows = ok(lrmes[lrmes["bank"] != SYSTEM]).set_index("bank")[["lrmes", "lrmes_beta"]]
    if len(rows) and len(first := set(rows.dropna(axis=1).idxmax())) == 1:
        bank = first.pop()
        fall = language.percent_range(rows.at[bank, "lrmes"], rows.at[bank, "lrmes_beta"], 0)
        yield language.text("srisk.most_exposed", bank=data.name(bank), fall=fall)


def _in_true_crises(data: ReportData, language: Language) -> Iterator[str]:
    """Compare LRMES with the few past falls that were as deep as the crisis that it assumes."""
    limit, cases = (
        data.settings.srisk.crisis_return,
        ok(data.now(LRMES_BACKTEST_CASES), model="beta"),
    )
    made = data.history(LRMES).set_index(["month", "bank"])[["lrmes", "lrmes_beta"]]
    cases = cases[cases["market_return"] < limit].join(made, on=["origin", "bank"])
    if len(cases):
        falls, said = -cases["outcome"], cases[["lrmes", "lrmes_beta"]]
        yield language.text(
            "srisk.crises",
            limit=language.percent(-limit),
            n=len(cases),
            fall=language.percent(falls.mean(), 0),
            lrmes=language.percent_range(said["lrmes"].mean(), said["lrmes_beta"].mean(), 0),
            beyond=int((falls > said.max(axis=1)).sum()),
        )


def _records(data: ReportData, language: Language) -> list[tuple[str, Row]]:
    """Both models' records for all the banks together, and then for each."""
    rows = data.now(LRMES_BACKTEST).to_dict("records")
    rows.sort(key=lambda row: (row["bank"] != SYSTEM, row["bank"], row["model"] != "paper"))
    return [
        (model if row["bank"] == SYSTEM else f"{data.name(row['bank'])} ({model.lower()})", row)
        for row in rows
        for model in [term(language, "model", row["model"])]
    ]


def _grid(data: ReportData, language: Language) -> Grid:
    rows = ok(data.now(SRISK))
    ratios = sorted(set(rows["k"]))
    amounts = rows.set_index(["bank", "k"])
    banks = rows.drop_duplicates("bank").sort_values("liabilities", ascending=False)
    scale, unit = language.pesos_unit(rows["liabilities"].max())
    models = {"paper": "", "beta": "_beta"}
    return Grid(
        language.text("srisk.grid.title", unit=unit),
        [
            *language.text("srisk.grid.headings").split("|"),
            *(language.text("srisk.column", k=language.percent(k)) for k in ratios),
        ],
        [
            [
                bank_name(data, language, row["bank"]),
                term(language, "model", model),
                language.percent(row[f"lrmes{suffix}"]),
                *(language.number(row[name] / scale, 2) for name in ("market_cap", "liabilities")),
                *(
                    language.number(amounts.at[(row["bank"], k), f"srisk{suffix}"] / scale, 2)
                    for k in ratios
                ),
            ]
            for row in banks.to_dict("records")
            for model, suffix in models.items()
            if not suffix or pd.notna(row["srisk_beta"])
        ],
        labels=2,
    )


ANALYSIS = Analysis(
    "srisk",
    (SRISK, LRMES),
    ("lrmes", "srisk", "net_capital"),
    _write,
    leads=True,
)
