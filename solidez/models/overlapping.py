"""Least squares on changes over windows that overlap, whose errors are thus correlated."""

from dataclasses import dataclass

import numpy as np

from solidez.models.status import NoResult, Status

# Bartlett's weights also shrink the correlations inside a window. With lags of one window they
# keep about 75% of a slope's variance, and with three, 92%.
_WINDOWS_OF_LAGS = 3


@dataclass(frozen=True)
class OverlappingFit:
    """The constant and then each slope, with Newey and West's (1987) standard errors."""

    estimates: np.ndarray
    std_errors: np.ndarray
    residual_std: float


def fit_overlapping(response: np.ndarray, regressors: np.ndarray, window: int) -> OverlappingFit:
    """Regress on a constant and the regressors. Each row is a change over `window` rows."""
    x = np.column_stack([np.ones(len(response)), regressors])
    estimates, _, rank, _ = np.linalg.lstsq(x, response, rcond=1e-9)
    if rank < x.shape[1]:
        raise NoResult(Status.CONSTANT_SERIES, "The regressors are constant or collinear.")
    residuals = response - x @ estimates
    influences = np.linalg.solve(x.T @ x, x.T * residuals)
    # The squares of moving sums weigh each lag as Bartlett's kernel does.
    span = _WINDOWS_OF_LAGS * window + 1
    variances = [np.sum(np.convolve(each, np.ones(span)) ** 2) / span for each in influences]
    return OverlappingFit(estimates, np.sqrt(variances), float(residuals.std(ddof=x.shape[1])))
