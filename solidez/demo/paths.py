"""The planted and the random paths from which the demo's series are made."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solidez.demo.system import FIRST_RESULT_MONTH, MONTHS
from solidez.models.streams import random_stream

_SEED = 1


def demo_stream(*names: str) -> np.random.Generator:
    """Each series has a stream of its own, so adding a series changes no other."""
    return random_stream(_SEED, FIRST_RESULT_MONTH, "demo", *names)


def through(points: Mapping[str, float], dates: pd.DatetimeIndex) -> pd.Series:
    """Straight lines through dated points, level before the first and after the last."""
    known = pd.DatetimeIndex(list(points)).to_julian_date()
    return pd.Series(np.interp(dates.to_julian_date(), known, list(points.values())), dates)


def carried(shocks: pd.Series, persistence: float) -> pd.Series:
    """x[t] = persistence x[t-1] + shocks[t], from zero."""
    values = shocks.to_numpy(dtype=float, copy=True)
    for t in range(1, len(values)):
        values[t] += persistence * values[t - 1]
    return pd.Series(values, shocks.index)


def noise(
    deviation: float, persistence: float, *names: str, dates: pd.DatetimeIndex = MONTHS
) -> pd.Series:
    """Gaussian AR(1) noise with that long-run standard deviation."""
    shocks = demo_stream(*names).normal(0, deviation * np.sqrt(1 - persistence**2), len(dates))
    return carried(pd.Series(shocks, dates), persistence)


def lagged(series: pd.Series, months: int) -> pd.Series:
    """The series that many months earlier. Its first value is used for the time before it."""
    return series.shift(months, fill_value=series.iloc[0])
