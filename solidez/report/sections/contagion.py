"""The interbank network, and capital shared out by what each bank adds to the system's risk."""

from collections.abc import Iterator

import pandas as pd

from solidez.models.contagion.system import UNKNOWN
from solidez.models.contagion.what_if import EACH_BANK
from solidez.report.content import Analysis, Concern, Content, Flag, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.sections.capital import on_proxy
from solidez.tables.contagion import CONTAGION_SUMMARY, MACROPRUDENTIAL_CAPITAL
from solidez.tables.interbank import INTERBANK_CENTRALITY, INTERBANK_NETWORK
from solidez.tables.stress import STRESS_SUMMARY

# The system's capital is only shared out, so about half of all banks fall short by a little.
_MATERIAL_SHORTFALL = 0.10
_QUALIFIERS = {"estimated": "contagion.on_estimate", UNKNOWN: "contagion.no_network"}


def _write(data: ReportData, language: Language) -> Content:
    banks, centrality = data.now(MACROPRUDENTIAL_CAPITAL), data.now(INTERBANK_CENTRALITY)
    estimated = bool((data.now(INTERBANK_NETWORK)["source"] == "estimated").any())
    proxy = on_proxy(banks) | estimated
    cautions = ["estimated"] * estimated + ["proxy_capital"] * bool(on_proxy(banks).any())
    return Content(
        list(_sentences(data, language)),
        cautions=[language.text(f"contagion.{key}") for key in (*cautions, "shared_out")],
        indicators=[
            indicator(
                data,
                language,
                "contagion.indicator",
                ok(data.history(CONTAGION_SUMMARY)),
                "capital_moved",
                write=language.pesos,
                basis=["exposure_source", "banks"],
                proxy=bool(proxy.any()),
            )
        ],
        flags=list(_flags(data, language)),
        columns=[
            bank_column(
                language,
                "contagion.column.required",
                banks,
                "required_solvency",
                proxy=proxy,
                alert=_short(banks),
            ),
            bank_column(
                language, "contagion.column.debt_rank", centrality, "debt_rank", proxy=estimated
            ),
        ],
    )


def _short(banks: pd.DataFrame) -> "pd.Series[bool]":
    return banks["required_capital"] > banks["capital"] * (1 + _MATERIAL_SHORTFALL)


def _failures(data: ReportData) -> pd.DataFrame:
    """The what-ifs in which one bank fails."""
    rows = ok(data.now(STRESS_SUMMARY))
    rows = rows[rows["what_if"].str.startswith(EACH_BANK)]
    return rows.assign(bank=rows["what_if"].str.removeprefix(EACH_BANK))


def _sentences(data: ReportData, language: Language) -> Iterator[str]:
    say = language.text
    if len(failures := _failures(data)):
        spreading = int((failures["added_defaults"] > 0).sum())
        sentence = say("contagion.spreads" if spreading else "contagion.contained", n=spreading)
        yield language.qualified(_QUALIFIERS.get(failures["exposure_source"].iloc[0]), sentence)
        worst = failures.sort_values("added_capital_lost", ascending=False).iloc[0]
        lost = language.percent(worst["added_capital_lost"])
        yield say("contagion.costliest", bank=data.name(worst["bank"]), lost=lost)
    for row in ok(data.now(CONTAGION_SUMMARY)).to_dict("records"):
        yield say(
            "contagion.moved",
            amount=language.pesos(row["capital_moved"]),
            capital=language.pesos(row["capital"]),
        )
    for row in ok(data.now(INTERBANK_NETWORK)).to_dict("records"):
        yield say(
            "contagion.network",
            amount=language.pesos(row["amount"]),
            n=language.number(row["links"]),
            density=language.percent(row["density"]),
        )


def _flags(data: ReportData, language: Language) -> Iterator[Flag]:
    banks = ok(data.now(MACROPRUDENTIAL_CAPITAL))
    for row in banks.assign(proxy=on_proxy(banks))[_short(banks)].to_dict("records"):
        reason = language.text(
            "contagion.flag.short",
            required=language.percent(row["required_solvency"]),
            held=language.percent(row["solvency"]),
        )
        yield Flag(row["bank"], Concern.MODEL, reason, row["proxy"])
    for row in _failures(data).to_dict("records"):
        if row["added_defaults"] > 0:
            reason = language.text("contagion.flag.spreads", n=int(row["added_defaults"]))
            reason = language.qualified(_QUALIFIERS.get(row["exposure_source"]), reason)
            yield Flag(row["bank"], Concern.CUSHION, reason, bool(on_proxy(banks).any()))


ANALYSIS = Analysis(
    "contagion",
    (MACROPRUDENTIAL_CAPITAL, INTERBANK_NETWORK),
    ("network", "macroprudential"),
    _write,
    leads=True,
)
