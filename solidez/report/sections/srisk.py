"""The capital that listed banks would lack in a market crisis."""

from solidez.entities import SYSTEM
from solidez.report.alerts import flagged
from solidez.report.content import Analysis, Content, Grid, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.vocabulary import bank_name, some_of
from solidez.tables.srisk import LRMES, SRISK


def _write(data: ReportData, language: Language) -> Content:
    settings, say = data.settings.srisk, language.text
    # The lowest ratio leads: a bank that is short at that one is short at all of them.
    k = min(settings.k)
    ratio = language.percent(k)
    rows, lrmes = data.now(SRISK), data.now(LRMES)
    at_k = rows[rows["k"] == k]
    banks = ok(at_k[at_k["bank"] != SYSTEM])
    systems = ok(rows, bank=SYSTEM).to_dict("records")
    sentences = [
        say(
            "srisk.short" if row["srisk"] > 0 else "srisk.not_short",
            k=language.percent(row["k"]),
            amount=language.pesos(row["srisk"]),
            n=int((ok(rows[rows["bank"] != SYSTEM], k=row["k"])["srisk"] > 0).sum()),
        )
        for row in systems
    ]
    sentences += [
        say("srisk.most_exposed", bank=data.name(row["bank"]), fall=language.percent(row["lrmes"]))
        for row in ok(lrmes[lrmes["bank"] != SYSTEM]).nlargest(1, "lrmes").to_dict("records")
    ]
    fall = language.percent(-settings.crisis_return)
    cautions = [say("srisk.crisis", fall=fall, days=settings.horizon)]
    if len(banks):
        cautions.append(say("srisk.listed_only", n=len(banks)))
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
                write=language.pesos,
                basis=["banks"],
                k=ratio,
            )
        ],
        columns=[
            bank_column(language, "srisk.lrmes", lrmes, "lrmes"),
            bank_column(
                language,
                "srisk.column",
                at_k,
                "srisk",
                pesos=True,
                decimals=2,
                watch=at_k["bank"].isin(flagged(data, "srisk")),
                k=ratio,
            ),
        ],
        grids=[_grid(data, language)],
    )


def _grid(data: ReportData, language: Language) -> Grid:
    rows = ok(data.now(SRISK))
    ratios = sorted(set(rows["k"]))
    amounts = rows.pivot_table(index="bank", columns="k", values="srisk").to_dict("index")
    banks = rows.drop_duplicates("bank").sort_values("liabilities", ascending=False)
    scale, unit = language.pesos_unit(rows["liabilities"].max())
    return Grid(
        language.text("srisk.grid.title", unit=unit),
        [
            *language.text("srisk.grid.headings").split("|"),
            *(language.text("srisk.column", k=language.percent(k)) for k in ratios),
        ],
        [
            [
                bank_name(data, language, row["bank"]),
                language.percent(row["lrmes"]),
                *(language.number(row[name] / scale, 2) for name in ("market_cap", "liabilities")),
                *(language.number(amounts[row["bank"]][k] / scale, 2) for k in ratios),
            ]
            for row in banks.to_dict("records")
        ],
    )


ANALYSIS = Analysis(
    "srisk",
    (SRISK, LRMES),
    ("lrmes", "srisk", "net_capital"),
    _write,
    leads=True,
)
