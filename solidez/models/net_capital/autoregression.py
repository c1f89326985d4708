"""A vector autoregression (VAR) by least squares, with its tests and impulse responses.

The methods are those of Lütkepohl (2005), chapters 3 and 4, cited from memory.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import fdtrc

from solidez.models.residual_tests import ChiSquaredTest, chi_squared_test, ljung_box
from solidez.tables.status import NoResult, Status

_COLLINEAR = 1e-6


@dataclass(frozen=True)
class VarFit:
    """A fitted VAR. It uses standardised units, which keep the normal equations accurate."""

    values: np.ndarray
    """The standardised data. Shape (months, variables)."""
    scales: np.ndarray
    """Each variable's standard deviation, in its own unit."""
    rows: np.ndarray
    """The positions of the months fitted."""
    lags: int
    design: np.ndarray
    """The regressors. Shape (months fitted, 1 + variables * lags)."""
    coefficients: np.ndarray
    """A column for each equation. The rows are the constant, then the variables lag by lag."""
    residuals: np.ndarray
    """In standardised units. Shape (months fitted, variables)."""

    @property
    def degrees(self) -> int:
        """Each equation's residual degrees of freedom."""
        return len(self.rows) - len(self.coefficients)

    @property
    def covariance(self) -> np.ndarray:
        """The unbiased covariance of the residuals."""
        return np.asarray(self.residuals.T @ self.residuals / self.degrees)

    @property
    def largest_root(self) -> float:
        """The largest modulus among the companion matrix's eigenvalues."""
        size = len(self.scales)
        companion = np.eye(size * self.lags, k=-size)
        companion[:size] = self.coefficients[1:].T
        return float(np.abs(np.linalg.eigvals(companion)).max())


def fitted_rows(complete: np.ndarray, lags: int) -> np.ndarray:
    """The positions that are complete, with all of their lags."""
    return np.flatnonzero(np.convolve(complete, np.ones(lags + 1))[: len(complete)] == lags + 1)


def fit_var(values: np.ndarray, lags: int, fewest: int) -> VarFit:
    """Fit a VAR with a constant, on the months that are complete and have complete lags.

    Parameters
    ----------
    values : ndarray, shape (months, variables)
        Consecutive months, in any units. A missing value is NaN, and no lag crosses it.
    lags : int
        The order p, in months.
    fewest : int
        The fewest months to fit. Twice the coefficients of one equation are always required.

    Returns
    -------
    VarFit
        The fit, in standardised units.

    Raises
    ------
    NoResult
        With `too_little_history`, or with `constant_series` if the variables are collinear.

    Notes
    -----
    y[t] = c + A_1 y[t-1] + ... + A_p y[t-p] + u[t].
    """
    size = values.shape[1]
    rows = fitted_rows(np.isfinite(values).all(axis=1), lags)
    needed = max(fewest, 2 * (size * lags + 1))
    if len(rows) < needed:
        note = f"{len(rows)} months have every variable and its {lags} lags; {needed} are needed."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    scales = values[rows].std(axis=0)
    values = np.ascontiguousarray((values - values[rows].mean(0)) / np.where(scales > 0, scales, 1))
    design = np.hstack([np.ones((len(rows), 1)), *(values[rows - j - 1] for j in range(lags))])
    singular = np.linalg.svd(np.hstack([design, values[rows]]), compute_uv=False)
    if singular[-1] < _COLLINEAR * singular[0]:
        note = "A variable is constant, or follows exactly from the others and the past."
        raise NoResult(Status.CONSTANT_SERIES, note)
    coefficients = np.ascontiguousarray(np.linalg.lstsq(design, values[rows])[0])
    residuals = values[rows] - design @ coefficients
    return VarFit(values, scales, rows, lags, design, coefficients, residuals)


def granger(fit: VarFit, cause: int, effect: int) -> tuple[float, float]:
    """Test that all lags of one variable have zero coefficients in one equation.

    Parameters
    ----------
    fit : VarFit
        The fitted VAR.
    cause, effect : int
        The column of the variable whose lags are tested, and the column of the equation.

    Returns
    -------
    statistic, p_value : float
        The F test, with `fit.lags` and `fit.degrees` degrees of freedom.
    """
    tested = 1 + cause + len(fit.scales) * np.arange(fit.lags)
    slopes = fit.coefficients[tested, effect]
    spread = np.linalg.inv(fit.design.T @ fit.design)[np.ix_(tested, tested)]
    statistic = slopes @ np.linalg.solve(spread, slopes) / fit.lags / fit.covariance[effect, effect]
    return float(statistic), float(fdtrc(fit.lags, fit.degrees, statistic))


def portmanteau(fit: VarFit, lags: int) -> ChiSquaredTest:
    """Test that the residuals of all equations have no autocorrelation.

    Parameters
    ----------
    fit : VarFit
        A VAR of order p with K variables, fitted on T months.
    lags : int
        The longest lag tested, h, in months.

    Returns
    -------
    ChiSquaredTest
        The adjusted portmanteau test, with K^2 (h - p) degrees of freedom.

    Raises
    ------
    NoResult
        With `infeasible` if h <= p, or `too_little_history` if T < h + 2.

    Notes
    -----
    Q = T^2 sum_j tr(C_j' C_0^-1 C_j C_0^-1) / (T - j), where C_j is the covariance matrix of the
    residuals at lag j.
    """
    if lags <= fit.lags:
        raise NoResult(Status.INFEASIBLE, f"The test needs more than the model's {fit.lags} lags.")
    white = _whitened(fit)
    count, size = white.shape
    if count < lags + 2:
        note = f"{count} observations; the test needs {lags + 2}."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    terms = [((white[j:].T @ white[:-j]) ** 2).sum() / (count - j) for j in range(1, lags + 1)]
    return chi_squared_test(sum(terms), size**2 * (lags - fit.lags))


def multivariate_arch(fit: VarFit, lags: int) -> ChiSquaredTest:
    """Test for ARCH effects in all equations together.

    Parameters
    ----------
    fit : VarFit
        The fitted VAR.
    lags : int
        The longest lag tested, in months.

    Returns
    -------
    ChiSquaredTest
        The test, with `lags` degrees of freedom.

    Raises
    ------
    NoResult
        If `ljung_box` cannot be run on so few months.

    Notes
    -----
    This is a Ljung-Box test of u' C_0^-1 u, for residuals u with covariance C_0 (Tsay, 2014,
    section 7.1, cited from memory). It estimates few terms, so it suits short samples.
    """
    return ljung_box((_whitened(fit) ** 2).sum(axis=1), lags)


def _whitened(fit: VarFit) -> np.ndarray:
    return np.asarray(np.linalg.qr(fit.residuals)[0] * np.sqrt(len(fit.rows)))


def cumulative_responses(fit: VarFit, horizon: int) -> np.ndarray:
    """Compute the cumulative responses to Cholesky shocks of one standard deviation.

    Parameters
    ----------
    fit : VarFit
        The fitted VAR. The order of its columns is the Cholesky order.
    horizon : int
        The last month after the shock. Month 0 is the impact.

    Returns
    -------
    ndarray, shape (horizon + 1, shocks, variables)
        In the original unit of each responding variable.
    """
    return np.asarray(_responses(fit.coefficients, fit.covariance, horizon) * fit.scales)


def bootstrap_responses(
    fit: VarFit, horizon: int, draws: int, stream: np.random.Generator
) -> np.ndarray:
    """Rebuild histories from resampled residuals, and compute the responses of each one's VAR.

    Parameters
    ----------
    fit : VarFit
        The fitted VAR.
    horizon : int
        The last month after the shock.
    draws : int
        The number of histories.
    stream : Generator
        The source of the random draws.

    Returns
    -------
    ndarray, shape (draws, horizon + 1, shocks, variables)
        The `cumulative_responses` of each history.
    """
    count = len(fit.rows)
    picks = stream.integers(count, size=(draws, count), dtype=np.int32)
    # Least squares shrinks residuals. Without scaling, the resampled shocks would be too small.
    shocks = fit.residuals * np.sqrt(count / fit.degrees)
    drawn = _bootstrap(fit.values, fit.rows, fit.coefficients, shocks, picks, horizon)
    return np.asarray(drawn * fit.scales)


@njit(cache=True, nogil=True)
def _responses(coefficients: np.ndarray, covariance: np.ndarray, horizon: int) -> np.ndarray:
    size = len(covariance)
    lags = (len(coefficients) - 1) // size
    impact = np.linalg.cholesky(covariance)
    # Cumulative responses obey the VAR's own recursion, with the impact added at every step.
    summed = np.empty((horizon + 1, size, size))
    for step in range(horizon + 1):
        for shock in range(size):
            for i in range(size):
                total = impact[i, shock]
                for lag in range(min(step, lags)):
                    for j in range(size):
                        total += (
                            coefficients[1 + lag * size + j, i] * summed[step - lag - 1, shock, j]
                        )
                summed[step, shock, i] = total
    return summed


@njit(cache=True, nogil=True)
def _bootstrap(
    values: np.ndarray,
    rows: np.ndarray,
    coefficients: np.ndarray,
    shocks: np.ndarray,
    picks: np.ndarray,
    horizon: int,
) -> np.ndarray:
    count, (terms, size) = len(rows), coefficients.shape
    drawn = np.empty((len(picks), horizon + 1, size, size))
    # Months that are not fitted keep their data, which gives the first lags after each gap.
    history = values.copy()
    sample = np.ones((count, terms + size))
    for draw in range(len(picks)):
        for n in range(count):
            for lag in range((terms - 1) // size):
                for j in range(size):
                    sample[n, 1 + lag * size + j] = history[rows[n] - lag - 1, j]
            for i in range(size):
                total = shocks[picks[draw, n], i]
                for term in range(terms):
                    total += sample[n, term] * coefficients[term, i]
                history[rows[n], i] = sample[n, terms + i] = total
        moments = sample.T @ sample
        # Eliminating the regressors leaves the residuals' cross-products in the last block.
        for pivot in range(terms):
            for i in range(pivot + 1, terms + size):
                ratio = moments[i, pivot] / moments[pivot, pivot]
                for j in range(pivot + 1, terms + size):
                    moments[i, j] -= ratio * moments[pivot, j]
        refitted = np.empty((terms, size))
        for term in range(terms - 1, -1, -1):
            for i in range(size):
                total = moments[term, terms + i]
                for later in range(term + 1, terms):
                    total -= moments[term, later] * refitted[later, i]
                refitted[term, i] = total / moments[term, term]
        drawn[draw] = _responses(refitted, moments[terms:, terms:] / (count - terms), horizon)
    return drawn
