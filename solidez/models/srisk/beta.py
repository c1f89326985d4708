"""The second model of LRMES, which uses the beta of returns over several weeks.

The paper's model implies a low beta. Daily returns miss a share's late reactions, and on crisis
paths the market's volatility rises more than the share's.
"""

from dataclasses import dataclass

import numpy as np

from solidez.models.overlapping import fit_overlapping
from solidez.models.srisk.returns import PERCENT, PairedReturns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import Lrmes
from solidez.tables.status import NoResult, Status


@dataclass(frozen=True)
class BetaLrmes:
    """The second model's columns of `lrmes`."""

    lrmes_beta: float
    """The share's expected fall in a crisis, as a fraction."""
    lrmes_beta_std_error: float
    """Its standard error, as a fraction."""
    beta: float
    """The slope of the share's log returns on the index's. It has no unit."""
    beta_std_error: float
    beta_residual_std: float
    """The regression's residual standard deviation, as a log return over the horizon."""


def beta_lrmes(returns: PairedReturns, crisis: Lrmes, settings: SriskSettings) -> BetaLrmes:
    """Compute LRMES from the beta of overlapping returns.

    Parameters
    ----------
    returns : PairedReturns
        The daily returns of the share and the index.
    crisis : Lrmes
        The simulation of the paper's model, which gives the market's mean fall m.
    settings : SriskSettings
        Gives `beta_days`, `beta_min_windows` and `horizon`.

    Returns
    -------
    BetaLrmes
        LRMES and beta, with their standard errors.

    Raises
    ------
    NoResult
        If the sample is too short, or the index's returns are constant.

    Notes
    -----
    lrmes_beta = 1 - (1 - m)^beta. The standard error combines those of beta and m by the delta
    method. The model is Solidez's own.
    """
    days = settings.beta_days
    if len(returns.dates) < (needed := days * settings.beta_min_windows):
        note = f"The {days}-day beta needs {needed} returns, and there are {len(returns.dates)}."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    bank, market = (
        np.convolve(daily / PERCENT, np.ones(days), "valid")
        for daily in (returns.bank, returns.market)
    )
    fit = fit_overlapping(bank, market, days)
    beta, error, kept = fit.estimates[1], fit.std_errors[1], 1 - crisis.market_fall
    spread = np.hypot(np.log(kept) * error, beta / kept * crisis.market_fall_std_error)
    return BetaLrmes(
        float(1 - kept**beta),
        float(kept**beta * spread),
        float(beta),
        float(error),
        float(fit.residual_std * np.sqrt(settings.horizon / days)),
    )
