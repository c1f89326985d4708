"""The rule's error: a Student's t whose scale falls with a lender's size, and its skew."""

import numpy as np
from scipy.optimize import brentq, minimize_scalar

_NO_ERROR = 1e-9
# The mean of independent loans' errors falls with the square root of their number, and no faster.
_STEEPEST = 0.5


def fit_error(errors: np.ndarray, sizes: np.ndarray, degrees: float) -> tuple[float, float]:
    """Fit the scale of the rule's error, and how it falls with size, by maximum likelihood.

    Parameters
    ----------
    errors : ndarray
        The observed errors, each as a share of `ChargeRule.error_base`.
    sizes : ndarray
        The lender's loans for each error, in trillions of pesos.
    degrees : float
        The degrees of freedom of the Student's t.

    Returns
    -------
    scale : float
        s, the scale at a size of 1, in the unit of `errors`.
    power : float
        g, between 0 and 0.5.

    Notes
    -----
    The model is error = s x size^(-g) x t, where t is a Student's t centred on zero.
    """

    def deviance(slope: float) -> float:
        scales = _t_scale(errors * sizes**slope, degrees) * sizes**-slope
        tails = (degrees + 1) / 2 * np.log1p((errors / scales) ** 2 / degrees)
        return float(np.sum(np.log(scales) + tails))

    slope = float(minimize_scalar(deviance, bounds=(0, _STEEPEST), method="bounded").x)
    return _t_scale(errors * sizes**slope, degrees), slope


def _t_scale(errors: np.ndarray, degrees: float) -> float:
    def score(scale: float) -> float:
        return float(np.mean((degrees + 1) * errors**2 / (degrees * scale**2 + errors**2)) - 1)

    if score(_NO_ERROR) <= 0:
        return _NO_ERROR
    return float(brentq(score, _NO_ERROR, 2 * np.abs(errors).max()))


def skewed(charges: np.ndarray, provisions: float, floor: float) -> np.ndarray:
    """Skew simulated charges, so that a large one is about as likely to halve as to double.

    Parameters
    ----------
    charges : ndarray
        The draws, in pesos.
    provisions : float
        The provisions held, in pesos. No draw releases more. NaN if unknown.
    floor : float
        c, in pesos. A mean charge well under it keeps a symmetric error.

    Returns
    -------
    ndarray
        The draws in the same order. A positive mean is kept, unless the provisions bind.

    Notes
    -----
    With m the mean, a deviation d counts as asinh(d / hypot(m, c)) on the scale asinh(charge / c),
    which is logarithmic for large charges and linear near zero. In pesos that is m s + d, where
    s = hypot(1, d / hypot(m, c)). Dividing by the mean of s restores the mean.
    """
    mean = max(charges.mean(), 0)
    stretch = np.hypot(1, (charges - mean) / np.hypot(mean, floor))
    return np.asarray(np.fmax((charges + mean * (stretch - 1)) / stretch.mean(), -provisions))
