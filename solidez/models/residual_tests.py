"""Tests of residuals: autocorrelation, normality and ARCH effects."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc

from solidez.tables.status import NoResult, Status


class ChiSquaredTest(NamedTuple):
    """A statistic that is chi-squared under the null, its p-value and degrees of freedom."""

    statistic: float
    p_value: float
    degrees: int


def chi_squared_test(statistic: float, degrees: int) -> ChiSquaredTest:
    """Add the upper-tail p-value to a chi-squared statistic."""
    return ChiSquaredTest(float(statistic), float(chdtrc(degrees, max(statistic, 0))), degrees)


def ljung_box(residuals: ArrayLike, lags: int, fitted: int = 0) -> ChiSquaredTest:
    """Test the null of no autocorrelation.

    Parameters
    ----------
    residuals : array_like, shape (n,)
        In time order.
    lags : int
        The number of autocorrelations to test.
    fitted : int
        The number of ARMA terms in the model that gave the residuals.

    Returns
    -------
    ChiSquaredTest
        With `lags - fitted` degrees of freedom.

    Raises
    ------
    NoResult
        If `lags <= fitted`, n < lags + 2, or the residuals have gaps or do not vary.

    Notes
    -----
    Q = n (n + 2) sum r[j]^2 / (n - j), for the autocorrelations r (Ljung and Box, 1978).
    """
    if lags <= fitted:
        raise NoResult(Status.INFEASIBLE, f"The test needs more than the model's {fitted} lags.")
    z = _standardised(residuals, lags + 2)
    n, steps = len(z), np.arange(1, lags + 1)
    correlations = np.array([z[j:] @ z[:-j] for j in steps]) / n
    return chi_squared_test(n * (n + 2) * (correlations**2 / (n - steps)).sum(), lags - fitted)


def shape(values: ArrayLike) -> tuple[float, float]:
    """Return the skewness and the kurtosis, which is 3 for a normal distribution."""
    z = _standardised(values, 4)
    squares = z * z
    return float((squares * z).mean()), float((squares * squares).mean())


def jarque_bera(residuals: ArrayLike) -> ChiSquaredTest:
    """Test the null of a normal distribution.

    Parameters
    ----------
    residuals : array_like, shape (n,)
        In any unit.

    Returns
    -------
    ChiSquaredTest
        With 2 degrees of freedom.

    Raises
    ------
    NoResult
        If n < 4, or the residuals have gaps or do not vary.

    Notes
    -----
    JB = n / 6 (S^2 + (K - 3)^2 / 4), for skewness S and kurtosis K (Jarque and Bera, 1980).
    """
    skewness, kurtosis = shape(residuals)
    return chi_squared_test(np.size(residuals) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4), 2)


def arch_lm(residuals: ArrayLike, lags: int) -> ChiSquaredTest:
    """Test the null of no ARCH effects.

    Parameters
    ----------
    residuals : array_like, shape (n,)
        In time order.
    lags : int
        The number of lags of the squared residuals.

    Returns
    -------
    ChiSquaredTest
        With `lags` degrees of freedom.

    Raises
    ------
    NoResult
        If n < 2 lags + 3, or the squared residuals have gaps or do not vary.

    Notes
    -----
    LM = (n - lags) R^2, from the regression of the squared residuals on a constant and their lags
    (Engle, 1982).
    """
    squares = _standardised(np.square(residuals), 2 * lags + 3)
    windows = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
    windows = windows - windows.mean(axis=0)
    past, present = windows[:, :-1], _standardised(windows[:, -1], 2)
    explained = past @ np.linalg.lstsq(past, present)[0]
    return chi_squared_test(explained @ explained, lags)


def _standardised(values: ArrayLike, needed: int) -> NDArray[np.float64]:
    series = np.asarray(values, dtype=np.float64)
    if not np.isfinite(series).all():
        raise NoResult(Status.INCOMPLETE, "The residuals have gaps.")
    if len(series) < needed:
        note = f"{len(series)} observations; the test needs {needed}."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    if series.std() <= 1e-12 * np.abs(series).max():
        raise NoResult(Status.CONSTANT_SERIES, "The residuals do not vary.")
    standardised: NDArray[np.float64] = (series - series.mean()) / series.std()
    return standardised
