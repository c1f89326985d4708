"""The outlook for arrears and the sensitivities, which lead the section of the risk map."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solidez.models.status import Status
from solidez.months import add_months
from solidez.report.content import BankColumn, Cell, Content, Grid, ok, reason_key
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.report.track_record import Row, record_grid, record_sentence
from solidez.report.vocabulary import in_order, subject_of, term
from solidez.tables.outlook import (
    RISK_OUTLOOK,
    RISK_OUTLOOK_BACKTEST,
    RISK_OUTLOOK_LENDERS,
    RISK_OUTLOOK_PREDICTORS,
    RISK_SENSITIVITY,
    RISK_SENSITIVITY_BACKTEST,
)

_LARGEST_LENDERS = 8
_DRIVERS = 2


def outlook_content(data: ReportData, language: Language) -> Content:
    """The month's forecasts, sensitivities and their records."""
    outlooks, shocks = (in_order(data, ok(data.now(t))) for t in (RISK_OUTLOOK, RISK_SENSITIVITY))
    lenders = dict(
        iter(in_order(data, data.now(RISK_OUTLOOK_LENDERS)).groupby("sector", sort=False))
    )
    lenders = {sector: rows for sector, rows in lenders.items() if len(ok(rows))}
    given = [
        (language.text("outlook.given", subject=subject_of(data, language, row)), row)
        for row in in_order(data, data.now(RISK_SENSITIVITY_BACKTEST)).to_dict("records")
    ]
    records = [*sector_records(data, language, "outlook", "lenders"), *given]
    cautions = list(_cautions(data, language, outlooks, shocks))
    return Content(
        [
            *(_forecast(data, language, row) for row in outlooks.to_dict("records")),
            *(_worst(language, rows) for _, rows in shocks.groupby("sector", sort=False)),
            *(
                record_sentence(language, name, record, "mae", rival="no_change")
                for name, record in sector_records(data, language, "outlook")
                if record["sector"] in set(outlooks["sector"])
            ),
        ],
        cautions=[*cautions, *[language.text("outlook.lenders_follow")] * bool(lenders)],
        columns=[_column(data, language, sector, rows) for sector, rows in lenders.items()],
        grids=[
            _sensitivities(data, language, shocks),
            record_grid(
                language, language.text("outlook.record"), records, "mae", rival="no_change"
            ),
            *(_largest_lenders(data, language, sector, rows) for sector, rows in lenders.items()),
        ],
    )


def sector_records(data: ReportData, language: Language, *models: str) -> Iterator[tuple[str, Row]]:
    """Each sector's record of these models, with its name."""
    rows = in_order(data, data.now(RISK_OUTLOOK_BACKTEST))
    for model in models:
        for row in rows[rows["model"] == model].to_dict("records"):
            sector = term(language, "sector", row["sector"]).lower()
            yield language.text(f"record.of.{model}", sector=sector), row


def _due(data: ReportData, language: Language) -> str:
    return language.month(add_months(data.month, data.settings.riskmap.horizon))


def _figures(language: Language, row: Row) -> dict[str, str]:
    band = language.percent_range(row["q05"], row["q95"])
    return {name: language.percent(row[name]) for name in ("ratio", "forecast")} | {"band": band}


def _forecast(data: ReportData, language: Language, row: Row) -> str:
    figures, sector = _figures(language, row), term(language, "sector", row["sector"])
    said = language.text("outlook.forecast", sector=sector, month=_due(data, language), **figures)
    parts = ok(data.now(RISK_OUTLOOK_PREDICTORS), sector=row["sector"]).set_index("predictor")
    pushes = parts["contribution"] * np.sign(row["forecast"] - row["ratio"])
    names = [term(language, "predictor", n) for n in pushes[pushes > 0].nlargest(_DRIVERS).index]
    if not names or figures["forecast"] == figures["ratio"]:
        return said
    return f"{said} {language.text('outlook.drivers', predictors=language.listing(names))}"


def _worst(language: Language, rows: pd.DataFrame) -> str:
    """A sector's largest sensitivity of those that can be told from zero, by either series."""
    say, sector = language.text, term(language, "sector", rows["sector"].iloc[0])
    found = [
        (row[f"{kind}damage"], kind, row["shock"])
        for row in rows.to_dict("records")
        for kind in ("", "own_series_")
        if pd.notna(row[f"{kind}clear"]) and row[f"{kind}clear"]
    ]
    if not found:
        return say("outlook.none_clear", sector=sector)
    damage, ended, shock = max(found)
    said = say(
        "outlook.worst",
        sector=sector,
        shock=term(language, "shock", shock).lower(),
        damage=language.points(damage, 2, signed=False),
    )
    return f"{said} {say('outlook.own_series')}" if ended else said


def _sensitivities(data: ReportData, language: Language, rows: pd.DataFrame) -> Grid:
    def say(key: str, **values: object) -> str:
        return language.text(f"outlook.sensitivity.{key}", **values)

    lines = []
    rows = in_order(data, rows.sort_values("damage", ascending=False))
    for row in rows.to_dict("records"):
        sector, shock = (term(language, kind, row[kind]) for kind in ("sector", "shock"))
        size = say("points", figure=language.number(row["shock_size"], 1, signed=True))
        if row["in_logs"]:
            size = language.percent(np.expm1(row["shock_size"] / 100), 0, signed=True)
        stand_in = f" ({term(language, 'series', row['series'])})" * bool(row["stand_in"])
        finding = say("clear" if row["clear"] else "unclear" if row["adverse"] else "none")
        error = language.points(row["std_error"], 2, signed=False)
        lines.append(
            [sector, shock + stand_in, finding, size, language.points(row["damage"], 2), error]
        )
        if pd.notna(row["own_series_damage"]):
            finding = say("clear" if row["own_series_clear"] else "unclear")
            damage = language.points(row["own_series_damage"], 2)
            lines.append(
                [sector, f"{shock} ({say('own_series')})", finding, ABSENT, damage, ABSENT]
            )
    return Grid(say("title"), say("headings").split("|"), lines, 3)


def _column(data: ReportData, language: Language, sector: str, rows: pd.DataFrame) -> BankColumn:
    cells = {
        row["bank"]: Cell(language.text("outlook.cell", **_figures(language, row)))
        if row["status"] == Status.OK
        else Cell(why_absent=language.text(reason_key(row)))
        for row in rows.to_dict("records")
    }
    name = term(language, "sector", sector).lower()
    heading = language.text("outlook.column", sector=name, month=_due(data, language))
    return BankColumn(heading, "", cells, in_table=False)


def _largest_lenders(data: ReportData, language: Language, sector: str, rows: pd.DataFrame) -> Grid:
    name = term(language, "sector", sector)
    lines = [
        [data.name(row["bank"]), language.pesos(row["gross"]), *_figures(language, row).values()]
        for row in ok(rows).nlargest(_LARGEST_LENDERS, "gross").to_dict("records")
    ]
    title = language.text("outlook.lenders.title", sector=name, month=_due(data, language))
    return Grid(title, language.text("outlook.lenders.headings").split("|"), lines)


def _cautions(
    data: ReportData, language: Language, outlooks: pd.DataFrame, shocks: pd.DataFrame
) -> Iterator[str]:
    def sectors(rows: pd.DataFrame) -> str:
        names = in_order(data, rows)["sector"].unique()
        return language.listing(term(language, "sector", name).lower() for name in names)

    used = pd.concat([ok(data.now(RISK_OUTLOOK_PREDICTORS)), shocks])
    for series, rows in used[used["stand_in"].eq(True)].groupby("series"):
        words = term(language, "series", series)
        yield language.text("outlook.stand_in", sectors=sectors(rows), series=words)
    for row in outlooks.dropna(subset="left_out").to_dict("records"):
        names = (term(language, "predictor", name) for name in row["left_out"].split(", "))
        sector = term(language, "sector", row["sector"])
        yield language.text("outlook.left_out", sector=sector, predictors=language.listing(names))
    if len(short := outlooks[outlooks["short_sample"].eq(True)]):
        yield language.text("outlook.short_sample", sectors=sectors(short))
    if len(shocks):
        yield language.text("outlook.associations")
