"""Compares the outlook, the risk map and the sensitivities with a forecast of no change."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from solidez.core.months import YEAR
from solidez.models.outlook.lenders import Breaks, book_breaks, lender_books
from solidez.models.outlook.settings import OutlookSettings
from solidez.models.riskmap.backtest import monthly_backtest
from solidez.models.riskmap.damage import Row
from solidez.models.riskmap.series import sector_books
from solidez.models.riskmap.settings import RiskMapSettings
from solidez.models.track_record import track_record
from solidez.tables.declaration import Table
from solidez.tables.outlook import RISK_OUTLOOK_BACKTEST, RISK_SENSITIVITY_BACKTEST
from solidez.tables.riskmap import RISK_BACKTEST
from solidez.tables.status import Status

_Cases = dict[str, np.ndarray]
"""The columns that `track_record` reads."""


@dataclass(frozen=True)
class Forecasts:
    """Stored months of `risk_outlook`, `risk_outlook_lenders`, `risk_bands`, `risk_sensitivity`."""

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
    reorganisations: pd.DataFrame | None = None,
) -> dict[Table, pd.DataFrame]:
    """Score every stored forecast whose outcome is known by the month.

    Parameters
    ----------
    made : Forecasts
        The stored forecasts.
    loan_book : DataFrame
        Rows of `loan_book`, which give the outcomes.
    month : Timestamp
        The first day of the month. Later outcomes are ignored.
    riskmap : RiskMapSettings
        Gives the sectors and the horizon.
    settings : OutlookSettings
        Gives `backtest_min_months`.
    reorganisations : DataFrame, optional
        The user's rows of `reorganisations`. No lender's forecast is scored across one.

    Returns
    -------
    dict of Table to DataFrame
        The rows of `risk_backtest`, `risk_outlook_backtest` and `risk_sensitivity_backtest`. Errors
        are in the ratio, as fractions.
    """
    loans, horizon = loan_book[loan_book["month"] <= month], riskmap.horizon
    books = sector_books(loans, month, riskmap)
    breaks = book_breaks(reorganisations, month)

    def record(cases: _Cases, months_ahead: int, chosen: np.ndarray | bool = True) -> Row:
        known = chosen & ~np.isnan(cases["forecast"] + cases["outcome"])
        cases = {name: values[known] for name, values in cases.items()}
        return track_record(cases, "mae", months_ahead, settings.backtest_min_months)

    final = made.bands[made.bands["step"] == horizon]
    models, shocks = [], []
    for name, sector in riskmap.sectors.items():
        key = {"month": month, "sector": name, "status": Status.OK.value}
        outlook, lenders, bands = (
            rows[(rows["sector"].array == name) & (rows["status"].array == Status.OK.value)]
            for rows in (made.outlook, made.lenders, final)
        )
        sensitivity = made.sensitivity[made.sensitivity["sector"].array == name]
        book, methods = books[name], bands["method"].to_numpy()
        own = _forecasts(outlook, "forecast") | _outcomes(book, outlook, horizon)
        mapped = _forecasts(bands, "q50") | _outcomes(book, bands, horizon)
        by_lender = _lenders(lenders, lender_books(loans, sector), breaks, horizon)
        records = {
            "outlook": record(own, horizon),
            "lenders": record(by_lender, horizon),
            "map_held": record(mapped, horizon, methods == "held"),
            "map_simulated": record(mapped, horizon, methods == "simulated"),
        }
        models += [key | {"model": model} | each for model, each in records.items()]
        given = _given_the_shock(sensitivity, book)
        shocks += [
            key | {"shock": shock} | record(given, YEAR, sensitivity["shock"].to_numpy() == shock)
            for shock, variable in sector.variables.items()
            if variable.shock
        ]
    rows = {RISK_OUTLOOK_BACKTEST: models, RISK_SENSITIVITY_BACKTEST: shocks}
    return {
        RISK_BACKTEST: monthly_backtest(final, loans, month, riskmap, books),
        **{table: pd.DataFrame(rows[table], columns=table.names) for table in rows},
    }


def _forecasts(rows: pd.DataFrame, forecast: str) -> _Cases:
    columns = {"forecast": forecast, "low": "q05", "high": "q95"}
    return {name: rows[column].to_numpy(float) for name, column in columns.items()}


def _outcomes(book: pd.DataFrame, rows: pd.DataFrame, horizon: int) -> _Cases:
    """Return each row's month (`origin`), and the ratio then (`naive`) and a horizon later.

    The outcome adds up the monthly changes, so a change of coverage does not count as an error.
    """
    origins = pd.DatetimeIndex(rows["month"])
    changes = book["logit_change"].rolling(horizon).sum().shift(-horizon)
    naive, change = (values.reindex(origins).to_numpy() for values in (book["ratio"], changes))
    return {"origin": origins.to_numpy(), "naive": naive, "outcome": expit(logit(naive) + change)}


def _lenders(lenders: pd.DataFrame, books: pd.DataFrame, breaks: Breaks, horizon: int) -> _Cases:
    due = pd.DatetimeIndex(lenders["month"]) + pd.DateOffset(months=horizon)
    outcomes = books["ratio"].reindex(pd.MultiIndex.from_arrays([due, lenders["bank"]]))
    for when, bank in breaks:
        spans = (lenders["bank"] == bank) & (lenders["month"] < when) & (due >= when)
        outcomes = outcomes.mask(spans.to_numpy(bool))
    return _forecasts(lenders, "forecast") | {
        "origin": lenders["month"].to_numpy(),
        "naive": lenders["ratio"].to_numpy(float),
        "outcome": outcomes.to_numpy(),
    }


def _given_the_shock(sensitivity: pd.DataFrame, book: pd.DataFrame) -> _Cases:
    """Predict the next year from each adverse sensitivity, given the variable's actual change."""
    cases = _outcomes(book, sensitivity, YEAR)
    months = cases["origin"].astype("datetime64[M]").astype(int).tolist()
    keys = list(zip(months, *(sensitivity[n].tolist() for n in ("shock", "series")), strict=True))
    # The change that was stored a year later counts only if it is of the same series.
    stored = dict(zip(keys, sensitivity["latest_change"].to_numpy(float), strict=True))
    move = np.array([stored.get((month + YEAR, *rest), np.nan) for month, *rest in keys])
    slope, usual = (sensitivity[n].to_numpy(float) for n in ("coefficient", "usual_change"))
    shift = np.where(sensitivity["status"].array == Status.OK.value, slope * (move - usual), np.nan)
    return cases | {"forecast": expit(logit(cases["naive"]) + shift)}
