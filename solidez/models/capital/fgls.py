"""Feasible GLS for an unbalanced panel with a variance per bank and common AR(1) errors."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr

from solidez.tables.status import NoResult, Status

_UNIT_ROOT = 1 - 1e-6
_EXACT_FIT = 1e-20


@dataclass(frozen=True)
class PanelFit:
    """The result of `fit_fgls`."""

    coefficients: np.ndarray
    """In units of y per unit of each regressor. Shape (regressors,)."""
    covariance: np.ndarray
    """The coefficients' covariance. Shape (regressors, regressors)."""
    rho: float
    """The errors' AR(1) coefficient."""
    variances: np.ndarray
    """The variance of each bank's innovations u, in the order of the sorted banks."""
    wald: float
    """The chi-squared statistic for all coefficients being zero."""

    @property
    def std_errors(self) -> np.ndarray:
        """The coefficients' standard errors."""
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def p_values(self) -> np.ndarray:
        """Each coefficient's two-sided p-value."""
        return np.asarray(2 * ndtr(-np.abs(self.coefficients / self.std_errors)))

    @property
    def wald_p_value(self) -> float:
        """The p-value of all coefficients being zero."""
        return float(chdtrc(len(self.coefficients), self.wald))


def fit_fgls(
    y: np.ndarray, x: np.ndarray, banks: np.ndarray, periods: np.ndarray, rho: float | None = None
) -> PanelFit:
    """Fit a panel regression by two-step feasible GLS.

    Parameters
    ----------
    y : ndarray, shape (n,)
        The dependent variable, with no NaN. Rows may be in any order.
    x : ndarray, shape (n, regressors)
        The regressors, with no NaN. No constant is added.
    banks : ndarray, shape (n,)
        The bank of each row.
    periods : ndarray of int, shape (n,)
        The period of each row. Consecutive periods differ by 1, and gaps are allowed.
    rho : float, optional
        The AR(1) coefficient. By default it is the correlation of consecutive OLS residuals, each
        divided by its bank's standard deviation.

    Returns
    -------
    PanelFit
        The estimates. Their covariance treats rho and the variances as known.

    Raises
    ------
    NoResult
        If there are too few rows, the regressors are collinear, a bank is fitted exactly, or the
        errors have a unit root.

    Notes
    -----
    The model is::

        y[i, t] = x[i, t] b + e[i, t],   e[i, t] = rho e[i, t - 1] + u[i, t],   var u[i, t] = s[i]^2

    The Prais-Winsten transform is extended to gaps as in Baltagi and Wu (1999), cited from memory.
    """
    codes = np.unique(banks, return_inverse=True)[1]
    order = np.lexsort((periods, codes))
    data, codes = np.column_stack([y, x])[order], codes[order]
    if len(y) <= x.shape[1]:
        raise NoResult(Status.TOO_LITTLE_HISTORY, "There are too few observations.")
    if np.linalg.matrix_rank(data[:, 1:]) < x.shape[1]:
        raise NoResult(Status.CONSTANT_SERIES, "The regressors are collinear.")
    first = np.diff(codes, prepend=-1) != 0
    gaps = np.where(first, 1, np.diff(periods[order], prepend=0))
    if rho is None:
        residuals, variances = _least_squares(data, codes)
        rho = _autocorrelation(residuals / np.sqrt(variances[codes]), ~first & (gaps == 1))

    carried = np.where(first, 0.0, rho**gaps)[:, None]
    data = (data - carried * np.roll(data, 1, axis=0)) * np.sqrt((1 - rho**2) / (1 - carried**2))
    variances = _least_squares(data, codes)[1]
    data /= np.sqrt(variances[codes])[:, None]
    inverse = np.linalg.pinv(data[:, 1:])
    coefficients = inverse @ data[:, 0]
    fitted = data[:, 1:] @ coefficients
    return PanelFit(coefficients, inverse @ inverse.T, rho, variances, float(fitted @ fitted))


def _least_squares(data: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The residuals of the first column on the rest, and each bank's mean square of them."""
    y, x = data[:, 0], data[:, 1:]
    residuals = y - x @ np.linalg.lstsq(x, y)[0]
    variances = np.bincount(codes, residuals**2) / np.bincount(codes)
    if variances.min() <= _EXACT_FIT * np.mean(y**2):
        raise NoResult(Status.CONSTANT_SERIES, "A bank is fitted exactly, so it has no variance.")
    return residuals, variances


def _autocorrelation(residuals: np.ndarray, follows: np.ndarray) -> float:
    """Estimate rho as a correlation, because a regression slope can exceed 1 by chance."""
    now, before = residuals[follows], np.roll(residuals, 1)[follows]
    if len(now) < 2:
        raise NoResult(Status.TOO_LITTLE_HISTORY, "Too few quarters are consecutive.")
    rho = float(now @ before / np.sqrt((now @ now) * (before @ before)))
    if not abs(rho) < _UNIT_ROOT:
        raise NoResult(Status.EXPLOSIVE, "The errors have a unit root.")
    return rho
