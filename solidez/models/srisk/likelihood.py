"""Quasi-maximum likelihood from several starting points, for the margins and the correlation."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from solidez.tables.status import NoResult, Status

_FEASIBLE = 1e-7
_STEP = 1e-6


@dataclass(frozen=True)
class Estimate:
    """A parameter. The standard error is NaN where the likelihood does not give one."""

    value: float
    std_error: float


@dataclass(frozen=True)
class Likelihood:
    """A log-likelihood, to be maximised within `bounds` and subject to `rows @ x >= floors`."""

    evaluate: Callable[[np.ndarray], tuple[float, np.ndarray]]
    """Gives the mean log-likelihood, and its scores with shape (parameters, days)."""
    bounds: Sequence[tuple[float, float]]
    rows: np.ndarray
    floors: np.ndarray

    def maximise(self, starts: Iterable[np.ndarray]) -> np.ndarray:
        """Maximise from each starting point, and keep the highest feasible optimum.

        Parameters
        ----------
        starts : iterable of ndarray
            The starting points, each with shape (parameters,).

        Returns
        -------
        ndarray, shape (parameters,)
            The best parameters found.

        Raises
        ------
        NoResult
            With `not_converged`, if no search succeeds.
        """
        constraint = {
            "type": "ineq",
            "fun": lambda x: self.rows @ x - self.floors,
            "jac": lambda _: self.rows,
        }
        runs = [
            minimize(
                self._loss,
                start,
                jac=True,
                method="SLSQP",
                bounds=self.bounds,
                constraints=constraint,
                options={"ftol": 1e-11, "maxiter": 300},
            )
            for start in starts
        ]
        optima = [
            run
            for run in runs
            if run.success
            and np.isfinite(run.fun)
            and (self.rows @ run.x >= self.floors - _FEASIBLE).all()
        ]
        if not optima:
            raise NoResult(Status.NOT_CONVERGED, "no starting point led to a maximum")
        return min(optima, key=lambda run: run.fun).x

    def std_errors(self, optimum: np.ndarray) -> np.ndarray:
        """Compute robust (sandwich) standard errors.

        Parameters
        ----------
        optimum : ndarray, shape (parameters,)
            The result of `maximise`.

        Returns
        -------
        ndarray, shape (parameters,)
            In the units of the parameters. All are NaN if H is not positive definite.

        Notes
        -----
        The covariance is H^-1 J H^-1 / T (Bollerslev and Wooldridge, 1992). H is minus the Hessian
        of the mean log-likelihood, J is the covariance of the scores, and T is the number of days.
        """
        steps = _STEP * np.eye(len(optimum))
        slopes = [self._loss(optimum + step)[1] - self._loss(optimum - step)[1] for step in steps]
        hessian = np.array(slopes) / (2 * _STEP)
        hessian = (hessian + hessian.T) / 2
        if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 1e-10:
            return np.full(len(optimum), np.nan)
        influence = np.linalg.inv(hessian) @ self.evaluate(optimum)[1]
        return influence.std(axis=1) / np.sqrt(influence.shape[1])

    def _loss(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        value, scores = self.evaluate(parameters)
        # A trial step may overflow the recursion. The line search then steps back.
        with np.errstate(invalid="ignore", over="ignore"):
            return -value, -scores.mean(axis=1)
