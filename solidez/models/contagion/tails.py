"""Risk measures that are weighted sums of the largest losses."""

from functools import lru_cache

import numpy as np
from scipy.special import betainc

_NEGLIGIBLE = 1e-13


@lru_cache(maxsize=16)
def harrell_davis_weights(scenarios: int, tail: float) -> np.ndarray:
    """The weights of Harrell and Davis's (1982) quantile at 1 - `tail`, largest loss first.

    The k-th largest of n weighs I(k/n) - I((k-1)/n), where I is the distribution function of a
    Beta((n+1) tail, (n+1)(1 - tail)). The list stops where the rest is negligible.
    """
    edges = np.arange(scenarios + 1) / scenarios
    mass = betainc((scenarios + 1) * tail, (scenarios + 1) * (1 - tail), edges)
    kept = mass[: np.searchsorted(mass, 1 - _NEGLIGIBLE) + 1]
    return np.diff(kept) / kept[-1]


def shortfall_weights(scenarios: int, tail: float) -> np.ndarray:
    """The weights of the mean of the worst `tail` of the losses, largest first."""
    count = scenarios * tail
    return np.diff(np.minimum(np.arange(np.ceil(count) + 1), count)) / count


def largest(losses: np.ndarray, count: int) -> np.ndarray:
    """The `count` largest along the last axis, largest first."""
    start = losses.shape[-1] - count
    return np.sort(np.partition(losses, start)[..., start:])[..., ::-1]


def quantile_with_error(losses: np.ndarray, tail: float) -> tuple[np.ndarray, np.ndarray]:
    """The Harrell-Davis quantile along the last axis, and its jackknife standard error."""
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
