"""Compares a model's past forecasts, and a naive forecast, with what happened."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from solidez.core.months import months_between
from solidez.tables.status import NoResult, Status

Measure = Literal["mae", "rmse"]


def track_record(
    cases: pd.DataFrame | Mapping[str, np.ndarray],
    measure: Measure,
    months_ahead: int,
    min_origins: int,
) -> dict[str, object]:
    """Summarise the errors of past forecasts.

    Parameters
    ----------
    cases : DataFrame or mapping of str to ndarray
        One row for each forecast: its `origin` month, and the `forecast`, the `naive` forecast and
        the `outcome`, in one unit and with no NaN. `low` and `high`, the ends of its 90% band, are
        optional.
    measure : {"mae", "rmse"}
        The error that decides whether the model did worse than the naive forecast in a year.
    months_ahead : int
        The horizon. Forecasts whose origins are closer than this overlap.
    min_origins : int
        The minimum number of different origins.

    Returns
    -------
    dict
        The columns of `solidez.tables.track_record.record_columns`, in the unit of the outcome.
        With too few origins, it has only `status` and `note`.
    """
    made = np.asarray(cases["origin"])
    origins = list(pd.DatetimeIndex(np.unique(made)))
    if len(origins) < min_origins:
        note = f"Stored months that can be scored: {len(origins)} of the {min_origins} needed."
        return {**NoResult(Status.TOO_LITTLE_HISTORY, note).columns}
    outcome = np.asarray(cases["outcome"], float)
    own, naive = (outcome - np.asarray(cases[name], float) for name in ("forecast", "naive"))
    years = pd.DatetimeIndex(made).year.to_numpy()
    lost = [
        str(year)
        for year in np.unique(years)
        if _errors(own[years == year])[measure] > _errors(naive[years == year])[measure]
    ]
    record: dict[str, object] = {
        "cases": len(made),
        "periods": _separate_periods(origins, months_ahead),
        "first_origin": origins[0],
        "last_origin": origins[-1],
        "bias": own.mean(),
        **_errors(own),
        **{f"naive_{name}": error for name, error in _errors(naive).items()},
        "lost_years": ", ".join(lost) or None,
    }
    if "low" in cases:
        low, high = (np.asarray(cases[name], float) for name in ("low", "high"))
        record["coverage"] = np.mean((low <= outcome) & (outcome <= high))
        record["mean_width"] = pd.Series(high - low).mean()
    return record


def _errors(misses: np.ndarray) -> dict[str, float]:
    return {"mae": float(np.abs(misses).mean()), "rmse": float(np.sqrt(np.mean(misses**2)))}


def _separate_periods(origins: list[pd.Timestamp], months_ahead: int) -> int:
    count, last = 1, origins[0]
    for origin in origins:
        if months_between(last, origin) >= months_ahead:
            count, last = count + 1, origin
    return count
