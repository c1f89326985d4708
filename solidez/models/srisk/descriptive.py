"""Descriptive statistics of daily log returns (Sánchez-Quinto, 2021, table 1)."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from solidez.models.residual_tests import shape
from solidez.models.srisk.returns import PERCENT, PairedReturns
from solidez.tables.srisk import AUTOCORRELATION_LAGS
from solidez.tables.status import NoResult, Status

Row = dict[str, object]


def return_statistics(returns: PairedReturns, market: str) -> Iterator[Row]:
    """Describe the returns of the index and the share, on the days when both traded.

    Parameters
    ----------
    returns : PairedReturns
        One bank's returns.
    market : str
        The index's ticker.

    Yields
    ------
    dict
        The index's row of `return_statistics`, then the share's. Log returns are fractions here,
        and are not multiplied by 100.
    """
    for series, ticker, values in (
        ("market", market, returns.market / PERCENT),
        ("bank", returns.ticker, returns.bank / PERCENT),
    ):
        row: Row = {"series": series, "ticker": ticker}
        if np.ptp(values) == 0:
            yield row | NoResult(Status.CONSTANT_SERIES, "The returns do not vary.").columns
            continue
        skewness, kurtosis = shape(values)
        low, high = np.quantile(values, [0.05, 0.95])
        yield row | {
            "first_date": returns.dates[0],
            "last_date": returns.dates[-1],
            "returns": len(values),
            "price_changes": np.count_nonzero(values),
            "mean": values.mean(),
            "std_deviation": values.std(ddof=1),
            "skewness": skewness,
            "kurtosis": kurtosis,
            "percentile_5": low,
            "percentile_95": high,
            **_autocorrelations("autocorrelation", values),
            **_autocorrelations("squares_autocorrelation", values**2),
        }


def return_correlations(banks: Mapping[str, PairedReturns], market: str) -> Iterator[Row]:
    """Correlate each share with the index, and with each other share.

    Parameters
    ----------
    banks : mapping of str to PairedReturns
        The returns, by bank.
    market : str
        The index's ticker.

    Yields
    ------
    dict
        A row of `return_correlations`. Returns run between the days on which both series traded.
    """
    for returns in banks.values():
        yield _correlation(returns.ticker, market, returns.bank, returns.market)
    for one, other in combinations(banks.values(), 2):
        _, here, there = np.intersect1d(
            one.dates.to_numpy(), other.dates.to_numpy(), assume_unique=True, return_indices=True
        )
        moves = np.diff(one.bank.cumsum()[here]), np.diff(other.bank.cumsum()[there])
        yield _correlation(one.ticker, other.ticker, *moves)


def _autocorrelations(name: str, values: np.ndarray) -> dict[str, float]:
    gaps = values - values.mean()
    total = gaps @ gaps or np.nan
    return {f"{name}_{lag}": gaps[lag:] @ gaps[:-lag] / total for lag in AUTOCORRELATION_LAGS}


def _correlation(ticker: str, other: str, x: np.ndarray, y: np.ndarray) -> Row:
    row: Row = {"ticker": ticker, "other_ticker": other, "returns": len(x)}
    if len(x) < 3:
        return row | NoResult(Status.TOO_LITTLE_HISTORY, "Too few days in common.").columns
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        return row | NoResult(Status.CONSTANT_SERIES, "One of the two does not vary.").columns
    return row | {"correlation": np.corrcoef(x, y)[0, 1]}
