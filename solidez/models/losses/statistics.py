"""Measures and tests on sorted simulated losses (González, Mendoza and Piñeros, 2010)."""

import math

import numpy as np
from numpy.typing import NDArray

from solidez.models.residual_tests import jarque_bera, shape

Losses = NDArray[np.float64]

PROBABILITIES = np.r_[0:9900:100, 9900:9990:10, 9990:10_001] / 10_000
_BINS = 40


def quantiles(losses: Losses, probabilities: Losses) -> Losses:
    """The least losses that at least those shares of the resamples do not exceed."""
    # Rounded, since 0.07 x 100 is a little over 7 in floating point.
    ranks = np.ceil(np.round(probabilities * len(losses), 6)).astype(np.int64)
    return losses[np.clip(ranks - 1, 0, len(losses) - 1)]


def risk_measures(losses: Losses, confidence: float) -> dict[str, float]:
    """EL = mean, VaR = quantile, UL = VaR - EL (equations 3 to 5), and expected shortfall.

    ES = VaR + E[(L - VaR)+] / (1 - confidence). Standard errors come from the influence functions,
    with the slope of the quantile function measured over two binomial deviations on each side.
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
    """The Jarque-Bera test of annex A.2. Nothing, if the losses do not vary."""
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
    """Z = (U - n1 n2 / 2) / sqrt(n1 n2 (n1 + n2 + 1) / 12) (annex A.3)."""
    return (u - n1 * n2 / 2) / math.sqrt(n1 * n2 * (n1 + n2 + 1) / 12)


def mann_whitney(first: Losses, second: Losses) -> dict[str, float]:
    """U = n1 n2 + n1 (n1 + 1) / 2 - R1 (equation 6): the pairs in which `first` is lower."""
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
    """Equal bins up to the 99.9% quantile, and one for the rest, which would flatten a chart."""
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
