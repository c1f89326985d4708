"""Likelihood-ratio backtests of a value at risk, on its sequence of exceedances."""

import math

import numpy as np


def kupiec(exceeded: np.ndarray, tail: float) -> float:
    """Test whether exceedances have probability `tail` (unconditional coverage).

    Parameters
    ----------
    exceeded : ndarray
        Booleans in order of observation, true where the loss exceeded the value at risk.
    tail : float
        The probability of a loss above the value at risk, such as 0.01.

    Returns
    -------
    float
        The p-value.

    Notes
    -----
    For x exceedances in n observations, with L(p) = p^x (1 - p)^(n - x), the statistic is 2 log(L(x
    / n) / L(tail)). It is chi-squared with one degree of freedom (Kupiec, 1995; recalled, not
    checked against the paper).
    """
    hits = int(np.count_nonzero(exceeded))
    misses = len(exceeded) - hits
    expected = hits * math.log(tail) + misses * math.log1p(-tail)
    return _p_value(2 * (_best_log_likelihood(hits, misses) - expected))


def christoffersen(exceeded: np.ndarray) -> float:
    """Test whether an exceedance is independent of the observation before it.

    Parameters
    ----------
    exceeded : ndarray
        Booleans in order of observation, true where the loss exceeded the value at risk.

    Returns
    -------
    float
        The p-value.

    Notes
    -----
    The statistic is twice the log of the likelihood ratio of a first-order Markov chain to
    independent draws. It is chi-squared with one degree of freedom (Christoffersen, 1998; recalled,
    not checked against the paper).
    """
    state = np.asarray(exceeded, bool)
    n00, n01, n10, n11 = np.bincount(2 * state[:-1] + state[1:], minlength=4).tolist()
    markov = _best_log_likelihood(n01, n00) + _best_log_likelihood(n11, n10)
    return _p_value(2 * (markov - _best_log_likelihood(n01 + n11, n00 + n10)))


def _best_log_likelihood(hits: int, misses: int) -> float:
    return sum(count * math.log(count / (hits + misses)) for count in (hits, misses) if count)


def _p_value(ratio: float) -> float:
    """The upper tail of a chi-squared with one degree of freedom."""
    return math.erfc(math.sqrt(max(ratio, 0.0) / 2))
