"""The one-factor model's capital: the paper's equation 10, and Basel II's risk-weight functions.

Basel's paragraph numbers are cited from memory. A test compares the formulas with the risk weights
published in its annex 5.
"""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

Floats = NDArray[np.float64]
AssetClass = Literal["corporate", "mortgage", "revolving", "other_retail"]


def asset_correlation(pd: ArrayLike, asset_class: AssetClass = "corporate") -> Floats:
    """Compute Basel II's asset correlation, rho.

    Parameters
    ----------
    pd : array_like
        The probability of default, as a fraction from 0 to 1.
    asset_class : {"corporate", "mortgage", "revolving", "other_retail"}, default "corporate"
        Basel's class of exposure.

    Returns
    -------
    ndarray
        The correlation, with the shape of `pd`.

    Raises
    ------
    ValueError
        If the class is unknown.

    Notes
    -----
    The formulas are those of Basel Committee (2004), paragraphs 272 and 328 to 330::

        corporate     0.12 w + 0.24 (1 - w),   w = (1 - exp(-50 PD)) / (1 - exp(-50))
        other_retail  0.03 w + 0.16 (1 - w),   w = (1 - exp(-35 PD)) / (1 - exp(-35))
        mortgage      0.15
        revolving     0.04

    Examples
    --------
    The corporate correlation falls from 24% to 12% as PD rises.

    >>> from solidez import asset_correlation
    >>> asset_correlation([0, 0.068, 1]).round(3).tolist()
    [0.24, 0.124, 0.12]
    """
    if asset_class not in (classes := get_args(AssetClass)):
        raise ValueError(f"There is no asset class {asset_class!r}. Give one of {classes}.")
    probability = np.asarray(pd, float)
    if asset_class in ("mortgage", "revolving"):
        return np.full_like(probability, 0.15 if asset_class == "mortgage" else 0.04)
    low, high, decay = (0.12, 0.24, 50) if asset_class == "corporate" else (0.03, 0.16, 35)
    weight = np.expm1(-decay * probability) / np.expm1(-decay)
    return np.asarray(low * weight + high * (1 - weight))


def loss_quantile(
    pd: ArrayLike, lgd: ArrayLike, rho: ArrayLike, confidence: float = 0.999
) -> Floats:
    """Compute a quantile of the loss on a large portfolio, which is the paper's IRB capital.

    Parameters
    ----------
    pd : array_like
        The probability of default, as a fraction from 0 to 1.
    lgd : array_like
        The loss given default, as a fraction of exposure.
    rho : array_like
        The asset correlation, at least 0 and under 1. See `asset_correlation`.
    confidence : float, default 0.999
        The probability that the loss does not exceed the result.

    Returns
    -------
    ndarray
        The loss as a fraction of exposure, with the broadcast shape of the inputs. It includes the
        expected loss.

    Notes
    -----
    With the standard normal distribution N (Gutiérrez, González and Estrada, 2010, equation 10)::

        LGD N((N^-1(PD) + sqrt(rho) N^-1(confidence)) / sqrt(1 - rho))

    Examples
    --------
    With no correlation, the loss is always PD times LGD. With the paper's calibration, it is 15.5%.

    >>> from solidez import loss_quantile
    >>> print(f"{loss_quantile(0.02, 0.5, rho=0):.1%}")
    1.0%
    >>> print(f"{loss_quantile(0.068, 0.4647, rho=0.124):.1%}")
    15.5%
    """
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
    """Compute Basel II's capital requirement K, which covers only the unexpected loss.

    Parameters
    ----------
    pd : array_like
        The probability of default, as a fraction from 0 to 1. Basel's floor of 0.03% is not applied
        here, and the corporate formula is not valid far below it.
    lgd : array_like
        The loss given default, as a fraction of exposure.
    asset_class : {"corporate", "mortgage", "revolving", "other_retail"}, default "corporate"
        Basel's class of exposure.
    maturity : float, default 2.5
        The effective maturity M, in years. It affects only corporate loans.
    sales : float, default 50
        The borrower's yearly sales S, in millions of euros. It affects only corporate loans, and is
        limited to the range from 5 to 50.
    confidence : float, default 0.999
        The quantile of the loss.

    Returns
    -------
    ndarray
        K as a fraction of exposure, with the broadcast shape of `pd` and `lgd`. The risk weight is
        12.5 K. Basel's scaling factor of 1.06 is not applied.

    Notes
    -----
    K = max(loss_quantile - PD LGD, 0) (Basel Committee, 2004, paragraphs 272, 273 and 328 to 330).
    For corporate loans, rho is lowered by 0.04 (1 - (S - 5) / 45), and K is multiplied by::

        (1 + (M - 2.5) b) / (1 - 1.5 b),   b = (0.11852 - 0.05478 ln PD)^2

    Examples
    --------
    Basel's annex 5 gives a risk weight of 92.32% for a corporate loan with PD 1% and LGD 45%.

    >>> from solidez import basel_capital
    >>> print(f"{12.5 * basel_capital(0.01, 0.45):.2%}")
    92.32%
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
