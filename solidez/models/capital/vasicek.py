"""The one-factor model's capital: the paper's equation 10, and Basel II's risk-weight functions."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

Floats = NDArray[np.float64]
AssetClass = Literal["corporate", "mortgage", "revolving", "other_retail"]


def asset_correlation(pd: ArrayLike, asset_class: AssetClass = "corporate") -> Floats:
    """Basel II's correlation. For firms, 0.12 w + 0.24 (1 - w), w = (1 - e^-50PD) / (1 - e^-50)."""
    probability = np.asarray(pd, float)
    if asset_class in ("mortgage", "revolving"):
        return np.full_like(probability, 0.15 if asset_class == "mortgage" else 0.04)
    low, high, decay = (0.12, 0.24, 50) if asset_class == "corporate" else (0.03, 0.16, 35)
    weight = np.expm1(-decay * probability) / np.expm1(-decay)
    return np.asarray(low * weight + high * (1 - weight))


def loss_quantile(
    pd: ArrayLike, lgd: ArrayLike, rho: ArrayLike, confidence: float = 0.999
) -> Floats:
    """Equation 10: LGD N((N^-1(PD) + sqrt(rho) N^-1(confidence)) / sqrt(1 - rho))."""
    shifted = ndtri(np.asarray(pd, float)) + np.sqrt(rho) * ndtri(confidence)
    return np.asarray(np.asarray(lgd) * ndtr(shifted / np.sqrt(1 - np.asarray(rho))))


def basel_capital(
    pd: ArrayLike,
    lgd: ArrayLike,
    asset_class: AssetClass = "corporate",
    *,
    maturity: float = 2.5,
    sales: float = 50,
    confidence: float = 0.999,
) -> Floats:
    """Basel II's K (paragraphs 272, 273 and 328 to 330). The risk weight is 12.5 K.

    K is the loss quantile less PD LGD. For firms it is multiplied by (1 + (M - 2.5) b) /
    (1 - 1.5 b), b = (0.11852 - 0.05478 ln PD)^2, and `sales` under 50 million euros lower rho.
    """
    probability = np.asarray(pd, float)
    rho, stretch = asset_correlation(probability, asset_class), np.ones_like(probability)
    if asset_class == "corporate":
        rho = rho - 0.04 * (1 - (np.clip(sales, 5, 50) - 5) / 45)
        # At a PD of 0 nothing is lost, whatever the maturity.
        b = (0.11852 - 0.05478 * np.log(np.where(probability > 0, probability, 1))) ** 2
        stretch = (1 + (maturity - 2.5) * b) / (1 - 1.5 * b)
    unexpected = loss_quantile(probability, lgd, rho, confidence) - probability * np.asarray(lgd)
    return np.asarray(np.maximum(unexpected, 0) * stretch)
