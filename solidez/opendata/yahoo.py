"""The listed banks' closes, from Yahoo through yfinance, which is the extra `solidez[prices]`."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd

from solidez.models.srisk.listed import YAHOO
from solidez.opendata.feeds import Feed
from solidez.opendata.publisher import Publisher
from solidez.opendata.transport import (
    FetchError,
    Limited,
    NoAnswer,
    Setback,
    Transport,
    Unavailable,
)
from solidez.tables.sources import PRICES

PUBLISHER = Publisher("yahoo_prices", "The listed banks' closes, from Yahoo.", group="prices")
_BOGOTA = timezone(timedelta(hours=-5))
# Early enough for the 500 returns that LRMES needs in 2015.
_START = "2012-01-01"
# Cibest's symbols hold Bancolombia's history too. Davivienda Group is another company, so any
# earlier closes under its symbol must not replace the bank's.
_FIRST_DAYS = {
    "BOGOTA": _START,
    "CIBEST": _START,
    "PFCIBEST": _START,
    "PFDAVVNDA": _START,
    "PFDAVIGRP": "2025-11-01",
}
# Under the old tickers, these closes meet those in the user's files, and are compared with them.
_SAVED_AS = {"CIBEST": "BCOLOMBIA", "PFCIBEST": "PFBCOLOM"}
_SPIKE, _BACK_WITHIN = np.log(1.3), np.log(1.1)


def _download(transport: Transport, symbol: str) -> pd.Series:
    first = _FIRST_DAYS[symbol.removesuffix(YAHOO)]
    days = transport.retried(lambda: _history(transport, symbol, first))
    # Yahoo stamps Bogotá's days at midnight in New York. In summer, converting them loses a day.
    days = days.tz_localize(None)
    # Yahoo divides the closes before a split, but the market value needs them as they were paid.
    later_splits = days["Stock Splits"].replace(0, 1)[::-1].cumprod().shift(fill_value=1)[::-1]
    # With no volume, a close is a holiday's, a frozen one or a wrong one.
    traded = days["Volume"] > 0
    ended = days.index < pd.Timestamp(datetime.now(_BOGOTA).date())
    closes = (days["Close"] * later_splits)[traded & ended & (days.index >= first)].dropna()
    if closes.empty:
        raise FetchError(f"Yahoo has no day on which {symbol} traded. Run the command again later.")
    if (closes <= 0).any():
        raise FetchError(f"Yahoo gives {symbol} no positive close on {closes.idxmin():%Y-%m-%d}.")
    return closes[~_spikes(closes)].round(2)


def _spikes(closes: pd.Series) -> pd.Series:
    """True for a close far from both its neighbours, which agree. One would spoil every fit."""
    logs = np.log(closes)
    before, after = logs.diff(), logs.diff(-1)
    return (
        (before.abs() > _SPIKE) & (after.abs() > _SPIKE) & ((before - after).abs() < _BACK_WITHIN)
    )


def _history(transport: Transport, symbol: str, first: str) -> pd.DataFrame:
    """Ask once for the daily rows, and check whose they are."""
    try:
        import yfinance
        from curl_cffi.requests import exceptions as network
    except ImportError:
        raise Unavailable(
            "Share prices need yfinance. In Solidez's folder, run: "
            'pip install -c constraints.txt ".[prices]". Yahoo allows personal use only.'
        ) from None
    # By default yfinance logs an error and returns an empty frame.
    yfinance.config.debug.hide_exceptions = False
    # It would keep a cookie in the user's home. Given a file, not a folder, it keeps nothing.
    yfinance.set_tz_cache_location(__file__)
    # It also remembers some answers, even a broken one, which a retry would get again.
    yfinance.data.YfData.cache_get.cache_clear()
    share, seconds = yfinance.Ticker(symbol), transport.settings.read_timeout_seconds
    try:
        days = share.history(start=first, auto_adjust=False, actions=True, timeout=seconds)
        found = share.history_metadata["symbol"], share.history_metadata["currency"]
    except yfinance.exceptions.YFRateLimitError:
        raise Setback("Yahoo is limiting requests", final=Limited) from None
    except yfinance.exceptions.YFTickerMissingError as error:
        raise FetchError(
            f"Yahoo has no prices of {symbol}: {transport.quoted(error.rationale)}. "
            "If the symbol changed, put a file of its prices in the inbox."
        ) from None
    except (network.ConnectionError, network.ProxyError) as error:
        cause = f"Cannot reach Yahoo: {transport.quoted(str(error))}"
        raise Setback(cause, "Check the network and HTTPS_PROXY", Unavailable) from None
    except network.Timeout:
        raise Setback(f"Yahoo gave no answer in {seconds:g} s", final=NoAnswer) from None
    except Exception as error:
        # yfinance does not check an answer's shape, so a broken one can raise anything.
        cause = (
            f"Yahoo's answer is not whole, or has another shape: {transport.quoted(repr(error))}"
        )
        raise Setback(cause) from None
    transport.answered = True
    if found != (symbol, "COP"):
        given = transport.quoted("{} in {}".format(*found))
        raise FetchError(f"Yahoo answered with {given}, not with {symbol} in COP.")
    if days.empty:
        raise Setback(f"Yahoo's answer has no prices of {symbol}")
    return days


FEEDS = tuple(
    Feed(_SAVED_AS.get(ticker, ticker), ticker + YAHOO, PUBLISHER, _download, PRICES)
    for ticker in _FIRST_DAYS
)
