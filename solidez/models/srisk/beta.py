"""LRMES from the beta of returns over some weeks: 1 - (1 - m)^beta.

m is the market's mean fall on the simulated crisis paths. Daily returns miss a share's late
reactions, and on those paths the market's volatility rises more than the share's. Both lower the
beta that the paper's model implies.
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
    lrmes_beta_std_error: float
    beta: float
    beta_std_error: float
    beta_residual_std: float


def beta_lrmes(returns: PairedReturns, crisis: Lrmes, settings: SriskSettings) -> BetaLrmes:
    """The standard error covers the estimate of beta and the simulation of m (delta method)."""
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
