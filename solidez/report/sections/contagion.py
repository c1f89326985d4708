"""The interbank network, and capital shared out by what each bank adds to the system's risk."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from solidez.models.capital.solvency import on_proxy
from solidez.models.contagion.system import UNKNOWN
from solidez.models.contagion.what_if import each_banks_failure
from solidez.report.alerts import flagged
from solidez.report.content import Analysis, BankColumn, Content, Grid, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL, MACROPRUDENTIAL_RANGE
from solidez.tables.interbank import INTERBANK_CENTRALITY, INTERBANK_NETWORK
from solidez.tables.stress import CONTAGION_BOUND, STRESS_SUMMARY

_QUALIFIERS = {"estimated": "contagion.on_estimate", UNKNOWN: "contagion.no_network"}
_ONE_POINT = 0.01


def _write(data: ReportData, language: Language) -> Content:
    banks, centrality = data.now(MACROPRUDENTIAL_CAPITAL), data.now(INTERBANK_CENTRALITY)
    estimated = _is_estimated(data)
    cautions = {
        "not_links": True,
        "shared_out": True,
        "estimated": estimated,
        "one_matrix": len(_pessimistic(data)) > 0,
        "proxy_capital": on_proxy(ok(banks)).any(),
    }
    return Content(
        list(_sentences(data, language)),
        cautions=[language.text(f"contagion.{key}") for key, holds in cautions.items() if holds],
        columns=[
            _allocated_column(data, language),
            bank_column(
                language,
                "contagion.column.debt_rank",
                centrality,
                "debt_rank",
                proxy=estimated,
                watch=centrality["bank"].isin(flagged(data, "contagion")),
            ),
        ],
        grids=[_grid(data, language)],
    )


def _is_estimated(data: ReportData) -> bool:
    return bool((data.now(INTERBANK_NETWORK)["source"] == "estimated").any())


def _pessimistic(data: ReportData) -> pd.DataFrame:
    """The pessimistic bound on contagion. It is empty if the links are observed."""
    rows = ok(data.now(CONTAGION_BOUND))
    return rows if _is_estimated(data) else rows[:0]


def _ranges(data: ReportData, language: Language) -> dict[str, str]:
    """Each bank's allocated solvency over the sizes of shock, in percent."""
    return {
        row["bank"]: "\N{EN DASH}".join(
            dict.fromkeys(
                language.number(100 * row[f"{end}_required_solvency"], 1)
                for end in ("lowest", "highest")
            )
        )
        for row in ok(data.now(MACROPRUDENTIAL_RANGE)).to_dict("records")
    }


def _allocated_column(data: ReportData, language: Language) -> BankColumn:
    rows, ranges = data.now(MACROPRUDENTIAL_RANGE), _ranges(data, language)
    column = bank_column(
        language,
        "contagion.column.required",
        rows,
        "lowest_required_solvency",
        proxy=rows["proxy"].eq(True),
        watch=rows["bank"].isin(flagged(data, "macroprudential")),
    )
    cells = {b: replace(cell, text=ranges.get(b, cell.text)) for b, cell in column.cells.items()}
    return replace(column, cells=cells)


def _failures(data: ReportData) -> pd.DataFrame:
    """The scenarios in which one bank fails."""
    return each_banks_failure(ok(data.now(STRESS_SUMMARY)))


def _sentences(data: ReportData, language: Language) -> Iterator[str]:
    say = language.text
    if len(failures := _failures(data)):
        spreading = int((failures["added_defaults"] > 0).sum())
        sentence = say("contagion.spreads" if spreading else "contagion.contained", n=spreading)
        yield language.qualified(_QUALIFIERS.get(failures["exposure_source"].iloc[0]), sentence)
        worst = failures.sort_values("added_capital_lost", ascending=False).iloc[0]
        lost = language.percent(worst["added_capital_lost"])
        yield say("contagion.costliest", bank=data.name(worst["bank"]), lost=lost)
    if len(bound := _pessimistic(data)):
        yield say(
            "contagion.bound",
            amount=language.pesos(bound["matrix_amount"].iloc[0]),
            n=int((bound["added_defaults"] > 0).sum()),
            lost=language.percent(bound["added_capital_lost"].max()),
        )
    if len(ranges := ok(data.now(MACROPRUDENTIAL_RANGE))):
        widths = ranges["highest_required_solvency"] - ranges["lowest_required_solvency"]
        yield say(
            "contagion.range",
            low=language.percent(ranges["lowest_shock"].iloc[0]),
            high=language.percent(ranges["highest_shock"].iloc[0]),
            n=int((widths > _ONE_POINT).sum()),
            total=len(ranges),
        )
    for row in ok(data.now(INTERBANK_NETWORK)).to_dict("records"):
        yield say(
            "contagion.network",
            amount=language.pesos(row["amount"]),
            n=language.number(row["links"]),
            density=language.percent(row["density"]),
        )


def _grid(data: ReportData, language: Language) -> Grid:
    """Each bank's allocated capital and the harm that its failure does, the worst first."""
    allocated = ok(data.now(MACROPRUDENTIAL_CAPITAL)).set_index("bank")["required_solvency"]
    ranges, failures, bound = _ranges(data, language), _failures(data), _pessimistic(data)
    harm = ["added_defaults", "added_capital_lost"]
    banks = failures.sort_values([*harm, "bank"], ascending=[False, False, True])["bank"]
    banks = list(dict.fromkeys([*banks, *allocated.index]))
    cases = [failures, bound] if len(bound) else [failures]
    harms = [case.set_index("bank")[harm].reindex(banks) for case in cases]
    rows = [
        [
            data.name(bank),
            language.percent(allocated.get(bank, float("nan")), 2),
            language.text("percent", figure=ranges[bank]) if bank in ranges else ABSENT,
            *(
                figure
                for defaults, lost in (case.loc[bank] for case in harms)
                for figure in (language.number(defaults), language.percent(lost))
            ),
        ]
        for bank in banks
    ]
    headings = language.text("contagion.grid.headings").split("|")[: 3 + 2 * len(harms)]
    return Grid(language.text("contagion.grid.title"), headings, rows)


ANALYSIS = Analysis(
    "contagion",
    (MACROPRUDENTIAL_CAPITAL, INTERBANK_NETWORK),
    ("network", "macroprudential"),
    _write,
)
