"""The synthetic stock market: an index and four listed banks, daily from 2018.

Shocks e to log prices have Student t innovations z, the variances of Glosten, Jagannathan and
Runkle (1993) and the correlations of Engle (2002):

    h[t+1] = omega + (alpha + gamma 1{e[t] < 0}) e[t]^2 + beta h[t]
    Q[t+1] = (1 - a - b) R + a z[t] z[t]' + b Q[t]

Each day a price also closes a small part of its gap to a fair value. That keeps market values
in proportion to the balance sheets over seven years, and hardly shows in daily returns.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from solidez.demo.accounts import balance_sheets
from solidez.demo.paths import demo_stream, noise, through
from solidez.demo.system import CRASH, FIRST_MARKET_MONTH, VALUATION, business_days

INDEX = "COLCAP"
ALPHA, GAMMA, BETA = 0.03, 0.10, 0.87
DCC_A, DCC_B = 0.03, 0.94
_DEGREES_OF_FREEDOM = 7
_INDEX_VOLATILITY = 0.019
_INDEX_LEVEL = 1500.0
_DAILY_PULL = 0.02
_CRASH_SPILLOVER = 0.5


@dataclass(frozen=True)
class ListedBank:
    """A bank's ordinary shares."""

    ticker: str
    bank: str
    shares: int
    price_to_book: float
    """In calm times, for the ordinary shares alone."""
    volatility: float
    """Daily, in the long run."""
    correlation: float
    """With the index, in the long run."""


LISTINGS = (
    ListedBank("CONDOR", "demo01", 600_000_000, 1.55, 0.020, 0.75),
    ListedBank("CEIBA", "demo02", 450_000_000, 2.15, 0.021, 0.65),
    ListedBank("PARAMOS", "demo03", 330_000_000, 1.75, 0.016, 0.45),
    ListedBank("FARO", "demo05", 70_000_000, 2.05, 0.022, 0.55),
)

PREFERRED = "PFCONDOR"
"""The first listing's second class, which starts trading later and at a discount."""
_PREFERRED_SHARES = 250_000_000
_PREFERRED_FROM = pd.Timestamp("2019-02-01")
_PREFERRED_DISCOUNT = 0.1

SPLIT = LISTINGS[3]
SPLIT_DAY = pd.Timestamp("2022-06-15")
SPLIT_RATIO = 4


def prices() -> pd.DataFrame:
    """Rows of `prices`, as quoted: closes before the split are not adjusted."""
    closes = _closes().copy()
    discount = _PREFERRED_DISCOUNT + noise(0.02, 0.97, PREFERRED, dates=closes.index)
    closes[PREFERRED] = (closes[LISTINGS[0].ticker] * (1 - discount))[_PREFERRED_FROM:]
    closes.loc[SPLIT_DAY:, SPLIT.ticker] /= SPLIT_RATIO
    quoted = closes.round({ticker: 2 if ticker == INDEX else 0 for ticker in closes})
    rows = quoted.melt(var_name="ticker", value_name="close", ignore_index=False).dropna()
    return rows.reset_index().sort_values(["date", "ticker"], ignore_index=True)


def shares() -> pd.DataFrame:
    """Rows of `shares`."""
    rows = [(FIRST_MARKET_MONTH, each.ticker, each.bank, each.shares) for each in LISTINGS]
    rows.append((_PREFERRED_FROM, PREFERRED, LISTINGS[0].bank, _PREFERRED_SHARES))
    rows.append((SPLIT_DAY, SPLIT.ticker, SPLIT.bank, SPLIT.shares * SPLIT_RATIO))
    return pd.DataFrame(rows, columns=["date", "ticker", "bank", "shares"])


def corporate_actions() -> pd.DataFrame:
    """Rows of `corporate_actions`."""
    return pd.DataFrame({"date": [SPLIT_DAY], "ticker": SPLIT.ticker, "factor": 1 / SPLIT_RATIO})


@cache
def _closes() -> pd.DataFrame:
    """Split-adjusted closes by day, the index first."""
    fair = np.log(_fair_values(business_days(FIRST_MARKET_MONTH)))
    crash = pd.Series(list(CRASH.values()), pd.DatetimeIndex(list(CRASH))).reindex(fair.index)
    log_prices = _simulate(fair.to_numpy(), crash.to_numpy())
    return pd.DataFrame(np.exp(log_prices), fair.index, fair.columns)


def _fair_values(days: pd.DatetimeIndex) -> pd.DataFrame:
    equity = balance_sheets().pivot(index="month", columns="bank", values="equity")
    book = equity.reindex(days, method="ffill")
    valuation = through(VALUATION, days)
    # Banks are leveraged, so the index's valuation swings less than theirs.
    values = {INDEX: _INDEX_LEVEL * valuation**0.7}
    for each in LISTINGS:
        values[each.ticker] = valuation * each.price_to_book * book[each.bank] / each.shares
    return pd.DataFrame(values)


def _simulate(fair: np.ndarray, crash: np.ndarray) -> np.ndarray:
    """Log prices, days by assets. Where `crash` is a number it is the index's shock that day."""
    long_run = np.array([_INDEX_VOLATILITY, *(each.volatility for each in LISTINGS)]) ** 2
    omega = long_run * (1 - ALPHA - GAMMA / 2 - BETA)
    loadings = np.array([1.0, *(each.correlation for each in LISTINGS)])
    correlation = np.outer(loadings, loadings)
    np.fill_diagonal(correlation, 1.0)
    draws = demo_stream("returns").standard_t(_DEGREES_OF_FREEDOM, fair.shape)
    draws *= np.sqrt(1 - 2 / _DEGREES_OF_FREEDOM)

    log_prices = fair.copy()
    variance, q = long_run, correlation
    for t in range(1, len(fair)):
        volatility, scale = np.sqrt(variance), np.sqrt(np.diag(q))
        if not np.isnan(crash[t]):
            draws[t, 0] = crash[t] / volatility[0]
            # It is a banking crisis: banks fall further than their usual correlation implies.
            draws[t, 1:] += _CRASH_SPILLOVER * draws[t, 0]
        z = np.linalg.cholesky(q / np.outer(scale, scale)) @ draws[t]
        shock = volatility * z
        log_prices[t] = log_prices[t - 1] + _DAILY_PULL * (fair[t] - log_prices[t - 1]) + shock
        variance = omega + (ALPHA + GAMMA * (shock < 0)) * shock**2 + BETA * variance
        q = (1 - DCC_A - DCC_B) * correlation + DCC_A * np.outer(z, z) + DCC_B * q
    return log_prices
