"""Value at risk by quantile regression with ARCH effects."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solidez.models.contagion.backtests import christoffersen, kupiec
from solidez.models.quantile_regression import quantile_regression
from solidez.tables.status import NoResult, Status

_ROUNDING = 1e-9


@dataclass(frozen=True)
class ArchVar:
    """A value at risk, and the p-values of its backtests within the sample."""

    value_at_risk: float
    """In the unit of the losses."""
    kupiec_p: float
    christoffersen_p: float


def arch_var(losses: np.ndarray, tail: float, lags: int) -> ArchVar:
    """Estimate the loss that is exceeded with probability `tail`, and backtest it.

    Parameters
    ----------
    losses : ndarray
        One loss for each scenario, in the order drawn. A loss is positive.
    tail : float
        The probability of a loss above the value at risk, such as 0.01.
    lags : int
        The number of lags p in the regression.

    Returns
    -------
    ArchVar
        The value at risk, in the unit of `losses`, and the p-values of its backtests.

    Raises
    ------
    NoResult
        If there are too few scenarios to have one in the tail.

    Notes
    -----
    With e_t the loss minus its mean, the conditional quantile of the loss is::

        Q_t = g_0 + g_1 |e_(t-1)| + ... + g_p |e_(t-p)|

    Cabrera, Corredor-Waldron and Quicazán (2012, section 2.4) take this estimator from Koenker and
    Zhao (1996). Scenarios have no time order, so there is no latest one to forecast from. The value
    at risk is therefore the mean of Q_t. On independent scenarios the slopes tend to zero, and the
    result tends to the plain quantile.
    """
    if (len(losses) - lags) * tail < 1:
        raise NoResult(
            Status.TOO_LITTLE_HISTORY,
            f"{len(losses)} scenarios leave none in a tail of {tail:g}.",
        )
    response = losses[lags:]
    design = np.ones((len(response), lags + 1))
    design[:, 1:] = sliding_window_view(np.abs(losses - losses.mean()), lags + 1)[:, :-1]
    rounding = _ROUNDING * np.abs(losses).max()
    # A loss that never varies, as in a system with no loans, has no ARCH effect to estimate.
    varies = np.ptp(design, axis=0) > rounding
    varies[0] = True
    design = design[:, varies]
    fitted = design @ quantile_regression(design, response, [1 - tail])[0]
    # The fit passes through some observations exactly, and those do not exceed it.
    exceeded = response > fitted + rounding
    return ArchVar(float(fitted.mean()), kupiec(exceeded, tail), christoffersen(exceeded))
