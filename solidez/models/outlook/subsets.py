"""Averages all small ridge regressions, each with coefficients that are not negative.

The data have too few independent years to choose among the predictors, so all are used.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from solidez.models.outlook.settings import OutlookSettings
from solidez.tables.status import NoResult, Status


@dataclass(frozen=True)
class SubsetForecast:
    """The forecast for the last row is the sum of the predictors' contributions."""

    contributions: np.ndarray
    """One for each predictor, in the outcome's unit. NaN if it is in no regression."""
    regressions: int
    """The number of regressions that are averaged."""
    outcomes: int
    """The number of rows in the regression that has the most."""


def subset_forecast(
    predictors: np.ndarray, outcomes: np.ndarray, settings: OutlookSettings
) -> SubsetForecast:
    """Forecast the last row's outcome with the mean of the regressions on every subset.

    Parameters
    ----------
    predictors : ndarray, shape (months, k)
        In any units, with NaN where unknown. One that is unknown in the last row is not used.
    outcomes : ndarray, shape (months,)
        What followed each row, with NaN where unknown.
    settings : OutlookSettings
        Gives `subset_size`, `penalty` and `min_outcomes`.

    Returns
    -------
    SubsetForecast
        Each predictor's contribution to the forecast.

    Raises
    ------
    NoResult
        If no subset has `min_outcomes` complete rows in which its predictors vary.

    Notes
    -----
    Each subset is standardised on its n complete rows, which gives Z. Its coefficients minimise |y
    - Z b|^2 + penalty n |b|^2, subject to b >= 0 and with no constant.
    """
    size = settings.subset_size
    identity, zeros = np.eye(size), np.zeros(size)
    usable = np.isfinite(predictors) & np.isfinite(outcomes)[:, None]
    parts, samples, longest = [], [], 0
    for subset in map(list, combinations(np.flatnonzero(np.isfinite(predictors[-1])), size)):
        rows = usable[:, subset].all(axis=1)
        x, n = predictors[rows][:, subset], int(rows.sum())
        longest = max(longest, n)
        if n < settings.min_outcomes or not np.ptp(x, axis=0).all():
            continue
        centre, spread = x.mean(axis=0), x.std(axis=0)
        # Ridge regression is least squares with a row of penalty for each coefficient.
        design = np.concatenate([(x - centre) / spread, np.sqrt(settings.penalty * n) * identity])
        coefficients, _ = nnls(design, np.concatenate([outcomes[rows], zeros]))
        part = np.full(predictors.shape[1], np.nan)
        part[subset] = coefficients * (predictors[-1, subset] - centre) / spread
        parts.append(part)
        samples.append(n)
    if not parts:
        raise NoResult(
            Status.TOO_LITTLE_HISTORY,
            f"The outlook needs {size} predictors with {settings.min_outcomes} months of known "
            f"outcomes in common, and the most is {longest}.",
        )
    mean = np.nansum(parts, axis=0) / len(parts)
    return SubsetForecast(
        np.where(np.isnan(parts).all(axis=0), np.nan, mean), len(parts), max(samples)
    )
