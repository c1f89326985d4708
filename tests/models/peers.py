"""Independent computations that several tests compare with."""

import numpy as np
import statsmodels.api as sm
from scipy.linalg import toeplitz


def overlapping_errors(y, x, window):
    """statsmodels' fit with Newey-West errors, and the errors from the overlap's whole matrix."""
    y, x = np.asarray(y), sm.add_constant(np.asarray(x))
    fit = sm.OLS(y, x).fit(cov_type="HAC", cov_kwds={"maxlags": 3 * window})
    overlap, inverse = toeplitz((1 - np.arange(len(y)) / window).clip(0)), np.linalg.pinv(x)
    variance = fit.ssr / np.trace((np.eye(len(y)) - x @ inverse) @ overlap)
    return fit, np.sqrt(variance * np.diag(inverse @ overlap @ inverse.T))
