"""Measures and tests on sorted simulated losses (González, Mendoza and Piñeros, 2010)."""

import math

import numpy as np
from numpy.typing import NDArray

from solidez.models.residual_tests import jarque_bera, shape

Losses = NDArray[np.float64]

PROBABILITIES = np.r_[0:9900:100, 9900:9990:10, 9990:10_001] / 10_000
_BINS = 40


def quantiles(losses: Losses, probabilities: Losses) -> Losses:
    """For each probability p, the smallest of the sorted losses with a share p at or below it."""
    # Rounded, since 0.07 x 100 is a little over 7 in floating point.
    ranks = np.ceil(np.round(probabilities * len(losses), 6)).astype(np.int64)
    return losses[np.clip(ranks - 1, 0, len(losses) - 1)]


def risk_measures(losses: Losses, confidence: float) -> dict[str, float]:
    """Compute the expected loss, value at risk, unexpected loss and expected shortfall.

    Parameters
    ----------
    losses : ndarray
        Simulated losses in ascending order.
    confidence : float
        The level of the value at risk, such as 0.99.

    Returns
    -------
    dict[str, float]
        `expected_loss`, `value_at_risk`, `unexpected_loss` and `expected_shortfall`, and the
        standard error of each under the suffix `_se`. All are in the unit of `losses`.

    Notes
    -----
    EL is the mean, VaR the quantile, and UL = VaR - EL (the paper's equations 3 to 5). ES = VaR +
    mean(max(L - VaR, 0)) / (1 - confidence).

    The standard errors come from the influence functions. The slope of the quantile function is
    measured over two binomial standard deviations on each side of `confidence`.
    """
    count, tail = len(losses), 1 - confidence
    step = 2 * math.sqrt(confidence * tail / count)
    low, var, high = quantiles(losses, confidence + np.array([-step, 0, step]))
    mean = float(np.clip(losses.mean(), losses[0], losses[-1]))
    excess = np.maximum(losses - var, 0)
    shortfall = var + excess.mean() / tail
    mean_se, var_se = (losses - mean).std() / math.sqrt(count), (high - low) / 4
    covariance = (high - low) / (2 * step) * tail * (shortfall - mean) / count
    return {
        "expected_loss": mean,
        "value_at_risk": var,
        "unexpected_loss": var - mean,
        "expected_shortfall": shortfall,
        "expected_loss_se": mean_se,
        "value_at_risk_se": var_se,
        "unexpected_loss_se": math.sqrt(max(var_se**2 + mean_se**2 - 2 * covariance, 0)),
        "expected_shortfall_se": excess.std() / (tail * math.sqrt(count)),
    }


def normality(losses: Losses) -> dict[str, float]:
    """Test the losses for normality, with the Jarque-Bera test of the paper's annex A.2.

    Parameters
    ----------
    losses : ndarray
        Simulated losses in ascending order.

    Returns
    -------
    dict[str, float]
        `skewness`, `kurtosis` (3 for a normal distribution), `jarque_bera` and its p-value
        `jarque_bera_p`. It is empty if the losses do not vary.
    """
    if math.isclose(losses[0], losses[-1], rel_tol=1e-12):
        return {}
    skewness, kurtosis = shape(losses)
    test = jarque_bera(losses)
    return {
        "skewness": skewness,
        "kurtosis": kurtosis,
        "jarque_bera": test.statistic,
        "jarque_bera_p": test.p_value,
    }


def mann_whitney_z(u: float, n1: int, n2: int) -> float:
    """Z = (U - n1 n2 / 2) / sqrt(n1 n2 (n1 + n2 + 1) / 12), for sample sizes n1 and n2."""
    return (u - n1 * n2 / 2) / math.sqrt(n1 * n2 * (n1 + n2 + 1) / 12)


def mann_whitney(first: Losses, second: Losses) -> dict[str, float]:
    """Test whether one distribution of losses tends to be higher than another.

    Parameters
    ----------
    first, second : ndarray
        The two samples of losses, in ascending order.

    Returns
    -------
    dict[str, float]
        `u`, its standardised value `z`, the two-sided `p_value`, and `probability_higher`, the
        probability that a loss from `first` exceeds one from `second`.

    Notes
    -----
    U = n1 n2 + n1 (n1 + 1) / 2 - R1, where R1 is the sum of the ranks of `first` (the paper's
    equation 6, annex A.3). U counts the pairs in which `first` is lower, and a tie counts half. As
    in the paper, the variance has no correction for ties.
    """
    below = np.searchsorted(first, second, "left") + np.searchsorted(first, second, "right")
    u = int(below.sum()) / 2
    z = mann_whitney_z(u, len(first), len(second))
    return {
        "u": u,
        "z": z,
        "p_value": math.erfc(abs(z) / math.sqrt(2)),
        "probability_higher": 1 - u / (len(first) * len(second)),
    }


def histogram(losses: Losses) -> dict[str, NDArray[np.generic]]:
    """Count the losses in 40 equal bins up to the 99.9% quantile, and one bin for the rest.

    Equal bins over the whole range would make a chart unreadable. Losses that do not vary up to
    that quantile get one bin instead of 40.

    Parameters
    ----------
    losses : ndarray
        Simulated losses in ascending order.

    Returns
    -------
    dict[str, ndarray]
        The columns `bin`, `lower`, `upper`, `probability` and `overflow` of `loss_histogram`.
    """
    top = quantiles(losses, np.array([0.999]))[0]
    bins = 1 if math.isclose(losses[0], top, rel_tol=1e-12) else _BINS
    edges = np.linspace(losses[0], top, bins + 1)
    if losses[-1] > top:
        edges = np.append(edges, losses[-1])
    counts = np.diff(np.searchsorted(losses, edges[1:], "right"), prepend=0)
    number = np.arange(len(counts))
    return {
        "bin": number,
        "lower": edges[:-1],
        "upper": edges[1:],
        "probability": counts / len(losses),
        "overflow": number == bins,
    }
