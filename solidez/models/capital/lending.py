"""Each lender's loans and their growth, from the loan book or from balance sheets."""

import pandas as pd

from solidez.entities import SYSTEM, counts_in_system

KEY = ["month", "bank"]
AMOUNTS = ["gross", "past_due", "risky"]
# A book this far short of the balance sheet's loans lacks a modality.
_WHOLE_BOOK = 0.95
# Past this share of loans, lenders that report in only one of two months are not just mergers.
_MAX_UNMATCHED = 0.2


def in_system(banks: pd.Series) -> pd.Series:
    """Which of the ids the system's total includes."""
    return banks.isin([bank for bank in banks.unique() if counts_in_system(bank)])


def loan_totals(loan_book: pd.DataFrame, sheets: pd.DataFrame) -> pd.DataFrame:
    """Gross, past-due and risky loans, and their `source`, indexed by month and bank."""
    book = loan_book.groupby(KEY)[AMOUNTS].sum(skipna=False).assign(source="loan_book")
    stated = sheets.set_index(KEY)[[f"{name}_loans" for name in AMOUNTS]].set_axis(AMOUNTS, axis=1)
    stated = stated.dropna(subset="gross").assign(source="balance_sheets")
    partial = book["gross"] < _WHOLE_BOOK * stated["gross"].reindex(book.index)
    totals = pd.concat([book[~partial], stated])
    return totals[~totals.index.duplicated()].sort_index()


def year_before(rows: pd.DataFrame) -> pd.DataFrame:
    """For a frame indexed by month, the rows of twelve months earlier."""
    earlier = pd.DatetimeIndex(rows.index) - pd.DateOffset(years=1)
    return rows.reindex(earlier).set_axis(rows.index)


def loan_growth(totals: pd.DataFrame) -> pd.DataFrame:
    """Nominal yearly growth of gross loans, a row a month and a column a lender.

    The system's compares like with like: its given totals, or else the lenders' sums.
    """
    gross = pd.DataFrame(totals["gross"].unstack("bank"))
    before = year_before(gross)
    growth = gross / before.where(before > 0) - 1
    members = [bank for bank in gross.columns if counts_in_system(bank)]
    now, then = gross[members], before[members]
    total_now, total_then = now.sum(axis=1), then.sum(axis=1)
    comparable = (now.where(then.isna()).sum(axis=1) < _MAX_UNMATCHED * total_now) & (
        then.where(now.isna()).sum(axis=1) < _MAX_UNMATCHED * total_then
    )
    summed = total_now / total_then.where(comparable) - 1
    growth[SYSTEM] = growth[SYSTEM].fillna(summed) if SYSTEM in growth else summed
    return growth.astype(float)


def macro_growth(macro: pd.DataFrame, series: str) -> pd.Series:
    """A macro series' yearly growth, by month."""
    levels = macro.loc[(macro["series"] == series) & (macro["value"] > 0), ["month", "value"]]
    levels = levels.set_index("month")
    return (levels / year_before(levels) - 1)["value"]
