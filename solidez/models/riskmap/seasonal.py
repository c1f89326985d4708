"""Seasonal adjustment by a structural time-series model (Harvey, 1989).

    x[t] = level[t] + season[t] + irregular[t]

The level is a random walk with drift, and the twelve seasons sum to a disturbance.
"""

import numpy as np

from solidez.tables.status import NoResult, Status

# The logs of the irregular's and the seasons' variances, over the level's.
_START = (-1.0, -4.0)
_BOUNDS = ((-12.0, 8.0), (-12.0, 4.0))


def seasonally_adjusted(values: np.ndarray) -> np.ndarray:
    """Subtract the smoothed seasonal component from a monthly series.

    Parameters
    ----------
    values : ndarray, shape (months,)
        Consecutive months with no NaN. The monthly changes must vary.

    Returns
    -------
    ndarray, shape (months,)
        In the same unit. Each month's adjustment uses the whole sample.

    Raises
    ------
    NoResult
        If the search for the maximum likelihood does not converge.
    """
    from scipy.optimize import minimize
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    # The filter's first state is only nearly diffuse, so the series is scaled to a size near 1.
    unit = np.diff(values).std()
    model = UnobservedComponents((values - values[0]) / unit, "lldtrend", seasonal=12)
    # With the scale concentrated out of the likelihood, two ratios are left to search.
    model.ssm.filter_concentrated = True

    def variances(logs: np.ndarray) -> np.ndarray:
        return np.exp([logs[0], 0.0, logs[1]])

    def misfit(logs: np.ndarray) -> float:
        return -float(model.loglike(variances(logs)))

    simplex = np.array(_START) + np.array([[0, 0], [1.5, 0], [0, 1.5]])
    options = {"xatol": np.inf, "fatol": 0.005, "initial_simplex": simplex}
    best = minimize(misfit, _START, method="Nelder-Mead", bounds=_BOUNDS, options=options)
    if not (best.success and np.isfinite(best.fun)):
        raise NoResult(Status.NOT_CONVERGED, "The seasonal adjustment found no optimum.")
    states = model.smooth(variances(best.x), return_ssm=True).smoothed_state
    _level, _drift, season, *_ = states
    return np.asarray(values - unit * season)
