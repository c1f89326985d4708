"""A vector autoregression by least squares (Lütkepohl, 2005, chapters 3 and 4).

    y_t = c + A_1 y_(t-1) + ... + A_p y_(t-p) + u_t

A month is fitted when it and its p lags are complete, so no lag reaches across a gap.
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
    """A fitted VAR. It is held in standardised units, which keep the normal equations accurate."""

    values: np.ndarray
    scales: np.ndarray
    rows: np.ndarray
    """The positions of the months fitted."""
    lags: int
    design: np.ndarray
    coefficients: np.ndarray
    """One column an equation: the constant, then the variables at lag 1, at lag 2, ..."""
    residuals: np.ndarray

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
    """Fit consecutive months (rows) of some variables (columns), which may hold NaN."""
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
    """F, and its p-value, that the cause's lags are all zero in the effect's equation."""
    tested = 1 + cause + len(fit.scales) * np.arange(fit.lags)
    slopes = fit.coefficients[tested, effect]
    spread = np.linalg.inv(fit.design.T @ fit.design)[np.ix_(tested, tested)]
    statistic = slopes @ np.linalg.solve(spread, slopes) / fit.lags / fit.covariance[effect, effect]
    return float(statistic), float(fdtrc(fit.lags, fit.degrees, statistic))


def portmanteau(fit: VarFit, lags: int) -> ChiSquaredTest:
    """Q = T^2 sum tr(C_j' C_0^-1 C_j C_0^-1) / (T - j), with K^2 (h - p) degrees of freedom."""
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
    """Ljung-Box on u' C_0^-1 u (Tsay, 2014, section 7.1), which short samples can afford."""
    return ljung_box((_whitened(fit) ** 2).sum(axis=1), lags)


def _whitened(fit: VarFit) -> np.ndarray:
    return np.asarray(np.linalg.qr(fit.residuals)[0] * np.sqrt(len(fit.rows)))


def cumulative_responses(fit: VarFit, horizon: int) -> np.ndarray:
    """Summed Cholesky responses in the data's units, by horizon, shock and responding variable."""
    return np.asarray(_responses(fit.coefficients, fit.covariance, horizon) * fit.scales)


def bootstrap_responses(
    fit: VarFit, horizon: int, draws: int, stream: np.random.Generator
) -> np.ndarray:
    """`cumulative_responses` of VARs refitted on histories rebuilt from resampled residuals."""
    count = len(fit.rows)
    picks = stream.integers(count, size=(draws, count), dtype=np.int32)
    # Least squares shrinks residuals; unscaled, the bands would centre on too small a shock.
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
    # Months that are not fitted keep their data, and so start each unbroken stretch.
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
