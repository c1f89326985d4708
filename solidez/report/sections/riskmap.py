"""Households' and firms' past-due loans: the outlook first, and the paper's map below it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from solidez.report.content import Analysis, Content, Grid, Indicator, Subsection, ok, reason_key
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import ABSENT, Language
from solidez.report.sections.outlook import move_of, outlook_content, sector_records
from solidez.report.track_record import Row, record_grid, record_sentence
from solidez.report.vocabulary import stood_in, term
from solidez.tables.outlook import RISK_OUTLOOK, RISK_SENSITIVITY
from solidez.tables.riskmap import RISK_MAP, RISK_SCENARIOS
from solidez.tables.status import Status

_MAP_CHARTS = ("risk_map", "stressed")
_WITHHELD = (Status.EXPLOSIVE, Status.WRONG_SIGN, Status.CALM_SAMPLE)


def _write(data: ReportData, language: Language) -> Content:
    content = outlook_content(data, language)
    if ok(data.now(RISK_MAP)).empty and ok(data.now(RISK_SCENARIOS)).empty:
        return replace(content, cautions=[*content.cautions, *_withheld_scenarios(data, language)])
    title, about = (language.text(f"riskmap.paper.{part}") for part in ("title", "about"))
    return replace(
        content, below=Subsection(title, about, _papers_map(data, language), _MAP_CHARTS)
    )


def _papers_map(data: ReportData, language: Language) -> Content:
    """The damage, without the map's own levels: they would pass for a second outlook."""
    say, shocks = language.text, data.now(RISK_MAP)
    rows = ok(shocks).sort_values("damage_mean", ascending=False)
    sentences = [
        _largest(data, language, row, shocks[shocks["sector"] == row["sector"]])
        for row in rows.drop_duplicates("sector").to_dict("records")
    ]
    sentences += [
        record_sentence(language, name, record, "mae", rival="no_change")
        for name, record in sector_records(data, language, "map_held")
    ]
    records = list(sector_records(data, language, "map_held", "map_simulated"))
    paths = data.settings.riskmap.grid_points
    grid = [
        [
            term(language, "sector", row["sector"]),
            term(language, "shock", row["shock"]),
            _path(data, language, row),
            language.points(row["damage_mean"], 2),
            say("riskmap.grid.paths", n=round(row["probability"] * paths), all=paths),
        ]
        for row in rows.to_dict("records")
    ]
    shown = pd.concat([rows, ok(data.now(RISK_SCENARIOS))])
    headings = say("riskmap.grid.headings", months=data.settings.riskmap.horizon).split("|")
    return Content(
        sentences,
        cautions=[*_withheld_scenarios(data, language), *_cautions(language, shown)],
        indicators=[_worst(data, language, rows)] if len(rows) else [],
        grids=[
            Grid(say("riskmap.grid.title"), headings, grid, 2),
            record_grid(language, say("riskmap.paper.record"), records, "mae", rival="no_change"),
        ],
    )


def _largest(data: ReportData, language: Language, row: Row, shocks: pd.DataFrame) -> str:
    """A sentence on the sector's largest damage. A shock with no figure might do more."""
    measured = len(ok(shocks))
    key = "worst" if measured == len(shocks) else "only" if measured == 1 else "worst_measured"
    return language.text(
        f"riskmap.{key if row['damage_mean'] > 0 else 'harmless'}",
        sector=term(language, "sector", row["sector"]),
        shock=term(language, "shock", row["shock"]).lower(),
        damage=language.points(row["damage_mean"], 2, signed=False),
        months=data.settings.riskmap.horizon,
        n=measured,
        all=len(shocks),
    )


def _path(data: ReportData, language: Language, row: Row) -> str:
    """How far the variable moves over the horizon on its stressed path."""
    settings = data.settings.riskmap
    sector = settings.sectors.get(row["sector"])
    variable = sector.variables.get(row["shock"]) if sector else None
    if variable is None or pd.isna(row["monthly_change"]):
        return ABSENT
    points = row["monthly_change"] * settings.horizon
    return move_of(language, points, in_logs=variable.transform == "log")


def _worst(data: ReportData, language: Language, rows: pd.DataFrame) -> Indicator | None:
    sector, shock = rows["sector"].iloc[0], rows["shock"].iloc[0]
    history = ok(data.history(RISK_MAP), sector=sector, shock=shock)
    # A map that leaves out other variables, or takes other series, is another model.
    model = history["left_out"].fillna("") + ";" + history["stand_ins"].fillna("")
    return indicator(
        data,
        language,
        "riskmap.indicator",
        history[model == model[history["month"] == data.month].item()],
        "damage_mean",
        write=lambda damage: language.points(damage, 2),
        summary=False,
        sector=term(language, "sector", sector).lower(),
        shock=term(language, "shock", shock).lower(),
    )


def _withheld_scenarios(data: ReportData, language: Language) -> Iterator[str]:
    rows = data.now(RISK_SCENARIOS)
    for row in rows[rows["status"].isin(_WITHHELD)].to_dict("records"):
        yield language.text(
            "riskmap.no_scenario",
            sector=term(language, "sector", row["sector"]),
            scenario=term(language, "scenario", row["scenario"]),
            reason=language.text(reason_key(row)),
        )


def _cautions(language: Language, rows: pd.DataFrame) -> Iterator[str]:
    for row in rows.dropna(subset="left_out").drop_duplicates("sector").to_dict("records"):
        names = (term(language, "shock", name).lower() for name in row["left_out"].split(", "))
        sector = term(language, "sector", row["sector"])
        yield language.text("riskmap.left_out", sector=sector, variables=language.listing(names))
    for row in rows.dropna(subset="stand_ins").drop_duplicates("sector").to_dict("records"):
        sector = term(language, "sector", row["sector"]).lower()
        yield from (stood_in(language, sector, name) for name in row["stand_ins"].split(", "))
    if short := sorted(set(rows.loc[rows["short_sample"].eq(True), "sector"])):
        sectors = language.listing(term(language, "sector", sector).lower() for sector in short)
        yield language.text("riskmap.short_sample", sectors=sectors)


ANALYSIS = Analysis(
    "riskmap", (RISK_OUTLOOK, RISK_SENSITIVITY, RISK_MAP), ("outlook", *_MAP_CHARTS), _write
)
