"""Risk measures that are weighted sums of the largest losses."""

from functools import lru_cache

import numpy as np
from scipy.special import betainc

_NEGLIGIBLE = 1e-13


@lru_cache(maxsize=16)
def harrell_davis_weights(scenarios: int, tail: float) -> np.ndarray:
    """Compute the weights of the Harrell-Davis estimator of the quantile at 1 - `tail`.

    Parameters
    ----------
    scenarios : int
        The number of losses, n.
    tail : float
        The probability of a loss above the value at risk, such as 0.01.

    Returns
    -------
    ndarray
        Weights that add up to 1, for the largest loss first. Negligible weights at the end are
        dropped. The array is cached, so do not modify it.

    Notes
    -----
    The k-th largest loss has the weight I(k / n) - I((k - 1) / n), where I is the distribution
    function of a Beta((n + 1) tail, (n + 1)(1 - tail)) (Harrell and Davis, 1982; recalled, not
    checked against the paper).
    """
    edges = np.arange(scenarios + 1) / scenarios
    mass = betainc((scenarios + 1) * tail, (scenarios + 1) * (1 - tail), edges)
    kept = mass[: np.searchsorted(mass, 1 - _NEGLIGIBLE) + 1]
    return np.diff(kept) / kept[-1]


def shortfall_weights(scenarios: int, tail: float) -> np.ndarray:
    """Weights that give the mean of the worst share `tail` of the losses, largest loss first."""
    count = scenarios * tail
    return np.diff(np.minimum(np.arange(np.ceil(count) + 1), count)) / count


def largest(losses: np.ndarray, count: int) -> np.ndarray:
    """The `count` largest along the last axis, largest first."""
    start = losses.shape[-1] - count
    return np.sort(np.partition(losses, start)[..., start:])[..., ::-1]


def quantile_with_error(losses: np.ndarray, tail: float) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the value at risk by the Harrell-Davis quantile, with its standard error.

    Parameters
    ----------
    losses : ndarray
        Losses in any order, with the scenarios along the last axis.
    tail : float
        The probability of a loss above the value at risk, such as 0.01.

    Returns
    -------
    value_at_risk : ndarray
        In the unit of `losses`, without the last axis.
    error : ndarray
        Its jackknife standard error.
    """
    scenarios = losses.shape[-1]
    weights = harrell_davis_weights(scenarios, tail)
    fewer = harrell_davis_weights(scenarios - 1, tail)
    worst = largest(losses, max(len(weights), len(fewer) + 1))
    # Leaving out the k-th largest moves each smaller loss up a rank. Against leaving out any of
    # the many that are too small to count, that lowers the estimate by a sum of weighted gaps.
    gaps = -np.diff(worst[..., : len(fewer) + 1]) * fewer
    falls = np.cumsum(gaps[..., ::-1], axis=-1)
    spread = (falls**2).sum(axis=-1) - falls.sum(axis=-1) ** 2 / scenarios
    error = np.sqrt(spread.clip(min=0) * (scenarios - 1) / scenarios)
    return (worst[..., : len(weights)] * weights).sum(axis=-1), error
