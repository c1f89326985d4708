"""Exact linear quantile regression (Koenker and Bassett, 1978), by its dual linear program.

    max y'a  subject to  X'a = (1 - q) X'1,  0 <= a <= 1

The coefficients are the multipliers of the equalities. Only their right-hand side depends on the
quantile q, so each quantile of a grid starts from the basis of the one before.
"""

from collections.abc import Sequence

import highspy
import numpy as np

from solidez.tables.status import NoResult, Status

_LARGE_SAMPLE = 2_000


def quantile_regression(
    design: np.ndarray, response: np.ndarray, quantiles: Sequence[float] | np.ndarray
) -> np.ndarray:
    """Fit a linear quantile regression exactly, at each of several quantiles.

    Parameters
    ----------
    design : ndarray, shape (n, k)
        The regressors, in any units. No constant is added.
    response : ndarray, shape (n,)
        The explained variable.
    quantiles : sequence of float
        Each is strictly between 0 and 1.

    Returns
    -------
    ndarray, shape (len(quantiles), k)
        The coefficients. If several vectors fit equally well, the result is one of them.

    Raises
    ------
    ValueError
        If the shapes differ, a value is not finite, or a quantile is out of range.
    NoResult
        If n < k, the regressors are collinear, or the solver finds no optimum.

    Notes
    -----
    For quantile q, the coefficients b minimise the sum of u (q - 1[u < 0]), where u = y - X b
    (Capera and others, 2012, equation 7).
    """
    design, response = np.asarray(design, float), np.asarray(response, float)
    grid = np.asarray(quantiles, float)
    _check(design, response, grid)
    # The solver's tolerances are absolute, so every column is first scaled to a size near 1.
    x_unit, y_unit = _unit(design), _unit(response)
    x, y = design / x_unit, response / y_unit
    guess, _, rank, _ = np.linalg.lstsq(x, y)
    if rank < x.shape[1]:
        raise NoResult(Status.CONSTANT_SERIES, "The regressors are constant or collinear.")
    if len(y) > _LARGE_SAMPLE:
        fits = [_fit_on_band(x, y, quantile, y - x @ guess) for quantile in grid]
    else:
        program, sums = _DualProgram(x, y), x.sum(axis=0)
        fits = [program.solve((1 - quantile) * sums) for quantile in grid]
    if any(fit is None for fit in fits):
        raise NoResult(Status.NOT_CONVERGED, "The quantile regression found no optimum.")
    return np.array(fits).reshape(len(grid), x.shape[1]) * y_unit / x_unit


def _check(design: np.ndarray, response: np.ndarray, grid: np.ndarray) -> None:
    if design.ndim != 2 or response.shape != design.shape[:1]:
        raise ValueError("The design needs one row for each observation of the response.")
    if not (np.isfinite(design).all() and np.isfinite(response).all()):
        raise ValueError("A quantile regression takes finite numbers only.")
    if not ((grid > 0) & (grid < 1)).all():
        raise ValueError("Quantiles lie strictly between 0 and 1.")
    rows, columns = design.shape
    if rows < columns:
        raise NoResult(
            Status.TOO_LITTLE_HISTORY, f"{rows} observations cannot fit {columns} coefficients."
        )


def _unit(values: np.ndarray) -> np.ndarray:
    size = np.abs(values).mean(axis=0)
    return np.where(size > 0, size, 1.0)


def _fit_on_band(
    x: np.ndarray, y: np.ndarray, quantile: float, residuals: np.ndarray
) -> np.ndarray | None:
    """Solve on the observations near the quantile only, after Portnoy and Koenker (1997).

    The others are taken to lie above (a = 1) or below (a = 0) the fit, as the first `residuals`
    suggest. The band widens until they all do, which proves the fit optimal for the whole sample.
    """
    total = (1 - quantile) * x.sum(axis=0)
    width = 4 * np.sqrt(x.shape[1] * quantile * (1 - quantile) / len(y)) + 20 / len(y)
    while width < 1:
        low, high = np.quantile(residuals, np.clip([quantile - width, quantile + width], 0, 1))
        above, below = residuals > high, residuals < low
        band = ~(above | below)
        fit = _DualProgram(x[band], y[band]).solve(total - x[above].sum(axis=0))
        if fit is not None:
            residuals = y - x @ fit
            if (residuals[above] >= 0).all() and (residuals[below] <= 0).all():
                return fit
        width *= 2
    return _DualProgram(x, y).solve(total)


class _DualProgram:
    def __init__(self, x: np.ndarray, y: np.ndarray) -> None:
        n, k = x.shape
        self._rows = np.arange(k, dtype=np.int32)
        self._highs = highspy.Highs()
        options = {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "dual_feasibility_tolerance": 1e-10,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        no_entries = np.empty(0, np.int32)
        self._highs.addRows(k, np.zeros(k), np.zeros(k), 0, no_entries, no_entries, np.empty(0))
        starts = np.arange(n, dtype=np.int32) * k
        self._highs.addCols(
            n, -y, np.zeros(n), np.ones(n), n * k, starts, np.tile(self._rows, n), x.ravel()
        )

    def solve(self, right_side: np.ndarray) -> np.ndarray | None:
        self._highs.changeRowsBounds(len(self._rows), self._rows, right_side, right_side)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return -np.array(self._highs.getSolution().row_dual)
