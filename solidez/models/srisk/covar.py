"""Delta-CoVaR for the next trading day, from the fitted model."""

from dataclasses import dataclass

import numpy as np

from solidez.models.srisk.pair import FittedPair
from solidez.models.srisk.returns import PERCENT


@dataclass(frozen=True)
class Covar:
    """One bank's row of `covar`."""

    quantile: float
    """The tail probability, as a fraction."""
    correlation: float
    """The next day's correlation of the share with the index."""
    value_at_risk: float
    """The share's value at risk. This loss and the next two are minus log returns, as fractions."""
    covar: float
    """The index's value at risk when the share is at its own value at risk."""
    delta_covar: float
    """`covar`, less the index's value at risk when the share has its median return."""


def next_day_covar(pair: FittedPair, quantile: float) -> Covar:
    """Compute the share's VaR, and the index's CoVaR and Delta-CoVaR, for the next day.

    Parameters
    ----------
    pair : FittedPair
        The fitted model of the index and the share.
    quantile : float
        The tail probability q, such as 0.05.

    Returns
    -------
    Covar
        The three losses, as fractions.

    Notes
    -----
    The measure is Adrian and Brunnermeier's (2016). The market's innovation is z = rho z_bank + u,
    and Q is the quantile among past innovations::

        VaR         = -(mu_bank + s_bank Q(z_bank, q))
        CoVaR       = -(mu_market + s_market (rho Q(z_bank, q) + Q(u, q)))
        Delta-CoVaR = rho s_market (Q(z_bank, 0.5) - Q(z_bank, q))

    With normal innovations, Delta-CoVaR is -rho s_market Phi^-1(q).
    """
    q_market, q_bank, q_cross = pair.dcc.next_q
    rho = q_cross / np.sqrt(q_market * q_bank)
    market, own = pair.innovations()
    bank = rho * market + np.sqrt(1 - rho**2) * own
    distress, median = np.quantile(bank, [quantile, 0.5])
    rest = np.quantile(market - rho * bank, quantile)
    market_mean, bank_mean = (m.cumulative_return(1)[0] for m in (pair.market, pair.bank))
    market_volatility = np.sqrt(pair.market.next_variance)
    return Covar(
        quantile=quantile,
        correlation=rho,
        value_at_risk=-(bank_mean + np.sqrt(pair.bank.next_variance) * distress) / PERCENT,
        covar=-(market_mean + market_volatility * (rho * distress + rest)) / PERCENT,
        delta_covar=rho * market_volatility * (median - distress) / PERCENT,
    )
