"""Compares the outlook, the risk map and the sensitivities with a forecast of no change."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from solidez.core.months import YEAR
from solidez.models.outlook.lenders import lender_books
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

# What `track_record` calls the columns that it reads.
_CASE = {"month": "origin", "q05": "low", "q95": "high"}
_CASE |= {name: name for name in ("forecast", "naive", "outcome")}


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

    Returns
    -------
    dict of Table to DataFrame
        The rows of `risk_backtest`, `risk_outlook_backtest` and `risk_sensitivity_backtest`. Errors
        are in the ratio, as fractions.
    """
    loans, horizon = loan_book[loan_book["month"] <= month], riskmap.horizon
    books = sector_books(loans, month, riskmap)

    def record(cases: pd.DataFrame, months_ahead: int) -> Row:
        columns = {_CASE[name]: cases[name].to_numpy() for name in _CASE if name in cases}
        known = pd.notna(columns["forecast"] + columns["outcome"])
        cases = pd.DataFrame({name: values[known] for name, values in columns.items()})
        return track_record(cases, "mae", months_ahead, settings.backtest_min_months)

    models, shocks = [], []
    for name, sector in riskmap.sectors.items():
        key = {"month": month, "sector": name, "status": Status.OK.value}
        outlook, lenders, bands, sensitivity = (
            rows[(rows["sector"] == name) & (rows["status"] == Status.OK)]
            for rows in (made.outlook, made.lenders, made.bands, made.sensitivity)
        )
        outcomes, final = _outcomes(books[name], horizon), bands[bands["step"] == horizon]
        final = final.rename(columns={"q50": "forecast"}).join(outcomes, on="month")
        cases = {
            "outlook": outlook.join(outcomes, on="month"),
            "lenders": _with_outcomes(lenders, lender_books(loans, sector)["ratio"], horizon),
            "map_held": final[final["method"] == "held"],
            "map_simulated": final[final["method"] == "simulated"],
        }
        models += [key | {"model": model} | record(each, horizon) for model, each in cases.items()]
        given = _given_the_shock(sensitivity, _outcomes(books[name], YEAR))
        shocks += [
            key | {"shock": shock} | record(given[given["shock"] == shock], YEAR)
            for shock, variable in sector.variables.items()
            if variable.shock
        ]
    rows = {RISK_OUTLOOK_BACKTEST: models, RISK_SENSITIVITY_BACKTEST: shocks}
    return {
        RISK_BACKTEST: monthly_backtest(made.bands, loans, month, riskmap, books),
        **{table: pd.DataFrame(rows[table], columns=table.names) for table in rows},
    }


def _outcomes(book: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """Return the ratio in each month (`naive`) and a horizon later (`outcome`).

    The outcome adds up the monthly changes, so a change of coverage does not count as an error.
    """
    later = logit(book["ratio"]) + book["logit_change"].rolling(horizon).sum().shift(-horizon)
    return pd.DataFrame({"naive": book["ratio"], "outcome": expit(later)})


def _with_outcomes(lenders: pd.DataFrame, ratios: pd.Series, horizon: int) -> pd.DataFrame:
    outcome = _later(ratios, lenders, "bank", horizon)
    return lenders.assign(naive=lenders["ratio"], outcome=outcome)


def _given_the_shock(sensitivity: pd.DataFrame, outcomes: pd.DataFrame) -> pd.DataFrame:
    """Predict the next year from each adverse sensitivity, given the variable's actual change."""
    stored = sensitivity.set_index(["month", "shock"])
    cases = sensitivity[sensitivity["adverse"].astype(bool)].join(outcomes, on="month")
    move, series = (_later(stored[n], cases, "shock", YEAR) for n in ("latest_change", "series"))
    shift = cases["coefficient"] * (move - cases["usual_change"])
    shift = shift.where(series == cases["series"])
    return cases.assign(forecast=expit((logit(cases["naive"]) + shift).astype(float)))


def _later(values: pd.Series, rows: pd.DataFrame, key: str, months: int) -> np.ndarray:
    """Look up each row's value `months` later. `values` is indexed by month and `key`."""
    due = pd.DatetimeIndex(rows["month"]) + pd.DateOffset(months=months)
    return np.asarray(values.reindex(pd.MultiIndex.from_arrays([due, rows[key]])))
