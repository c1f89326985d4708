"""The backtest of the one-day marginal expected shortfall (Sánchez-Quinto, 2021, table 2).

MES = -E[r_bank | r_market < C], for daily log returns r.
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
    """The bank's losses on the days scored, and the forecasts of them."""

    losses: np.ndarray
    """Minus the log returns, as fractions. Shape (days scored,)."""
    forecasts: dict[str, np.ndarray]
    """Each model's MES, with the same unit and shape."""


def backtest_mes(pair: FittedPair, settings: SriskSettings) -> Backtest:
    """Forecast the bank's loss L in three ways, on the days when the market fell below C.

    Parameters
    ----------
    pair : FittedPair
        The model, fitted on the whole sample.
    settings : SriskSettings
        C is `mes_threshold`. A day is scored if the previous `mes_window_years` have at least
        `mes_min_days` such days.

    Returns
    -------
    Backtest
        The losses and the forecasts.

    Raises
    ------
    NoResult
        With `too_little_history`, if fewer than `mes_min_days` days can be scored.

    Notes
    -----
    With the innovations z and xi of `FittedPair.innovations`, the forecasts are::

        dcc           -(mu + s E[rho z + sqrt(1 - rho^2) xi | z < (C - mu_market) / s_market])
        static        beta s_market phi(C / s_market) / Phi(C / s_market)   (Brownlees and Engle)
        rolling_mean  the mean of L on such days in the window
    """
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
    """Score each model over the pooled days of some banks.

    Parameters
    ----------
    backtests : sequence of Backtest
        One for each bank.

    Yields
    ------
    dict
        A row of `mes_backtest` for each model. Losses and `rmse` are fractions.

    Notes
    -----
    `relative_mse` is the mean of ((L - MES) / MES)^2 (Sánchez-Quinto, 2021, footnote 12).
    """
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
    """The fitted model's MES, from the mean of the past innovations in the market's tail."""
    days, (z, xi) = len(pair.dates), pair.innovations()
    market_mean, bank_mean = (m.means[-days:][when] for m in (pair.market, pair.bank))
    cutoffs = (threshold - market_mean) / pair.market.volatilities[-days:][when]
    order = np.argsort(z)
    # The scored day is always in its own tail. It is removed, because it contains the outcome.
    size = np.searchsorted(z[order], np.maximum(cutoffs, z[when]), side="right")
    others = np.maximum(size - 1, 1)
    tail_z, tail_xi = ((x[order].cumsum()[size - 1] - x[when]) / others for x in (z, xi))
    # With no other day as bad, the market's return is set to the threshold.
    tail_z = np.where(size > 1, tail_z, cutoffs)
    # The mean of xi over a few days is so noisy that it can forecast a gain. Its true mean is zero.
    tail_xi = np.where(size > fewest, tail_xi, 0.0)
    rho = pair.dcc.correlations[when]
    shock = rho * tail_z + np.sqrt(1 - rho**2) * tail_xi
    return -(bank_mean + pair.bank.volatilities[-days:][when] * shock)


def _static(market: np.ndarray, bank: np.ndarray, when: np.ndarray, threshold: float) -> np.ndarray:
    """MES for normal returns with mean zero and the moments of all earlier days."""
    variance, covariance = (np.cumsum(market * x)[when - 1] / when for x in (market, bank))
    volatility = np.sqrt(variance)
    inverse_mills = np.sqrt(2 / np.pi) / erfcx(-threshold / volatility / np.sqrt(2))
    return covariance / volatility * inverse_mills
