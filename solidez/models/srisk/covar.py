"""Delta-CoVaR (Adrian and Brunnermeier, 2016) for the next trading day, from the fitted model.

The market's innovation is z = rho z_bank + u. With Q the quantile among past days' innovations,

    VaR         = -(mu_bank + s_bank Q(z_bank, q))
    CoVaR       = -(mu_market + s_market (rho Q(z_bank, q) + Q(u, q)))
    Delta-CoVaR = rho s_market (Q(z_bank, 0.5) - Q(z_bank, q))

Under normality Delta-CoVaR is -rho s_market Phi^-1(q).
"""

from dataclasses import dataclass

import numpy as np

from solidez.models.srisk.pair import FittedPair
from solidez.models.srisk.returns import PERCENT


@dataclass(frozen=True)
class Covar:
    """Losses are minus log returns, as fractions."""

    quantile: float
    correlation: float
    value_at_risk: float
    covar: float
    delta_covar: float


def next_day_covar(pair: FittedPair, quantile: float) -> Covar:
    """The market's value at risk when the bank is at its own, and its rise from the median day."""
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
