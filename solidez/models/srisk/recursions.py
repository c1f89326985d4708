"""The compiled recursions, on arrays only. Their equations are in `margin` and `dcc`."""

import numpy as np
from numba import njit

_compiled = njit(cache=True, nogil=True, error_model="numpy")

_LOG_2PI = np.log(2 * np.pi)
_MIN_VARIANCE = 1e-12


@_compiled
def filter_margin(
    parameters: np.ndarray, returns: np.ndarray, regressors: np.ndarray, backcast: float
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Run the recursion of `margin.fit_margin`, with its analytic derivatives.

    Parameters
    ----------
    parameters : ndarray, shape (k + 5,)
        The regressors' coefficients, then theta, omega, alpha, gamma and beta.
    returns : ndarray, shape (days,)
        Log returns times 100.
    regressors : ndarray, shape (days, k)
        The constant, if any, and the lagged returns.
    backcast : float
        The variance assumed before the first day, in the square of that unit.

    Returns
    -------
    log_likelihood : float
        The mean over the days.
    scores : ndarray, shape (k + 5, days)
        The derivatives of each day's log-likelihood.
    residuals : ndarray, shape (days,)
        In the unit of `returns`.
    variances : ndarray, shape (days + 1,)
        The last is for the day after the sample.
    """
    days, k = regressors.shape
    theta, omega, alpha, gamma, beta = parameters[k:]
    scores = np.empty((k + 5, days))
    residuals = np.empty(days)
    variances = np.empty(days + 1)
    d_residual = np.zeros(k + 1)
    d_variance = np.zeros(k + 1)
    variance = omega + (alpha + gamma / 2 + beta) * backcast
    d_omega, d_alpha, d_gamma, d_beta = 1.0, backcast, backcast / 2, backcast
    total = previous = 0.0
    for t in range(days):
        variance = max(variance, _MIN_VARIANCE)
        residual = returns[t] - theta * previous
        for j in range(k):
            residual -= parameters[j] * regressors[t, j]
        residuals[t], variances[t] = residual, variance
        square, precision = residual * residual, 1 / variance
        total += np.log(variance) + square * precision
        by_variance = (square * precision - 1) * precision / 2
        fell = 1.0 * (residual < 0)
        impact = alpha + gamma * fell
        for j in range(k + 1):
            d_residual[j] = -(regressors[t, j] if j < k else previous) - theta * d_residual[j]
            scores[j, t] = by_variance * d_variance[j] - residual * precision * d_residual[j]
            d_variance[j] = 2 * impact * residual * d_residual[j] + beta * d_variance[j]
        scores[k + 1, t], d_omega = by_variance * d_omega, 1 + beta * d_omega
        scores[k + 2, t], d_alpha = by_variance * d_alpha, square + beta * d_alpha
        scores[k + 3, t], d_gamma = by_variance * d_gamma, square * fell + beta * d_gamma
        scores[k + 4, t], d_beta = by_variance * d_beta, variance + beta * d_beta
        variance = omega + impact * square + beta * variance
        previous = residual
    variances[days] = max(variance, _MIN_VARIANCE)
    return -(_LOG_2PI + total / days) / 2, scores, residuals, variances


@_compiled
def filter_dcc(
    a: float, b: float, market: np.ndarray, bank: np.ndarray, target: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Run the recursion of `dcc.fit_dcc`, with its analytic derivatives.

    Parameters
    ----------
    a, b : float
        The DCC parameters.
    market, bank : ndarray, shape (days,)
        Standardised residuals.
    target : ndarray, shape (3,)
        The matrix S, stored as (market, bank, cross).

    Returns
    -------
    log_likelihood : float
        The daily mean of what the correlation adds to the margins' log-likelihoods.
    scores : ndarray, shape (2, days)
        Each day's derivatives with respect to a and b.
    correlations : ndarray, shape (days,)
        Each day's correlation, given the earlier days.
    next_q : ndarray, shape (3,)
        Q for the day after the sample, stored like `target`.
    """
    days = len(market)
    scores = np.empty((2, days))
    correlations = np.empty(days)
    q = target.copy()
    d_q = np.zeros((2, 3))
    total = 0.0
    for t in range(days):
        outer = (market[t] ** 2, bank[t] ** 2, market[t] * bank[t])
        scale = 1 / np.sqrt(q[0] * q[1])
        rho = correlations[t] = q[2] * scale
        rest = max(1 - rho * rho, _MIN_VARIANCE)
        distance = (outer[0] + outer[1] - 2 * rho * outer[2]) / rest
        total += np.log(rest) + distance - outer[0] - outer[1]
        by_rho = (rho + outer[2] - rho * distance) / rest
        for j in range(2):
            d_rho = scale * (d_q[j, 2] - rho * scale * (d_q[j, 0] * q[1] + d_q[j, 1] * q[0]) / 2)
            scores[j, t] = by_rho * d_rho
        for i in range(3):
            d_q[0, i] = outer[i] - target[i] + b * d_q[0, i]
            d_q[1, i] = q[i] - target[i] + b * d_q[1, i]
            q[i] = (1 - a - b) * target[i] + a * outer[i] + b * q[i]
    return -total / days / 2, scores, correlations, q


@_compiled
def _resample(pool: np.ndarray, draws: np.ndarray, out: np.ndarray) -> None:
    """Map 32 random bits to a day of the pool by multiplying and shifting, which is fastest."""
    size = np.uint64(len(pool))
    for path in range(len(draws)):
        out[path] = pool[(np.uint64(draws[path]) * size) >> np.uint64(32)]


@_compiled
def _advance(
    garch: np.ndarray, weight: float, shocks: np.ndarray, variances: np.ndarray, totals: np.ndarray
) -> None:
    """Advance every path by one day. Paths are the inner loop, so that it is vectorised."""
    omega, alpha, gamma, beta = garch[0], garch[1], garch[2], garch[3]
    for path in range(len(shocks)):
        residual = np.sqrt(variances[path]) * shocks[path]
        totals[path] += weight * residual
        fall = min(residual, 0.0)
        variances[path] = omega + alpha * residual**2 + gamma * fall**2 + beta * variances[path]


@_compiled
def simulate_market(
    draws: np.ndarray, pool: np.ndarray, garch: np.ndarray, variance: float, weights: np.ndarray
) -> np.ndarray:
    """Simulate the market's return over the horizon, without its drift.

    Parameters
    ----------
    draws : ndarray of uint32, shape (horizon, paths)
        Random bits. Each value selects one day of `pool`.
    pool : ndarray, shape (days,)
        The market's past standardised residuals.
    garch : ndarray, shape (4,)
        omega, alpha, gamma and beta.
    variance : float
        The variance on the first simulated day.
    weights : ndarray, shape (horizon,)
        From `Margin.cumulative_return`.

    Returns
    -------
    ndarray, shape (paths,)
        Each path's weighted sum of residuals, in log returns times 100.
    """
    horizon, paths = draws.shape
    shocks, variances, totals = np.empty(paths), np.full(paths, variance), np.zeros(paths)
    for day in range(horizon):
        _resample(pool, draws[day], shocks)
        _advance(garch, weights[day], shocks, variances, totals)
    return totals


@_compiled
def simulate_bank(
    draws: np.ndarray,
    market_pool: np.ndarray,
    own_pool: np.ndarray,
    garch: np.ndarray,
    variance: float,
    weights: np.ndarray,
    a: float,
    b: float,
    target: np.ndarray,
    next_q: np.ndarray,
) -> np.ndarray:
    """Simulate the bank's return over the horizon, without its drift.

    Parameters
    ----------
    draws : ndarray of uint32, shape (horizon, paths)
        The draws of the market's paths. Each value selects the same day of both pools.
    market_pool, own_pool : ndarray, shape (days,)
        The innovations z and xi, from `FittedPair.innovations`.
    garch : ndarray, shape (4,)
        The bank's omega, alpha, gamma and beta.
    variance : float
        The bank's variance on the first simulated day.
    weights : ndarray, shape (horizon,)
        From the bank's `Margin.cumulative_return`.
    a, b : float
        The DCC parameters.
    target, next_q : ndarray, shape (3,)
        S and the first day's Q, stored as (market, bank, cross).

    Returns
    -------
    ndarray, shape (paths,)
        Each path's weighted sum of residuals, in log returns times 100.
    """
    horizon, paths = draws.shape
    market, own, shocks = np.empty(paths), np.empty(paths), np.empty(paths)
    variances, totals = np.full(paths, variance), np.zeros(paths)
    q_market, q_bank = np.full(paths, next_q[0]), np.full(paths, next_q[1])
    q_cross = np.full(paths, next_q[2])
    base_market, base_bank, base_cross = (1 - a - b) * target
    for day in range(horizon):
        _resample(market_pool, draws[day], market)
        _resample(own_pool, draws[day], own)
        for p in range(paths):
            rho = q_cross[p] / np.sqrt(q_market[p] * q_bank[p])
            shock = shocks[p] = rho * market[p] + np.sqrt(max(1 - rho * rho, 0.0)) * own[p]
            q_market[p] = base_market + a * market[p] ** 2 + b * q_market[p]
            q_bank[p] = base_bank + a * shock**2 + b * q_bank[p]
            q_cross[p] = base_cross + a * market[p] * shock + b * q_cross[p]
        _advance(garch, weights[day], shocks, variances, totals)
    return totals
