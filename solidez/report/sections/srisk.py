"""The capital that listed banks lack at market prices, and what a market crisis would add."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.srisk.basis import system_basis
from solidez.report.alerts import flagged
from solidez.report.content import Analysis, BankColumn, Content, Grid, Indicator, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import ABSENT, Language
from solidez.report.srisk_amounts import is_floor, srisk_amounts, undetermined
from solidez.report.track_record import Row, record_grid, record_sentence
from solidez.report.vocabulary import some_of, term
from solidez.tables.srisk import LRMES, LRMES_BACKTEST, LRMES_BACKTEST_CASES, OWN, PAID_IN, SRISK
from solidez.tables.status import Status


def _write(data: ReportData, language: Language) -> Content:
    settings, say = data.settings.srisk, language.text
    # The lowest ratio leads: a bank that is short at that one is short at all of them.
    k = min(settings.k)
    rows, lrmes = data.now(SRISK), data.now(LRMES)
    at_k = rows[rows["k"] == k]
    banks = ok(at_k[at_k["bank"] != SYSTEM])
    sentences = [*_opening(data, language, at_k), *_meaning(data, language, rows)]
    sentences += [*_why_they_differ(data, language, banks), *_most_exposed(data, language, lrmes)]
    records = _records(data, language)
    pooled = [(name, record) for name, record in records if record["bank"] == SYSTEM]
    sentences += [record_sentence(language, *each, "rmse", rival="market") for each in pooled]
    sentences += _in_true_crises(data, language)
    fall = language.percent(-settings.crisis_return)
    cautions = [say("srisk.crisis", fall=fall, days=settings.horizon)]
    if len(ok(at_k, bank=SYSTEM)):
        cautions.append(say("srisk.listed_only", n=len(banks)))
    if counted := list(ok(banks, shares_from=PAID_IN)["bank"]):
        cautions.append(say("srisk.counted", banks=some_of(language, map(data.name, counted))))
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
        indicators=[_indicator(data, language, k)],
        columns=[
            bank_column(language, "srisk.lrmes", lrmes, "lrmes", decimals=0, range_to="lrmes_beta"),
            _column(data, language, at_k, k),
        ],
        grids=[
            _grid(data, language),
            record_grid(language, say("srisk.record"), records, "rmse", rival="market"),
        ],
    )


def _banks_summed(language: Language, rows: pd.DataFrame) -> str:
    """How many banks the rows of one k sum, and of how many if some have no figure."""
    listed = rows[rows["bank"] != SYSTEM]
    n = len(ok(listed))
    key = "srisk.banks" if n == len(listed) else "srisk.some_banks"
    return language.text(key, n=n, listed=len(listed))


def _opening(data: ReportData, language: Language, rows: pd.DataFrame) -> Iterator[str]:
    """What the system lacks with no crisis and what a crisis adds, or why it has no figure."""
    for system in ok(rows, bank=SYSTEM).to_dict("records"):
        if system["srisk"] > 0 or system["srisk_beta"] > 0:
            key = "already" if system["srisk_no_crisis"] > 0 else "in_crisis"
        else:
            key = "unknown" if is_floor(system) else "none"
        amounts = srisk_amounts(language, system)
        words = language.text(
            f"srisk.opening.{key}", **amounts, banks=_banks_summed(language, rows)
        )
        if key != "unknown" and (banks := undetermined(rows)):
            names = some_of(language, map(data.name, banks))
            words += " " + language.text("srisk.opening.omits", banks=names)
        yield words
    for status in (Status.REORGANISED, Status.INFEASIBLE):
        if banks := list(rows.loc[(rows["status"] == status) & (rows["bank"] != SYSTEM), "bank"]):
            names = some_of(language, map(data.name, banks))
            yield language.text(f"srisk.opening.{status}", n=len(banks), banks=names)


def _meaning(data: ReportData, language: Language, rows: pd.DataFrame) -> Iterator[str]:
    """The system's two parts at each k, what k is, and which figures are lower bounds."""
    for system in ok(rows, bank=SYSTEM).to_dict("records"):
        if system["srisk_no_crisis"] > 0:
            amounts = srisk_amounts(language, system)
            yield language.text("srisk.parts", k=language.percent(system["k"]), **amounts)
    if len(ok(rows)):
        yield language.text("srisk.unweighted")
    own = ok(rows[rows["bank"] != SYSTEM], liabilities_of=OWN)
    unknown = own[own["bank"].isin(undetermined(rows))]
    for key, found in (("floor", own), ("may_lack", unknown)):
        if len(found):
            names = some_of(language, map(data.name, found["bank"]))
            yield language.text(f"srisk.{key}", banks=names)
    if (rows["status"] == Status.REORGANISED).any():
        yield language.text("srisk.holding")


def _indicator(data: ReportData, language: Language, k: float) -> Indicator | None:
    """The system's figure. It is compared only with months of the same banks and basis."""
    history = data.history(SRISK)
    history = history[history["k"] == k]
    rows = history[history["month"] == data.month]
    if not (systems := ok(rows, bank=SYSTEM).to_dict("records")):
        return None
    system, basis = systems[0], system_basis(history)
    unlike = basis.index[basis != basis.get(data.month)]
    comparable = history[history["month"] > unlike.max()] if len(unlike) else history

    def write(one: float, other: float) -> str:
        amount = language.pesos_range(one, other)
        if not is_floor(system):
            return amount
        known = one > 0 or other > 0
        return language.text("srisk.floor_sign" if known else "srisk.undetermined", figure=amount)

    parts = "srisk.indicator.parts" if system["srisk_no_crisis"] > 0 else "srisk.indicator.crisis"
    return indicator(
        data,
        language,
        "srisk.indicator",
        ok(comparable, bank=SYSTEM),
        "srisk",
        write=write,
        range_to="srisk_beta",
        k=language.percent(k),
        banks=_banks_summed(language, rows),
        parts=language.text(parts, **srisk_amounts(language, system, "srisk.floor_sign")),
    )


def _figure(language: Language, row: Row, columns: Sequence[str], scale: float) -> str:
    """A row's SRISK by one model or two. A lower bound of zero is no figure."""
    ends = [row[column] / scale for column in columns if pd.notna(row[column])]
    if not is_floor(row):
        return language.between(min(ends), max(ends), 2) if ends else ABSENT
    if not (short := [end for end in ends if end > 0]):
        return language.text("srisk.undetermined")
    key = "srisk.floor_sign" if len(short) == len(ends) else "srisk.one_model"
    return language.text(key, figure=language.between(min(short), max(short), 2))


def _column(data: ReportData, language: Language, rows: pd.DataFrame, k: float) -> BankColumn:
    models, watch = ["srisk", "srisk_beta"], rows["bank"].isin(flagged(data, "srisk"))
    column = bank_column(
        language,
        "srisk.column",
        rows,
        "srisk",
        pesos=True,
        range_to="srisk_beta",
        watch=watch,
        k=language.percent(k),
    )
    scale, _ = language.pesos_unit(rows[models].astype(float).max(axis=None))
    cells = dict(column.cells)
    for row in ok(rows).to_dict("records"):
        figure = _figure(language, row, models, scale)
        if row["bank"] == SYSTEM:  # The other columns of that row cover many more entities.
            figure = language.text("srisk.summed", figure=figure, n=len(ok(rows)) - 1)
        cells[row["bank"]] = replace(cells[row["bank"]], text=figure)
    return replace(column, cells=cells)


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
    """No bank is singled out unless both models put it first, and the share is still its own."""
    rows = ok(lrmes[lrmes["bank"] != SYSTEM]).set_index("bank")[["lrmes", "lrmes_beta"]]
    if len(rows) and len(first := set(rows.dropna(axis=1).idxmax())) == 1:
        bank, now = first.pop(), data.now(SRISK)
        if ((now["bank"] == bank) & (now["status"] == Status.REORGANISED)).any():
            return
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
    listed = data.now(SRISK)
    rows, total = ok(listed), _banks_summed(language, listed.drop_duplicates("bank"))
    ratios = sorted(set(rows["k"]))
    amounts = {(row["bank"], row["k"]): row for row in rows.to_dict("records")}
    banks = rows.drop_duplicates("bank").sort_values("liabilities", ascending=False)
    scale, unit = language.pesos_unit(rows["liabilities"].max())
    # Each line's name, and the ending of its columns.
    cases = {language.text("srisk.no_crisis"): "_no_crisis"}
    cases |= {term(language, "model", "paper"): "", term(language, "model", "beta"): "_beta"}
    return Grid(
        language.text("srisk.grid.title", unit=unit),
        [
            *language.text("srisk.grid.headings").split("|"),
            *(language.text("srisk.grid.column", k=language.percent(k)) for k in ratios),
        ],
        [
            [
                total if row["bank"] == SYSTEM else data.name(row["bank"]),
                term(language, "liabilities_of", str(row["liabilities_of"])),
                case,
                language.percent(row.get(f"lrmes{suffix}", 0.0)),
                *(language.number(row[name] / scale, 2) for name in ("market_cap", "liabilities")),
                *(
                    _figure(language, amounts[row["bank"], k], [f"srisk{suffix}"], scale)
                    for k in ratios
                ),
            ]
            for row in banks.to_dict("records")
            for case, suffix in cases.items()
            if pd.notna(row[f"srisk{suffix}"])
        ],
        labels=3,
    )


ANALYSIS = Analysis(
    "srisk",
    (SRISK, LRMES),
    ("lrmes", "srisk", "net_capital"),
    _write,
    leads=True,
)
