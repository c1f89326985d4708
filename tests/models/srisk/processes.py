"""Returns and prices from a known GJR-GARCH-DCC process, written apart from the code under test."""

from functools import cache

import numpy as np
import pandas as pd

from solidez.models.srisk.dcc import Dcc
from solidez.models.srisk.margin import Margin
from solidez.models.srisk.pair import FittedPair

MONTH = pd.Timestamp("2020-06-01")
NO_ACTIONS = pd.DataFrame({"date": pd.to_datetime([]), "ticker": "", "factor": np.nan})


def dcc_shocks(days, a=0.04, b=0.93, rho=0.6, seed=1):
    target = q = np.array([[1, rho], [rho, 1]])
    shocks = np.random.default_rng(seed).standard_normal((days, 2))
    for z in shocks:
        now = q[0, 1] / np.sqrt(q[0, 0] * q[1, 1])
        z[1] = now * z[0] + np.sqrt(1 - now**2) * z[1]
        q = (1 - a - b) * target + a * np.outer(z, z) + b * q
    return shocks.T.copy()


def gjr_returns(shocks, garch=(0.15, 0.05, 0.1, 0.85), ar=None, ma=0.0):
    omega, alpha, gamma, beta = garch
    returns, variance, residual = np.zeros(len(shocks)), 2.0, 0.0
    for t, shock in enumerate(shocks):
        mean = ma * residual + sum(phi * returns[t - lag] for lag, phi in (ar or {}).items())
        residual = np.sqrt(variance) * shock
        returns[t] = mean + residual
        variance = omega + (alpha + gamma * (residual < 0)) * residual**2 + beta * variance
    return returns


def price_rows(ticker, closes, end="2020-06-30"):
    dates = pd.bdate_range(end=end, periods=len(closes))
    return pd.DataFrame({"date": dates, "ticker": ticker, "close": np.asarray(closes, float)})


def share_rows(*rows):
    frame = pd.DataFrame(rows, columns=["date", "ticker", "bank", "shares"])
    return frame.assign(date=pd.to_datetime(frame["date"]))


def action_rows(*rows):
    frame = pd.DataFrame(rows, columns=["date", "ticker", "factor"])
    return frame.assign(date=pd.to_datetime(frame["date"]))


@cache
def market_prices():
    """COLCAP, AAA and BBB to September 2020. Callers leave the frame unchanged."""
    market, first = dcc_shocks(900)
    second = 0.5 * market + np.sqrt(0.75) * np.random.default_rng(2).standard_normal(900)
    frames = [
        price_rows(ticker, 1000 * np.exp(np.cumsum(gjr_returns(z)) / 100), "2020-09-30")
        for ticker, z in {"COLCAP": market, "AAA": first, "BBB": second}.items()
    ]
    return pd.concat(frames, ignore_index=True)


def known_pair(z, xi, rho=0.6, volatilities=(1.5, 2.0), means=(0.0, 0.0)):
    """A pair whose moments are given, with nothing estimated."""
    days = len(z)
    margins = [
        Margin(
            returns=mean + volatility * shocks,
            constant=mean,
            ar=np.empty(0),
            ma=0.0,
            garch=np.array([volatility**2, 0, 0, 0]),
            residuals=volatility * shocks,
            volatilities=np.full(days, volatility),
            next_variance=volatility**2,
            log_likelihood=0.0,
            estimates={},
        )
        for shocks, volatility, mean in zip(
            (z, rho * z + np.sqrt(1 - rho**2) * xi), volatilities, means, strict=True
        )
    ]
    q = np.array([4.0, 1.0, 2 * rho])
    dcc = Dcc(0.0, 0.0, q, q, np.full(days, rho), 0.0, {})
    return FittedPair(pd.date_range("1700-01-01", periods=days), *margins, dcc)
