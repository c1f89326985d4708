"""The readers. A new format is one module, and one line here."""

from collections.abc import Callable

from solidez.core.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.bvc import read_bvc_index, read_bvc_shares
from solidez.sources.readers.investing import read_investing
from solidez.sources.readers.muric import muric_near_miss
from solidez.sources.readers.plain import near_miss, read_confidential, read_plain
from solidez.sources.readers.series import read_daily_macro, read_series
from solidez.sources.readers.series_listing import unnamed_series
from solidez.sources.readers.sfc_account_table import read_sfc_account_table
from solidez.sources.readers.sfc_accounts import read_sfc_accounts
from solidez.sources.readers.sfc_indicators import read_sfc_indicators
from solidez.sources.readers.sfc_loans_by_entity import read_sfc_loans_by_entity
from solidez.sources.readers.sfc_loans_by_product import read_sfc_loans_by_product
from solidez.sources.readers.sfc_near_miss import sfc_near_miss
from solidez.sources.readers.sfc_solvency import read_sfc_solvency
from solidez.sources.readers.ticker_columns import (
    not_closes,
    read_banrep_colcap,
    read_ticker_columns,
)
from solidez.sources.readers.yahoo import read_yahoo, read_yfinance
from solidez.sources.request import ReadRequest

Reader = Callable[[Sheet, ReadRequest], list[Extract]]
"""Gives nothing if the sheet's `head` is not in its format. If it is, reads it or raises."""

# The first to recognise a sheet reads it, so the plain layouts, which are the loosest, come last.
# Loan and payment records come first, so that no reader of public data takes or quotes them.
READERS: tuple[Reader, ...] = (
    read_confidential,
    read_series,
    read_sfc_indicators,
    read_sfc_accounts,
    read_sfc_account_table,
    read_sfc_loans_by_entity,
    read_sfc_loans_by_product,
    read_sfc_solvency,
    read_investing,
    read_bvc_shares,
    read_bvc_index,
    read_yfinance,
    read_yahoo,
    read_banrep_colcap,
    read_ticker_columns,
    read_daily_macro,
    read_plain,
)

# Why no reader took a sheet. The first that has an answer gives it.
NEAR_MISSES: tuple[Callable[[Sheet, ReadRequest], InputError | None], ...] = (
    sfc_near_miss,
    not_closes,
    near_miss,
    muric_near_miss,
    unnamed_series,
)
