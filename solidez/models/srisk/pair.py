"""The GJR-GARCH-DCC model of the market and one bank."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Lock

import numpy as np
import pandas as pd

from solidez.models.srisk.dcc import Dcc, fit_dcc
from solidez.models.srisk.margin import Margin, fit_margin
from solidez.models.srisk.returns import PairedReturns
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult


@dataclass(frozen=True)
class FittedPair:
    """Two margins and their correlation. The margins may start earlier than `dates`."""

    dates: pd.DatetimeIndex
    """The days that have a correlation. All of the fit's series end on the last of them."""
    market: Margin
    bank: Margin
    dcc: Dcc

    def innovations(self) -> tuple[np.ndarray, np.ndarray]:
        """The market's z, and the bank's own xi = (z_bank - rho z) / sqrt(1 - rho^2)."""
        days, rho = len(self.dates), self.dcc.correlations
        market, bank = self.market.standardised[-days:], self.bank.standardised[-days:]
        return market, (bank - rho * market) / np.sqrt(1 - rho**2)


class IndexMargins:
    """Fits the index once for all the banks that traded on the same days."""

    def __init__(self, settings: SriskSettings) -> None:
        self._settings, self._lock = settings, Lock()
        self._fitted: dict[bytes, Margin] = {}

    def of(self, returns: np.ndarray) -> Margin:
        """The index's margin on these returns."""
        key = returns.tobytes()
        with self._lock:
            if key not in self._fitted:
                self._fitted[key] = _margin(self._settings.market, returns, self._settings)
            return self._fitted[key]


def fit_pair(
    returns: PairedReturns, settings: SriskSettings, index: IndexMargins | None = None
) -> FittedPair:
    """Fit each margin, then the correlation of their standardised residuals."""
    market = (index or IndexMargins(settings)).of(returns.market)
    bank = _margin(returns.ticker, returns.bank, settings)
    days = min(len(market.residuals), len(bank.residuals))
    with _blaming(f"Correlation of {returns.ticker} with {settings.market}"):
        dcc = fit_dcc(market.standardised[-days:], bank.standardised[-days:])
    return FittedPair(returns.dates[-days:], market, bank, dcc)


def _margin(ticker: str, returns: np.ndarray, settings: SriskSettings) -> Margin:
    with _blaming(ticker):
        return fit_margin(returns, settings.margin_of(ticker), settings.max_persistence)


@contextmanager
def _blaming(subject: str) -> Iterator[None]:
    try:
        yield
    except NoResult as failure:
        raise NoResult(failure.status, f"{subject}: {failure.note}.") from None
