"""Households' and firms' past-due loans: the outlook first, and the paper's map below it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from solidez.report.content import Analysis, Content, Grid, Indicator, Subsection, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.sections.outlook import outlook_content, sector_records
from solidez.report.track_record import record_grid, record_sentence
from solidez.report.vocabulary import some_of, subject_of, term
from solidez.tables.outlook import RISK_OUTLOOK, RISK_SENSITIVITY
from solidez.tables.riskmap import RISK_MAP

_MAP_CHARTS = ("risk_map", "stressed")


def _write(data: ReportData, language: Language) -> Content:
    content = outlook_content(data, language)
    if ok(data.now(RISK_MAP)).empty:
        return content
    title, about = (language.text(f"riskmap.paper.{part}") for part in ("title", "about"))
    return replace(
        content, below=Subsection(title, about, _papers_map(data, language), _MAP_CHARTS)
    )


def _papers_map(data: ReportData, language: Language) -> Content:
    say, percent = language.text, language.percent
    rows = ok(data.now(RISK_MAP)).sort_values("damage_mean", ascending=False)
    sentences = [
        say(
            "riskmap.worst" if row["damage_mean"] > 0 else "riskmap.harmless",
            sector=term(language, "sector", row["sector"]),
            shock=term(language, "shock", row["shock"]).lower(),
            base=percent(row["base_mean"], decimals),
            stressed=percent(row["stressed_mean"], decimals),
            months=data.settings.riskmap.horizon,
        )
        for row in rows.drop_duplicates("sector").to_dict("records")
        for decimals in [language.decimals_to_show(row["base_mean"], row["stressed_mean"])]
    ]
    sentences += [
        record_sentence(language, name, record, "mae", rival="no_change")
        for name, record in sector_records(data, language, "map_held")
    ]
    records = list(sector_records(data, language, "map_held", "map_simulated"))
    grid = [
        [
            term(language, "sector", row["sector"]),
            term(language, "shock", row["shock"]),
            language.points(row["damage_mean"], 2),
            language.points(row["damage_q95"], 2),
            percent(row["base_mean"], 2),
            percent(row["stressed_mean"], 2),
            _probability(data, language, row["probability"]),
        ]
        for row in rows.to_dict("records")
    ]
    return Content(
        sentences,
        cautions=list(_cautions(data, language, rows)),
        indicators=[_worst(data, language, rows)],
        grids=[
            Grid(say("riskmap.grid.title"), say("riskmap.grid.headings").split("|"), grid, 2),
            record_grid(language, say("riskmap.paper.record"), records, "mae", rival="no_change"),
        ],
    )


def _probability(data: ReportData, language: Language, share: float) -> str:
    """A share as a percentage. Zero is shown as less than one path of the grid."""
    if share > 0:
        return language.percent(share)
    return "<\N{NO-BREAK SPACE}" + language.percent(1 / data.settings.riskmap.grid_points)


def _worst(data: ReportData, language: Language, rows: pd.DataFrame) -> Indicator | None:
    sector, shock = rows["sector"].iloc[0], rows["shock"].iloc[0]
    return indicator(
        data,
        language,
        "riskmap.indicator",
        ok(data.history(RISK_MAP), sector=sector, shock=shock),
        "damage_mean",
        write=lambda damage: language.points(damage, 2),
        basis=["left_out"],
        summary=False,
        sector=term(language, "sector", sector).lower(),
        shock=term(language, "shock", shock).lower(),
    )


def _cautions(data: ReportData, language: Language, rows: pd.DataFrame) -> Iterator[str]:
    for row in rows.dropna(subset="left_out").drop_duplicates("sector").to_dict("records"):
        names = (term(language, "shock", name).lower() for name in row["left_out"].split(", "))
        sector = term(language, "sector", row["sector"])
        yield language.text("riskmap.left_out", sector=sector, variables=language.listing(names))
    for column in ("negative_damage", "explosive"):
        if marked := [row for row in rows.to_dict("records") if row[column]]:
            shocks = some_of(language, (subject_of(data, language, row) for row in marked))
            yield language.text(f"riskmap.{column}", shocks=shocks)
    if short := sorted(set(rows.loc[rows["short_sample"].eq(True), "sector"])):
        sectors = language.listing(term(language, "sector", sector).lower() for sector in short)
        yield language.text("riskmap.short_sample", sectors=sectors)
    yield language.text("riskmap.probability")


ANALYSIS = Analysis(
    "riskmap", (RISK_OUTLOOK, RISK_SENSITIVITY, RISK_MAP), ("outlook", *_MAP_CHARTS), _write
)
