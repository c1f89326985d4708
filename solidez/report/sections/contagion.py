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
from solidez.tables.declaration import Table
from solidez.tables.interbank import INTERBANK_NETWORK
from solidez.tables.stress import CONTAGION_BOUND, STRESS_SUMMARY

_QUALIFIERS = {"estimated": "contagion.on_estimate", UNKNOWN: "contagion.no_network"}
_ONE_POINT = 0.01


def _write(data: ReportData, language: Language) -> Content:
    estimated, proxy, failures = _is_estimated(data), _on_proxy(data), _failures(data)
    cautions = {
        "not_links": not proxy,
        "shared_out": not proxy,
        "estimated": estimated,
        "one_matrix": len(_pessimistic(data)) > 0,
        "proxy_capital": proxy,
    }
    return Content(
        list(_sentences(data, language)),
        cautions=[language.text(f"contagion.{key}") for key, holds in cautions.items() if holds],
        columns=[
            _allocated_column(data, language),
            bank_column(
                language,
                "contagion.column.harm",
                failures,
                "added_capital_lost",
                proxy=estimated or proxy,
                watch=failures["bank"].isin(flagged(data, "contagion")),
            ),
        ],
        grids=[_grid(data, language)],
    )


def _on_proxy(data: ReportData) -> bool:
    return bool(on_proxy(data.now(MACROPRUDENTIAL_CAPITAL)).any())


def _allocation(data: ReportData, table: Table) -> pd.DataFrame:
    """The month's rows of macroprudential capital, or none if any bank's solvency is a proxy.

    The model shares out the total, so one bank's proxy puts its error in every bank's figure.
    """
    rows = data.now(table)
    return rows[:0] if _on_proxy(data) else rows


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
        for row in ok(_allocation(data, MACROPRUDENTIAL_RANGE)).to_dict("records")
    }


def _allocated_column(data: ReportData, language: Language) -> BankColumn:
    rows, ranges = _allocation(data, MACROPRUDENTIAL_RANGE), _ranges(data, language)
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


def _costliest(data: ReportData, language: Language, failures: pd.DataFrame) -> Iterator[str]:
    """The failure that costs the other banks most, and the channels of that loss."""
    harmful = failures[failures["added_capital_lost"] > 0]
    for worst in harmful.nlargest(1, "added_capital_lost").to_dict("records"):
        lost = language.percent(worst["added_capital_lost"])
        sentence = language.text("contagion.costliest", bank=data.name(worst["bank"]), lost=lost)
        # The amounts include what would be lost with no failure, so they fit only if that is 0.
        if (
            pd.notna(worst["interbank_loss"])
            and worst["capital_lost"] == worst["added_capital_lost"]
        ):
            sentence += " " + language.text(
                "contagion.channels",
                interbank=language.pesos(worst["interbank_loss"]),
                securities=language.pesos(worst["securities_loss"]),
            )
        yield sentence


def _sentences(data: ReportData, language: Language) -> Iterator[str]:
    say = language.text
    if len(failures := _failures(data)):
        spreading = int((failures["added_defaults"] > 0).sum())
        sentence = say("contagion.spreads" if spreading else "contagion.contained", n=spreading)
        yield language.qualified(_QUALIFIERS.get(failures["exposure_source"].iloc[0]), sentence)
        yield from _costliest(data, language, failures)
    for row in ok(data.now(INTERBANK_NETWORK)).to_dict("records"):
        # The links and the density of an estimated matrix are the estimator's, not the market's.
        key = "network"
        if row["source"] == "estimated":
            key = "owed_in_all" if data.settings.interbank.include_secured else "owed_unsecured"
        yield say(
            f"contagion.{key}",
            amount=language.pesos(row["amount"]),
            n=language.number(row["links"]),
            density=language.percent(row["density"]),
        )
    if len(bound := _pessimistic(data)):
        yield say(
            "contagion.bound",
            amount=language.pesos(bound["matrix_amount"].iloc[0]),
            n=int((bound["added_defaults"] > 0).sum()),
            lost=language.percent(bound["added_capital_lost"].max()),
        )
    if len(ranges := ok(_allocation(data, MACROPRUDENTIAL_RANGE))):
        widths = ranges["highest_required_solvency"] - ranges["lowest_required_solvency"]
        yield say(
            "contagion.range",
            low=language.percent(ranges["lowest_shock"].iloc[0]),
            high=language.percent(ranges["highest_shock"].iloc[0]),
            n=int((widths > _ONE_POINT).sum()),
            total=len(ranges),
        )


def _grid(data: ReportData, language: Language) -> Grid:
    """The harm that each bank's failure does, the worst first, and its allocated capital."""
    allocated = ok(_allocation(data, MACROPRUDENTIAL_CAPITAL)).set_index("bank")
    ranges, harm = _ranges(data, language), ["added_defaults", "added_capital_lost"]
    failures = _failures(data).sort_values([*harm, "bank"], ascending=[False, False, True])
    banks = list(dict.fromkeys([*failures["bank"], *allocated.index]))
    harms = failures.set_index("bank")[harm].reindex(banks)
    headings = language.text("contagion.grid.headings").split("|")[: 5 if len(allocated) else 3]
    rows = [
        [
            data.name(bank),
            language.number(defaults),
            language.percent(lost),
            language.percent(allocated["required_solvency"].get(bank, float("nan")), 2),
            language.text("percent", figure=ranges[bank]) if bank in ranges else ABSENT,
        ][: len(headings)]
        for bank, defaults, lost in harms.itertuples()
    ]
    title = language.text("contagion.grid.title" if len(allocated) else "contagion.grid.harm")
    return Grid(title, headings, rows)


ANALYSIS = Analysis(
    "contagion",
    (MACROPRUDENTIAL_CAPITAL, INTERBANK_NETWORK),
    ("network", "macroprudential"),
    _write,
)
