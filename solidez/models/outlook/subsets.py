"""The mean of every small ridge regression whose coefficients are not negative.

With few independent years, no choice among predictors can be trusted, so none is made.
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
    """NaN for a predictor that is in no regression."""
    regressions: int
    outcomes: int
    """The rows behind the regression that has the most."""


def subset_forecast(
    predictors: np.ndarray, outcomes: np.ndarray, settings: OutlookSettings
) -> SubsetForecast:
    """Fit each subset on the rows in which it and the outcome are known. NaN is unknown."""
    size = settings.subset_size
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
        design = np.r_[(x - centre) / spread, np.sqrt(settings.penalty * n) * np.eye(size)]
        coefficients, _ = nnls(design, np.r_[outcomes[rows], np.zeros(size)])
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
