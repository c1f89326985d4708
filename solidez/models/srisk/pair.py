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
        """Separate the bank's own shocks from the market's (Sánchez-Quinto, 2021, annex 1).

        Returns
        -------
        z : ndarray, shape (days,)
            The market's standardised residuals, on `dates`.
        xi : ndarray, shape (days,)
            The bank's own innovations, (z_bank - rho z) / sqrt(1 - rho^2).
        """
        days, rho = len(self.dates), self.dcc.correlations
        market, bank = self.market.standardised[-days:], self.bank.standardised[-days:]
        return market, (bank - rho * market) / np.sqrt(1 - rho**2)


class IndexMargins:
    """A cache that fits the index once for all the banks that traded on the same days."""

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
    """Fit each margin, then the correlation of their standardised residuals.

    Parameters
    ----------
    returns : PairedReturns
        The daily returns of the index and the share.
    settings : SriskSettings
        Gives each ticker's margin.
    index : IndexMargins, optional
        A cache of the index's fits, to share between banks.

    Returns
    -------
    FittedPair
        The fitted model.

    Raises
    ------
    NoResult
        If `fit_margin` or `fit_dcc` fails. The note names the series.
    """
    market = (index or IndexMargins(settings)).of(returns.market)
    bank = _margin(returns.ticker, returns.bank, settings)
    days = min(len(market.residuals), len(bank.residuals))
    with _naming_in_failures(f"Correlation of {returns.ticker} with {settings.market}"):
        dcc = fit_dcc(market.standardised[-days:], bank.standardised[-days:])
    return FittedPair(returns.dates[-days:], market, bank, dcc)


def _margin(ticker: str, returns: np.ndarray, settings: SriskSettings) -> Margin:
    with _naming_in_failures(ticker):
        return fit_margin(returns, settings.margin_of(ticker), settings.max_persistence)


@contextmanager
def _naming_in_failures(subject: str) -> Iterator[None]:
    try:
        yield
    except NoResult as failure:
        raise NoResult(failure.status, f"{subject}: {failure.note}.") from None
