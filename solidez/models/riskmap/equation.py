"""A dynamic equation in first differences, at the mean and on a grid of quantiles.

    dy[t] = c + sum of a[p] dy[t-p] + sum of g[v, j] dx[v, t-j] + u[t]

With the variables x, it is the ratio's equation (Capera and others, 2012, equations 1 and 8).
Without them, it is one variable's own equation (their equation 2, for a single variable).
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from solidez.models.quantile_regression import quantile_regression
from solidez.models.riskmap.settings import CONSTANT
from solidez.tables.status import NoResult, Status

_SPARE_OBSERVATIONS = 12


class Term(NamedTuple):
    """A regressor: a variable's change, `lag` months earlier."""

    variable: str
    lag: int


INTERCEPT = Term(CONSTANT, 0)


@dataclass(frozen=True)
class RegressionSample:
    """A response and its regressors. The first term is the constant."""

    name: str
    """The explained variable."""
    terms: tuple[Term, ...]
    design: np.ndarray
    """Shape (months, terms)."""
    response: np.ndarray
    """The explained variable's monthly changes, shape (months,)."""

    def keeping(self, columns: Sequence[int]) -> "RegressionSample":
        """Return the same months with only the constant and these columns."""
        kept = [0, *(column for column in columns if column)]
        terms = tuple(self.terms[column] for column in kept)
        return RegressionSample(self.name, terms, self.design[:, kept], self.response)


@dataclass(frozen=True)
class Equation:
    """An equation that is fitted by least squares and at each quantile of a grid."""

    sample: RegressionSample
    mean: np.ndarray
    """The coefficients by least squares, shape (terms,). An absent constant is 0."""
    quantiles: np.ndarray
    """The coefficients by quantile regression, shape (grid, terms)."""
    has_constant: bool
    """Whether the mean equation has a constant. The quantile equations always have one."""

    @property
    def residuals(self) -> np.ndarray:
        """The residuals of the mean equation."""
        return np.asarray(self.sample.response - self.sample.design @ self.mean)

    def lags_of(self, variable: str) -> list[int]:
        """The lags at which a variable enters."""
        return [term.lag for term in self.sample.terms if term.variable == variable]

    def explosive(self, coefficients: np.ndarray) -> np.ndarray:
        """Tell whether the explained variable's own lags make the equation explosive.

        Parameters
        ----------
        coefficients : ndarray, shape (terms,) or (rows, terms)
            Such as `mean` or `quantiles`.

        Returns
        -------
        ndarray of bool, shape (rows,)
            True if an eigenvalue of the companion matrix is on or outside the unit circle.
        """
        rows = np.atleast_2d(coefficients)
        order = max(self.lags_of(self.sample.name), default=1)
        companion = np.tile(np.eye(order, k=-1), (len(rows), 1, 1))
        for column, (variable, lag) in enumerate(self.sample.terms):
            if variable == self.sample.name:
                companion[:, 0, lag - 1] = rows[:, column]
        return np.asarray(np.abs(np.linalg.eigvals(companion)).max(axis=1) >= 1)


def lagged_sample(
    changes: pd.DataFrame, name: str, lags: Mapping[str, Collection[int]]
) -> RegressionSample:
    """Build a regression on the months in which the response and every lag are known.

    Parameters
    ----------
    changes : DataFrame
        Monthly changes, with a row for each consecutive month and a column for each variable.
    name : str
        The column to explain.
    lags : mapping of str to collection of int
        The lags at which each column enters, in months.

    Returns
    -------
    RegressionSample
        With a constant as its first term.

    Raises
    ------
    NoResult
        If the months do not exceed the coefficients by at least 12, the response is constant, or
        the regressors are collinear.
    """
    terms = [Term(variable, lag) for variable in lags for lag in sorted(set(lags[variable]))]
    values = {variable: changes[variable].to_numpy() for variable in {name, *lags}}
    n = len(changes)
    shifted = [np.r_[np.full(lag, np.nan), values[variable]][:n] for variable, lag in terms]
    data = np.column_stack([values[name], np.ones(n), *shifted])
    data = data[np.isfinite(data).all(axis=1)]
    design = data[:, 1:]
    if len(data) < design.shape[1] + _SPARE_OBSERVATIONS:
        note = f"{len(data)} months in common are too few for {design.shape[1]} coefficients."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    size = np.linalg.norm(design, axis=0)
    if not size.all() or np.linalg.matrix_rank(design / size, tol=1e-7) < design.shape[1]:
        note = f"The regressors of {name} are constant or collinear over their common months."
        raise NoResult(Status.CONSTANT_SERIES, note)
    if np.ptp(data[:, 0]) == 0:
        raise NoResult(Status.CONSTANT_SERIES, f"{name} is constant over the months in common.")
    return RegressionSample(name, (INTERCEPT, *terms), design, data[:, 0])


def aic(residuals: np.ndarray, coefficients: int) -> float:
    """Akaike's criterion, n ln(RSS / n) + 2k."""
    variance = max(float(np.mean(residuals**2)), np.finfo(float).tiny)
    return float(len(residuals) * np.log(variance) + 2 * coefficients)


def eliminate_backward(
    sample: RegressionSample, protected: Collection[str], *, constant: bool
) -> RegressionSample:
    """Drop the weakest term, one at a time, while that lowers AIC.

    Parameters
    ----------
    sample : RegressionSample
        All the candidate terms.
    protected : collection of str
        The variables that must keep at least one lag.
    constant : bool
        Whether the regressions that are compared have a constant.

    Returns
    -------
    RegressionSample
        The constant and the remaining terms, on the same months.

    Notes
    -----
    Dropping term j adds b[j]^2 / inv(X'X)[j, j] to the residual sum of squares, RSS. AIC falls if
    that is less than RSS (exp(2 / n) - 1).
    """
    columns = list(range(0 if constant else 1, len(sample.terms)))
    y = sample.response
    while columns:
        x = sample.design[:, columns]
        inverse = np.linalg.inv(x.T @ x)
        estimates = inverse @ x.T @ y
        # What the residual sum of squares gains when each term goes.
        cost = estimates**2 / np.diag(inverse)
        names = [sample.terms[column].variable for column in columns]
        cost[[n == CONSTANT or (n in protected and names.count(n) == 1) for n in names]] = np.inf
        if cost.min() >= np.sum((y - x @ estimates) ** 2) * np.expm1(2 / len(y)):
            break
        del columns[int(cost.argmin())]
    return sample.keeping(columns)


def shortest_order(sample: RegressionSample) -> RegressionSample:
    """Choose the autoregression with the lowest AIC, among the orders 0, 1, 2 and so on."""

    def score(size: int) -> float:
        x = sample.design[:, :size]
        return aic(sample.response - x @ np.linalg.lstsq(x, sample.response)[0], size)

    return sample.keeping(range(min(range(1, len(sample.terms) + 1), key=score)))


def fit_equation(sample: RegressionSample, grid: np.ndarray, *, constant: bool) -> Equation:
    """Fit by least squares, and by exact quantile regression at each point of the grid.

    Parameters
    ----------
    sample : RegressionSample
        The response and its regressors.
    grid : ndarray
        The quantiles, strictly between 0 and 1.
    constant : bool
        Whether the mean equation has a constant.

    Returns
    -------
    Equation
        Both sets of coefficients.

    Raises
    ------
    NoResult
        If a quantile regression has no solution.
    """
    first = 0 if constant else 1
    mean = np.zeros(len(sample.terms))
    mean[first:] = np.linalg.lstsq(sample.design[:, first:], sample.response)[0]
    quantiles = quantile_regression(sample.design, sample.response, grid)
    return Equation(sample, mean, quantiles, constant)


def mean_errors(equation: Equation) -> np.ndarray:
    """Return the standard errors of least squares, with NaN for an absent constant."""
    first = 0 if equation.has_constant else 1
    x = equation.sample.design[:, first:]
    variance = np.sum(equation.residuals**2) / (x.shape[0] - x.shape[1])
    return np.r_[[np.nan] * first, np.sqrt(variance * np.diag(np.linalg.inv(x.T @ x)))]


def quantile_errors(sample: RegressionSample, estimates: np.ndarray, quantile: float) -> np.ndarray:
    """Compute a quantile regression's standard errors, for identically distributed errors.

    Parameters
    ----------
    sample : RegressionSample
        The data that were fitted.
    estimates : ndarray, shape (terms,)
        The coefficients at this quantile.
    quantile : float
        Strictly between 0 and 1.

    Returns
    -------
    ndarray, shape (terms,)
        In the units of the coefficients.

    Notes
    -----
    The covariance is q (1 - q) s^2 inv(X'X). The sparsity s is a difference quotient of the
    residuals' quantiles, over the bandwidth of Hall and Sheather (1988).
    """
    x, normal = sample.design, NormalDist()
    residuals = sample.response - x @ estimates
    # The fit passes through one observation for each coefficient. Those zeros are not errors.
    residuals = residuals[np.argsort(np.abs(residuals))[x.shape[1] :]]
    z = normal.inv_cdf(quantile)
    shape = 1.5 * normal.pdf(z) ** 2 / (2 * z**2 + 1)
    width = (normal.inv_cdf(0.975) ** 2 * shape / len(x)) ** (1 / 3)
    low, high = max(quantile - width, 0), min(quantile + width, 1)
    sparsity = np.ptp(np.quantile(residuals, [low, high])) / (high - low)
    return np.sqrt(quantile * (1 - quantile) * np.diag(np.linalg.inv(x.T @ x))) * sparsity


def project(
    equation: Equation,
    coefficients: np.ndarray,
    past: Mapping[str, np.ndarray],
    future: Mapping[str, np.ndarray],
    horizon: int,
    draws: np.ndarray | None = None,
) -> np.ndarray:
    """Iterate an equation to get the explained variable's future changes.

    Parameters
    ----------
    equation : Equation
        Gives the terms.
    coefficients : ndarray, shape (terms,) or (rows, terms)
        Without `draws`, each row is held for one whole path.
    past : mapping of str to ndarray
        Each variable's monthly changes up to the month, with the latest last.
    future : mapping of str to ndarray
        The other variables' future changes, shape (horizon,) or (horizon, paths).
    horizon : int
        The months ahead.
    draws : ndarray of int, shape (horizon, paths), optional
        The row of `coefficients` to use in each month of each path.

    Returns
    -------
    ndarray, shape (horizon, paths)
        Monthly changes, in the unit of the response.
    """
    name, terms = equation.sample.name, equation.sample.terms
    by_term = np.ascontiguousarray(np.atleast_2d(coefficients).T)
    own: list[np.ndarray] = []
    for step in range(horizon):
        weights = by_term if draws is None else by_term.take(draws[step], axis=1)
        change = weights[0]
        for weight, (variable, lag) in zip(weights[1:], terms[1:], strict=True):
            coming = own if variable == name else future[variable]
            change = change + weight * (coming if step >= lag else past[variable])[step - lag]
        own.append(change)
    return np.array(np.broadcast_arrays(*own))
