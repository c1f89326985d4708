"""The one-day MES = -E[r_bank | r_market < C] and its backtest (Sánchez-Quinto, 2021, table 2).

Three forecasts meet the bank's loss L on the days when the market fell below C:

    dcc           -(mu + s E[rho z + sqrt(1 - rho^2) xi | z < (C - mu_market) / s_market])
    static        beta s_market phi(C / s_market) / Phi(C / s_market)   (Brownlees and Engle)
    rolling_mean  the mean of L on such days in the last four years

The paper's score (footnote 12) is the mean of ((L - MES) / MES)^2.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import erfcx

from solidez.models.srisk.pair import FittedPair
from solidez.models.srisk.returns import PERCENT
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.srisk import MES_MODELS
from solidez.tables.status import NoResult, Status, joined


@dataclass(frozen=True)
class Backtest:
    """The bank's log losses on the days scored, and each model's forecasts of them."""

    losses: np.ndarray
    forecasts: dict[str, np.ndarray]


def backtest_mes(pair: FittedPair, settings: SriskSettings) -> Backtest:
    """The three forecasts, on the days of a fall that have enough such days in their window."""
    days, threshold = len(pair.dates), PERCENT * settings.mes_threshold
    market, bank = pair.market.returns[-days:], pair.bank.returns[-days:]
    falls = np.flatnonzero(market < threshold)
    dates = pair.dates[falls]
    first = dates.searchsorted(dates - pd.DateOffset(years=settings.mes_window_years))
    scored = np.flatnonzero(np.arange(len(falls)) - first >= settings.mes_min_days)
    if len(scored) < settings.mes_min_days:
        raise NoResult(
            Status.TOO_LITTLE_HISTORY,
            f"{len(scored)} days of a market fall can be scored, "
            f"and {settings.mes_min_days} are needed.",
        )
    when, first = falls[scored], first[scored]
    losses_so_far = np.r_[0.0, -bank[falls].cumsum()]
    forecasts = {
        "dcc": _dynamic(pair, when, threshold, settings.mes_min_days),
        "static": _static(market, bank, when, threshold),
        "rolling_mean": (losses_so_far[scored] - losses_so_far[first]) / (scored - first),
    }
    return Backtest(-bank[when] / PERCENT, {name: f / PERCENT for name, f in forecasts.items()})


def mes_scores(backtests: Sequence[Backtest]) -> Iterator[dict[str, object]]:
    """A row for each model, over all the days of these banks."""
    losses = np.concatenate([backtest.losses for backtest in backtests])
    for model in MES_MODELS:
        forecasts = np.concatenate([backtest.forecasts[model] for backtest in backtests])
        errors = losses - forecasts
        notes = ["Fitted on all days, those scored among them."] if model == "dcc" else []
        if gains := np.count_nonzero(forecasts <= 0):
            notes.append(f"No loss was forecast on {gains} of the days: prefer rmse.")
        yield {
            "model": model,
            "in_sample": model == "dcc",
            "days": len(losses),
            "mean_loss": losses.mean(),
            "mean_forecast": forecasts.mean(),
            "relative_mse": np.mean((errors / forecasts) ** 2) if forecasts.all() else np.nan,
            "rmse": np.sqrt(np.mean(errors**2)),
            "note": joined(*notes),
        }


def _dynamic(pair: FittedPair, when: np.ndarray, threshold: float, fewest: int) -> np.ndarray:
    """What resampling the innovations gives with endless draws: their mean over the tail."""
    days, (z, xi) = len(pair.dates), pair.innovations()
    market_mean, bank_mean = (m.means[-days:][when] for m in (pair.market, pair.bank))
    cutoffs = (threshold - market_mean) / pair.market.volatilities[-days:][when]
    order = np.argsort(z)
    # The day itself is always in its tail, and would give the answer away, so it is taken out.
    size = np.searchsorted(z[order], np.maximum(cutoffs, z[when]), side="right")
    others = np.maximum(size - 1, 1)
    tail_z, tail_xi = ((x[order].cumsum()[size - 1] - x[when]) / others for x in (z, xi))
    # With no other day as bad, the market is put at the threshold.
    tail_z = np.where(size > 1, tail_z, cutoffs)
    # Over a few days the mean of xi is noise, enough to forecast a gain. Its mean overall is zero.
    tail_xi = np.where(size > fewest, tail_xi, 0.0)
    rho = pair.dcc.correlations[when]
    shock = rho * tail_z + np.sqrt(1 - rho**2) * tail_xi
    return -(bank_mean + pair.bank.volatilities[-days:][when] * shock)


def _static(market: np.ndarray, bank: np.ndarray, when: np.ndarray, threshold: float) -> np.ndarray:
    """Normal returns of mean zero, with the moments of all earlier days."""
    variance, covariance = (np.cumsum(market * x)[when - 1] / when for x in (market, bank))
    volatility = np.sqrt(variance)
    inverse_mills = np.sqrt(2 / np.pi) / erfcx(-threshold / volatility / np.sqrt(2))
    return covariance / volatility * inverse_mills
