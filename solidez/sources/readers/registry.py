"""The list of readers, in the order in which they are tried.

To add a format, write a module with a `Reader` function and add the function to `READERS`. Most
readers take these steps:

1. `layout.headings.find_heading` looks for the format's headings.
2. `Sheet.body` gives the cells under them.
3. `layout.records.decide_notation` and `typed_rows` convert the cells.
4. The reader returns the rows in an `Extract`.
"""

from collections.abc import Callable

from solidez.core.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.json_sheet import json_near_miss
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.banrep_colcap import read_banrep_colcap
from solidez.sources.readers.bvc import read_bvc_index, read_bvc_shares
from solidez.sources.readers.field_columns import read_field_columns, unread_fields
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
from solidez.sources.readers.ticker_columns import not_closes, read_ticker_columns
from solidez.sources.readers.yahoo import read_yahoo, read_yfinance
from solidez.sources.request import ReadRequest

Reader = Callable[[Sheet, ReadRequest], list[Extract]]
"""A function that reads one format.

It returns an empty list if the sheet's `head` is not in its format, and the next reader is then
tried. Otherwise it returns its extracts, or raises `InputError` to refuse the whole file.
"""

# The first reader that recognises a sheet reads it, so the general layouts come last.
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
    read_field_columns,
)

# These explain why no reader recognised a sheet. The user sees the first explanation.
NEAR_MISSES: tuple[Callable[[Sheet, ReadRequest], InputError | None], ...] = (
    sfc_near_miss,
    not_closes,
    unread_fields,
    near_miss,
    muric_near_miss,
    unnamed_series,
    json_near_miss,
)
