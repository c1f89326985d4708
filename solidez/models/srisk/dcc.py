"""The dynamic conditional correlation (DCC) of two standardised series."""

from dataclasses import dataclass

import numpy as np

from solidez.models.srisk.likelihood import Estimate, Likelihood
from solidez.models.srisk.recursions import filter_dcc
from solidez.tables.status import NoResult, Status

# The likelihood is flat in b when a is small, and often has peaks at both a low and a high b.
# So the search starts from each of these b, with the best a among these shares of 1 - b.
_START_B = (0.3, 0.8, 0.95, 0.99)
_START_A_SHARES = (0.02, 0.1, 0.3, 0.7)
_MAX_PERSISTENCE = 0.9999
_MAX_CORRELATION = 0.9999


@dataclass(frozen=True)
class Dcc:
    """A fitted correlation. A symmetric 2 x 2 matrix is stored as (market, bank, cross)."""

    a: float
    """The weight of the previous day's residuals in Q."""
    b: float
    """The weight of the previous day's Q."""
    target: np.ndarray
    """S, the long-run value of Q. Shape (3,)."""
    next_q: np.ndarray
    """Q for the day after the sample. Shape (3,)."""
    correlations: np.ndarray
    """Each day's correlation, given the earlier days. Shape (days,)."""
    log_likelihood: float
    """What the correlation adds to the two margins' log-likelihoods."""
    estimates: dict[str, Estimate]


def fit_dcc(market: np.ndarray, bank: np.ndarray) -> Dcc:
    """Fit a DCC(1,1) by Gaussian quasi-maximum likelihood, treating the margins as known.

    Parameters
    ----------
    market, bank : ndarray, shape (days,)
        Standardised residuals of the same days, oldest first.

    Returns
    -------
    Dcc
        The parameters and the daily correlations.

    Raises
    ------
    NoResult
        With `not_converged`, if the series are perfectly correlated or no maximum is found.

    Notes
    -----
    The model is Engle's (2002). S is the sample mean of z z', and Q starts at S::

        Q[t]   = (1 - a - b) S + a z[t-1] z[t-1]' + b Q[t-1]
        rho[t] = Q12[t] / sqrt(Q11[t] Q22[t])
    """
    target = np.array([np.mean(market**2), np.mean(bank**2), np.mean(market * bank)])
    if abs(target[2]) > _MAX_CORRELATION * np.sqrt(target[0] * target[1]):
        raise NoResult(Status.NOT_CONVERGED, "the two series move as one; are they the same file?")
    likelihood = Likelihood(
        lambda x: filter_dcc(x[0], x[1], market, bank, target)[:2],
        bounds=[(0.0, 0.5), (0.0, _MAX_PERSISTENCE)],
        rows=np.array([[-1.0, -1.0]]),
        floors=np.array([-_MAX_PERSISTENCE]),
    )
    optimum = likelihood.maximise(
        max(
            (np.array([share * (1 - b), b]) for share in _START_A_SHARES),
            key=lambda start: likelihood.evaluate(start)[0],
        )
        for b in _START_B
    )
    a, b = optimum.tolist()
    value, _, correlations, next_q = filter_dcc(a, b, market, bank, target)
    a_error, b_error = likelihood.std_errors(optimum).tolist()
    estimates = {"a": Estimate(a, a_error), "b": Estimate(b, b_error)}
    return Dcc(a, b, target, next_q, correlations, value * len(market), estimates)
