"""The dynamic conditional correlation of two standardised series (Engle, 2002).

    Q[t]   = (1 - a - b) S + a z[t-1] z[t-1]' + b Q[t-1]
    rho[t] = Q12[t] / sqrt(Q11[t] Q22[t])

S is the sample mean of z z', and Q starts there.
"""

from dataclasses import dataclass

import numpy as np

from solidez.models.srisk.likelihood import Estimate, Likelihood
from solidez.models.srisk.recursions import filter_dcc
from solidez.tables.status import NoResult, Status

# The likelihood is flat in b when a is small, and often has one peak of short memory and one of
# long. So the search starts at each of these b, from the a that suits it best.
_MEMORIES = (0.3, 0.8, 0.95, 0.99)
_SHARES_OF_THE_REST = (0.02, 0.1, 0.3, 0.7)
_MAX_PERSISTENCE = 0.9999
_MAX_CORRELATION = 0.9999


@dataclass(frozen=True)
class Dcc:
    """A fitted correlation. A symmetric 2 x 2 matrix is held as (market, bank, cross)."""

    a: float
    b: float
    target: np.ndarray
    next_q: np.ndarray
    correlations: np.ndarray
    log_likelihood: float
    """What the correlation adds to the two margins' log-likelihoods."""
    estimates: dict[str, Estimate]


def fit_dcc(market: np.ndarray, bank: np.ndarray) -> Dcc:
    """The DCC(1,1) of two series of standardised residuals, taking their margins as known."""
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
            (np.array([share * (1 - b), b]) for share in _SHARES_OF_THE_REST),
            key=lambda start: likelihood.evaluate(start)[0],
        )
        for b in _MEMORIES
    )
    a, b = optimum.tolist()
    value, _, correlations, next_q = filter_dcc(a, b, market, bank, target)
    a_error, b_error = likelihood.std_errors(optimum).tolist()
    estimates = {"a": Estimate(a, a_error), "b": Estimate(b, b_error)}
    return Dcc(a, b, target, next_q, correlations, value * len(market), estimates)
