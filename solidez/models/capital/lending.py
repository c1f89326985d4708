"""Each lender's loans and their growth, from the loan book or from balance sheets."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system

KEY = ["month", "bank"]
AMOUNTS = ["gross", "past_due", "risky"]
WHOLE_BOOK = 0.95
"""Below this share of a lender's loans, a book or a set of records is only a part of them."""
MOST_OF_THE_SYSTEM = 0.8
"""The system is not summed over entities that hold less than this share of its assets."""
# Past this share of loans, lenders that report in only one of two months are not just mergers.
_MAX_UNMATCHED = 0.2
# The most that lenders who start or stop reporting may add to growth, or take from it.
_MAX_BREAK = 0.01


def in_system(banks: pd.Series) -> pd.Series:
    """Which of the ids the system's total includes."""
    return banks.isin([bank for bank in banks.unique() if counts_in_system(bank)])


def loan_totals(loan_book: pd.DataFrame, sheets: pd.DataFrame) -> pd.DataFrame:
    """Gross, past-due and risky loans, and their `source`, indexed by month and bank."""
    book = loan_book.groupby(KEY)[AMOUNTS].sum(skipna=False).assign(source="loan_book")
    stated = sheets.set_index(KEY)[[f"{name}_loans" for name in AMOUNTS]].set_axis(AMOUNTS, axis=1)
    stated = stated.dropna(subset="gross").assign(source="balance_sheets")
    partial = book["gross"] < WHOLE_BOOK * stated["gross"].reindex(book.index)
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
    summed = _summed_growth(gross[[bank for bank in gross.columns if counts_in_system(bank)]])
    summed = summed.reindex(growth.index)
    growth[SYSTEM] = growth[SYSTEM].fillna(summed) if SYSTEM in growth else summed
    return growth.astype(float)


def _summed_growth(gross: pd.DataFrame) -> pd.Series:
    """The yearly growth of the lenders' sum, where it is not a change in who reports."""
    now = gross[gross.sum(axis=1) > 0]
    then = year_before(now)
    total_now, total_then = now.sum(axis=1), then.sum(axis=1)
    level = _breaks(now).cumsum().to_frame()
    comparable = (
        (now.where(then.isna()).sum(axis=1) < _MAX_UNMATCHED * total_now)
        & (then.where(now.isna()).sum(axis=1) < _MAX_UNMATCHED * total_then)
        & ((level - year_before(level)).iloc[:, 0].abs() < _MAX_BREAK)
    )
    # The same lenders at both ends compare, whatever happened in between.
    comparable |= (now.isna() == then.isna()).all(axis=1)
    return total_now / total_then.where(comparable) - 1


def _breaks(gross: pd.DataFrame) -> pd.Series:
    """Each step in the log of the lenders' sum that comes of one starting or ceasing to report.

    In a merger the sum stays steadier than the lenders that remain. In a break it is the reverse.
    """
    before = gross.shift()
    whole = _log_growth(gross, before)
    remaining = _log_growth(gross.where(before.notna()), before.where(gross.notna()))
    return (whole - remaining).where(remaining.abs() < whole.abs(), 0)


def _log_growth(now: pd.DataFrame, before: pd.DataFrame) -> pd.Series:
    ratio = now.sum(axis=1) / before.sum(axis=1)
    return pd.Series(np.log(ratio.where(ratio > 0)))


def macro_growth(macro: pd.DataFrame, series: str) -> pd.Series:
    """A macro series' yearly growth, by month."""
    levels = macro.loc[(macro["series"] == series) & (macro["value"] > 0), ["month", "value"]]
    levels = levels.set_index("month")
    return (levels / year_before(levels) - 1)["value"]
