"""The outlook for arrears and the sensitivities, which lead the section of the risk map."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solidez.core.months import add_months
from solidez.report.content import BankColumn, Cell, Content, Grid, ok, reason_key
from solidez.report.data import ReportData
from solidez.report.language import Language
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
from solidez.tables.status import Status

_LARGEST_LENDERS = 8
_DRIVERS = 3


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
        cautions=list(_cautions(data, language, outlooks, shocks)),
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
    if row["status"] != Status.OK:
        band = language.text(reason_key(row))
    return {name: language.percent(row[name]) for name in ("ratio", "forecast")} | {"band": band}


def _forecast(data: ReportData, language: Language, row: Row) -> str:
    figures, sector = _figures(language, row), term(language, "sector", row["sector"])
    said = language.text("outlook.forecast", sector=sector, month=_due(data, language), **figures)
    parts = ok(data.now(RISK_OUTLOOK_PREDICTORS), sector=row["sector"]).set_index("predictor")
    largest = parts["contribution"].sort_values(key=abs, ascending=False).head(_DRIVERS)
    for way, pushes in {"up": largest[largest > 0], "down": largest[largest < 0]}.items():
        if names := [term(language, "predictor", name) for name in pushes.index]:
            said += " " + language.text(f"outlook.{way}", predictors=language.listing(names))
    return said


def _worst(language: Language, rows: pd.DataFrame) -> str:
    """A sentence on the sector's largest sensitivity, among those that clearly differ from zero."""
    sector = term(language, "sector", rows["sector"].iloc[0])
    if (clear := rows[rows["clear"].eq(True)]).empty:
        return language.text("outlook.none_clear", sector=sector)
    row = clear.loc[clear["damage"].idxmax()]
    shock = term(language, "shock", row["shock"]).lower()
    damage = language.points(row["damage"], 2, signed=False)
    return language.text("outlook.worst", sector=sector, shock=shock, damage=damage)


def _sensitivities(data: ReportData, language: Language, rows: pd.DataFrame) -> Grid:
    def say(key: str, **values: object) -> str:
        return language.text(f"outlook.sensitivity.{key}", **values)

    lines = []
    for row in in_order(data, rows.sort_values("damage", ascending=False)).to_dict("records"):
        sector, shock = (term(language, kind, row[kind]) for kind in ("sector", "shock"))
        if row["stand_in"]:
            shock += f" ({term(language, 'series', row['series'])})"
        size = say("points", figure=language.number(row["shock_size"], 1, signed=True))
        if row["in_logs"]:
            share = np.expm1(row["shock_size"] / 100)
            size = say("relative", figure=language.percent(share, 0, signed=True))
        finding = say("clear" if row["clear"] else "unclear" if row["adverse"] else "none")
        error = language.points(row["std_error"], 2, signed=False)
        lines.append([sector, shock, finding, size, language.points(row["damage"], 2), error])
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
        for row in rows.nlargest(_LARGEST_LENDERS, "gross").to_dict("records")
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
    fitted = pd.concat([outlooks, shocks])
    if len(short := fitted[fitted["short_sample"].eq(True)]):
        yield language.text("outlook.short_sample", sectors=sectors(short))
    if len(shocks):
        yield language.text("outlook.associations")
    if len(ok(data.now(RISK_OUTLOOK_LENDERS))):
        yield language.text("outlook.lenders_follow")
    if len(ok(data.now(RISK_OUTLOOK_BACKTEST), model="outlook")):
        yield language.text("record.rerun")
