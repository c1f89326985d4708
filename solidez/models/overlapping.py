"""Least squares on changes over overlapping windows, which have correlated errors."""

from dataclasses import dataclass

import numpy as np

from solidez.tables.status import NoResult, Status

# Bartlett's weights also shrink the correlations inside a window. With lags of one window they
# keep about 75% of a slope's variance, and with three, 92%.
_WINDOWS_OF_LAGS = 3


@dataclass(frozen=True)
class OverlappingFit:
    """A fitted regression. Each array has the constant first, and then each slope."""

    estimates: np.ndarray
    std_errors: np.ndarray
    residual_std: float
    """The errors' standard deviation, in the unit of the response."""
    degrees_of_freedom: float
    """The number of windows that do not overlap, minus the number of coefficients."""


def fit_overlapping(response: np.ndarray, regressors: np.ndarray, window: int) -> OverlappingFit:
    """Regress changes over overlapping windows on a constant and the regressors.

    Parameters
    ----------
    response : ndarray, shape (n,)
        Changes over `window` periods, one for each period, in time order and with no NaN.
    regressors : ndarray, shape (n,) or (n, k)
        The regressors, without a constant.
    window : int
        The number of periods that each change covers.

    Returns
    -------
    OverlappingFit
        The k + 1 estimates and their standard errors.

    Raises
    ------
    NoResult
        If the regressors are constant or collinear.

    Notes
    -----
    Each standard error is the larger of two. The first is that of Newey and West (1987), with lags
    of three windows. It allows for volatile periods and longer memory, but is far too small when
    there are few windows. The second is what the overlap alone implies if the errors of single
    periods are independent and identically distributed.
    """
    x = np.column_stack([np.ones(len(response)), regressors])
    estimates, _, rank, _ = np.linalg.lstsq(x, response, rcond=1e-9)
    if rank < x.shape[1]:
        raise NoResult(Status.CONSTANT_SERIES, "The regressors are constant or collinear.")
    residuals, weights = response - x @ estimates, np.linalg.solve(x.T @ x, x.T)
    robust = np.diag(_bartlett(weights * residuals, _WINDOWS_OF_LAGS * window + 1))
    # The fit takes a part of the errors' variance out of the residuals.
    variance = residuals @ residuals / (len(x) - np.trace(_bartlett(weights, window) @ x.T @ x))
    implied = variance * np.diag(_bartlett(weights, window))
    return OverlappingFit(
        estimates,
        np.sqrt(np.maximum(robust, implied)),
        float(np.sqrt(variance)),
        len(x) / window - x.shape[1],
    )


def _bartlett(rows: np.ndarray, span: int) -> np.ndarray:
    """Compute rows @ K @ rows.T by moving sums, where K[s, t] = max(0, 1 - |s - t| / span)."""
    sums = np.array([np.convolve(row, np.ones(span)) for row in rows])
    return np.asarray(sums @ sums.T / span)
