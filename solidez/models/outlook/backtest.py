"""The record of the outlook, the paper's map and the sensitivities, each against no change."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from solidez.models.outlook.inputs import YEAR
from solidez.models.outlook.lenders import lender_books
from solidez.models.outlook.settings import OutlookSettings
from solidez.models.riskmap.damage import Row
from solidez.models.riskmap.series import sector_book
from solidez.models.riskmap.settings import RiskMapSettings
from solidez.models.status import Status
from solidez.models.track_record import track_record
from solidez.tables.declaration import Table
from solidez.tables.outlook import RISK_OUTLOOK_BACKTEST, RISK_SENSITIVITY_BACKTEST


@dataclass(frozen=True)
class Forecasts:
    """The stored months of the tables that are scored."""

    outlook: pd.DataFrame
    lenders: pd.DataFrame
    bands: pd.DataFrame
    sensitivity: pd.DataFrame


def monthly_records(
    made: Forecasts,
    loan_book: pd.DataFrame,
    month: pd.Timestamp,
    riskmap: RiskMapSettings,
    settings: OutlookSettings,
) -> dict[Table, pd.DataFrame]:
    """Score every stored forecast whose outcome is known by the month."""
    loans, horizon = loan_book[loan_book["month"] <= month], riskmap.horizon

    def record(cases: pd.DataFrame, months_ahead: int) -> Row:
        cases = cases.dropna(subset=["forecast", "outcome"])
        cases = cases.rename(columns={"month": "origin", "q05": "low", "q95": "high"})
        return track_record(cases, "mae", months_ahead, settings.backtest_min_months)

    models, shocks = [], []
    for name, sector in riskmap.sectors.items():
        key = {"month": month, "sector": name, "status": Status.OK.value}
        outlook, lenders, bands, sensitivity = (
            rows[(rows["sector"] == name) & (rows["status"] == Status.OK)]
            for rows in (made.outlook, made.lenders, made.bands, made.sensitivity)
        )
        book = sector_book(loans, sector)
        outcomes, final = _outcomes(book, horizon), bands[bands["step"] == horizon]
        final = final.rename(columns={"q50": "forecast"}).join(outcomes, on="month")
        cases = {
            "outlook": outlook.join(outcomes, on="month"),
            "lenders": _with_outcomes(lenders, lender_books(loans, sector)["ratio"], horizon),
            "map_held": final[final["method"] == "held"],
            "map_simulated": final[final["method"] == "simulated"],
        }
        models += [key | {"model": model} | record(each, horizon) for model, each in cases.items()]
        shocks += [
            key | {"shock": shock} | record(each, YEAR)
            for shock, each in _given_the_shock(
                sensitivity, [n for n, v in sector.variables.items() if v.shock], book
            )
        ]
    rows = {RISK_OUTLOOK_BACKTEST: models, RISK_SENSITIVITY_BACKTEST: shocks}
    return {table: pd.DataFrame(rows[table], columns=table.names) for table in rows}


def _outcomes(book: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """By origin, the ratio then and a horizon later.

    The later one follows the monthly changes, so that a change in who is counted is no error.
    """
    later = logit(book["ratio"]) + book["logit_change"].rolling(horizon).sum().shift(-horizon)
    return pd.DataFrame({"naive": book["ratio"], "outcome": expit(later)})


def _with_outcomes(lenders: pd.DataFrame, ratios: pd.Series, horizon: int) -> pd.DataFrame:
    due = pd.DatetimeIndex(lenders["month"]) + pd.DateOffset(months=horizon)
    outcome = ratios.reindex(pd.MultiIndex.from_arrays([due, lenders["bank"]]))
    return lenders.assign(naive=lenders["ratio"], outcome=outcome.to_numpy())


def _given_the_shock(
    sensitivity: pd.DataFrame, shocks: list[str], book: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    """What each adverse sensitivity said of the next year, given the variable's move in it."""
    outcomes = _outcomes(book, YEAR)
    for shock in shocks:
        rows = sensitivity[sensitivity["shock"] == shock].set_index("month")
        later = rows.reindex(pd.DatetimeIndex(rows.index) + pd.DateOffset(months=YEAR))
        later = later.set_axis(rows.index)
        move = later["latest_change"].where(later["series"] == rows["series"])
        shift = (rows["coefficient"] * (move - rows["usual_change"])).to_numpy(float)
        cases = outcomes.reindex(rows.index)
        cases["forecast"] = expit(logit(cases["naive"].to_numpy(float)) + shift)
        yield shock, cases[np.asarray(rows["adverse"], bool)].reset_index()
