"""Least squares on changes over windows that overlap, whose errors are thus correlated."""

from dataclasses import dataclass

import numpy as np

from solidez.tables.status import NoResult, Status

# Bartlett's weights also shrink the correlations inside a window. With lags of one window they
# keep about 75% of a slope's variance, and with three, 92%.
_WINDOWS_OF_LAGS = 3


@dataclass(frozen=True)
class OverlappingFit:
    """The constant and then each slope."""

    estimates: np.ndarray
    std_errors: np.ndarray
    residual_std: float
    degrees_of_freedom: float
    """The windows that do not overlap, less the coefficients."""


def fit_overlapping(response: np.ndarray, regressors: np.ndarray, window: int) -> OverlappingFit:
    """Regress on a constant and the regressors. Each row is a change over `window` rows.

    Each standard error is the larger of two. Newey and West's (1987) allows for volatile spells and
    longer memory, but is far too small on a few windows. The other is what the overlap alone
    implies, if single rows' errors are independent and alike.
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
    """rows @ K @ rows.T, where K[s, t] = max(0, 1 - |s - t| / span), by way of moving sums."""
    sums = np.array([np.convolve(row, np.ones(span)) for row in rows])
    return np.asarray(sums @ sums.T / span)
