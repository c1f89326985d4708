"""The outlook for arrears and the sensitivities, which lead the section of the risk map."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solidez.core.months import add_months
from solidez.report.content import BankColumn, Cell, Content, Grid, ok, reason_key
from solidez.report.data import ReportData
from solidez.report.language import ABSENT, Language
from solidez.report.track_record import Row, record_grid, record_sentence
from solidez.report.vocabulary import in_order, stood_in, subject_of, term
from solidez.tables.outlook import (
    ENDED,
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
    shocks = shocks.assign(finding=_findings(data, shocks))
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


def move_of(language: Language, points: float, *, in_logs: bool) -> str:
    """A variable's change: as a share of its level if it is in logs, and otherwise in points."""
    if in_logs:
        share = language.percent(np.expm1(points / 100), 0, signed=True)
        return language.text("outlook.sensitivity.relative", figure=share)
    figure = language.number(points, 1, signed=True)
    return language.text("outlook.sensitivity.points", figure=figure)


def _findings(data: ReportData, shocks: pd.DataFrame) -> list[str]:
    """What each sensitivity shows. One that has predicted worse than no change is no finding."""
    records = ok(data.now(RISK_SENSITIVITY_BACKTEST))
    worse = records[records["mae"] > records["naive_mae"]]
    failed = set(zip(worse["sector"], worse["shock"], strict=True))

    def finding(row: Row) -> str:
        if (row["sector"], row["shock"].removesuffix(ENDED)) in failed:
            return "failed"
        return "clear" if row["clear"] else "unclear"

    return [finding(row) for row in shocks.to_dict("records")]


def _variable(language: Language, row: Row) -> str:
    """A sensitivity's variable, with the series that replaces it or the month in which it ends."""
    if row["shock"].endswith(ENDED) and pd.notna(row["last_month"]):
        return language.text("outlook.sensitivity.ended", month=language.month(row["last_month"]))
    name = term(language, "shock", row["shock"])
    return f"{name} ({term(language, 'series', row['series'])})" if row["stand_in"] else name


def _due(data: ReportData, language: Language) -> str:
    return language.month(add_months(data.month, data.settings.riskmap.horizon))


def _figures(language: Language, row: Row) -> dict[str, str]:
    band = language.percent_range(row["q05"], row["q95"])
    if row["status"] != Status.OK:
        band = language.text(reason_key(row))
    return {name: language.percent(row[name]) for name in ("ratio", "forecast")} | {"band": band}


def _forecast(data: ReportData, language: Language, row: Row) -> str:
    figures, sector = _figures(language, row), term(language, "sector", row["sector"])
    if settings := data.settings.riskmap.sectors.get(row["sector"]):
        kinds = (term(language, "modality", kind).lower() for kind in settings.modalities)
        sector = language.text("outlook.loans", sector=sector, kinds=language.listing(kinds))
    months = {"now": language.month(data.month), "month": _due(data, language)}
    said = language.text("outlook.forecast", sector=sector, **months, **figures)
    parts = ok(data.now(RISK_OUTLOOK_PREDICTORS), sector=row["sector"]).set_index("predictor")
    largest = parts["contribution"].sort_values(key=abs, ascending=False).head(_DRIVERS)
    for way, pushes in {"up": largest[largest > 0], "down": largest[largest < 0]}.items():
        if names := [term(language, "predictor", name) for name in pushes.index]:
            said += " " + language.text(f"outlook.{way}", predictors=language.listing(names))
    return said


def _worst(language: Language, rows: pd.DataFrame) -> str:
    """A sentence on the sector's largest sensitivity, among those that clearly differ from zero."""
    sector = term(language, "sector", rows["sector"].iloc[0])
    if (clear := rows[rows["finding"] == "clear"]).empty:
        return language.text("outlook.none_clear", sector=sector)
    row = clear.sort_values("damage").to_dict("records")[-1]
    shock, damage = _variable(language, row), language.points(row["damage"], 2, signed=False)
    shock = shock[0].lower() + shock[1:]
    return language.text("outlook.worst", sector=sector, shock=shock, damage=damage)


def _sensitivities(data: ReportData, language: Language, rows: pd.DataFrame) -> Grid:
    def say(key: str, **values: object) -> str:
        return language.text(f"outlook.sensitivity.{key}", **values)

    lines = []
    for row in in_order(data, rows.sort_values("damage", ascending=False)).to_dict("records"):
        names = [term(language, "sector", row["sector"]), _variable(language, row)]
        size = move_of(language, row["shock_size"], in_logs=row["in_logs"])
        error = language.points(row["std_error"], 2, signed=False)
        rise = [language.points(row["damage"], 2), error]
        shown = [ABSENT, ABSENT] if row["finding"] == "failed" else rise
        lines.append([*names, say(row["finding"]), size, *shown])
    return Grid(say("title"), say("headings").split("|"), lines, 3)


def _column(data: ReportData, language: Language, sector: str, rows: pd.DataFrame) -> BankColumn:
    now = language.month(data.month, short=True)
    cells = {
        row["bank"]: Cell(language.text("outlook.cell", now=now, **_figures(language, row)))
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
    now = language.month(data.month, short=True)
    return Grid(title, language.text("outlook.lenders.headings", now=now).split("|"), lines)


def _cautions(
    data: ReportData, language: Language, outlooks: pd.DataFrame, shocks: pd.DataFrame
) -> Iterator[str]:
    def sectors(rows: pd.DataFrame) -> str:
        names = in_order(data, rows)["sector"].unique()
        return language.listing(term(language, "sector", name).lower() for name in names)

    used = pd.concat([ok(data.now(RISK_OUTLOOK_PREDICTORS)), shocks])
    for series, rows in used[used["stand_in"].eq(True)].groupby("series"):
        yield stood_in(language, sectors(rows), str(series))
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
