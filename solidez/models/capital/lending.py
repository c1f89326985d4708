"""Each lender's loans and their growth, from the loan book or from balance sheets."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system
from solidez.models.capital.rows import amounts

KEY = ["month", "bank"]
AMOUNTS = ["gross", "past_due", "risky"]
WHOLE_BOOK = 0.95
"""A loan book or a set of records is partial if it has under this share of a lender's loans."""
MOST_OF_THE_SYSTEM = 0.8
"""The system is not summed over entities that hold less than this share of its assets."""
# If lenders that report in only one of two months hold this share of loans, mergers cannot be the
# only cause, so the two sums are not comparable.
_MAX_UNMATCHED = 0.2
# The most that lenders who start or stop reporting may add to growth, or take from it.
_MAX_BREAK = 0.01


def in_system(banks: pd.Series) -> pd.Series:
    """Which of the ids the system's total includes."""
    codes, ids = pd.factorize(banks, use_na_sentinel=False)
    counted = np.array([counts_in_system(bank) for bank in ids.tolist()], bool)
    return pd.Series(counted[codes], banks.index, name=banks.name)


def loan_totals(loan_book: pd.DataFrame, sheets: pd.DataFrame) -> pd.DataFrame:
    """Total each lender's loans, from the loan book or else from its balance sheet.

    Parameters
    ----------
    loan_book : DataFrame
        Columns `month`, `bank`, `gross`, `past_due` and `risky`, with a row for each modality.
    sheets : DataFrame
        Columns `month`, `bank`, `gross_loans`, `past_due_loans` and `risky_loans`. They are used
        where the book is absent, or has under `WHOLE_BOOK` of their gross loans.

    Returns
    -------
    DataFrame
        `gross`, `past_due` and `risky` in pesos, and their `source`, indexed by month and bank.
    """
    (month, months), (bank, banks) = (
        pd.factorize(pd.concat([loan_book[name], sheets[name]]).infer_objects(), sort=True)
        for name in KEY
    )
    # Each month and bank has one place in the arrays below, in the order of the result.
    in_book, in_sheets = np.split(month * len(banks) + bank, [len(loan_book)])
    book, stated = np.full((2, len(months) * len(banks), len(AMOUNTS)), np.nan)
    sums = pd.DataFrame(amounts(loan_book, *AMOUNTS).T).groupby(in_book).sum(skipna=False)
    book[sums.index] = sums.to_numpy()
    stated[in_sheets] = amounts(sheets, *(f"{name}_loans" for name in AMOUNTS)).T
    partial = book[:, 0] < WHOLE_BOOK * stated[:, 0]
    from_book = np.isin(np.arange(len(book)), in_book) & ~partial
    kept = np.flatnonzero(from_book | ~np.isnan(stated[:, 0]))
    totals = dict(zip(AMOUNTS, np.where(from_book, book.T, stated.T)[:, kept], strict=True))
    source = pd.array(["balance_sheets", "loan_book"], "str").take(from_book[kept].astype(int))
    index = pd.MultiIndex([months, banks], np.divmod(kept, len(banks)), names=KEY)
    return pd.DataFrame(totals | {"source": source}, index)


def year_before(rows: pd.DataFrame) -> pd.DataFrame:
    """For a frame indexed by month, the rows of twelve months earlier."""
    months = pd.DatetimeIndex(rows.index).to_numpy()
    earlier = (months.astype("datetime64[M]") - np.timedelta64(1, "Y")).astype(months.dtype)
    return rows.reindex(earlier).set_axis(rows.index)


def loan_growth(totals: pd.DataFrame) -> pd.DataFrame:
    """Compute the nominal growth of gross loans over twelve months.

    Parameters
    ----------
    totals : DataFrame
        The result of `loan_totals`.

    Returns
    -------
    DataFrame
        Fractions, with a row for each month and a column for each lender and for `system`. The
        system compares two given totals, or else two sums of lenders, and never one with the other.
        The growth of a sum is NaN if lenders that start or stop reporting would distort it.
    """
    gross = pd.DataFrame(totals["gross"].unstack("bank"))
    before = year_before(gross)
    growth = gross / before.where(before > 0) - 1
    summed = _summed_growth(gross[[bank for bank in gross.columns if counts_in_system(bank)]])
    summed = summed.reindex(growth.index)
    growth[SYSTEM] = growth[SYSTEM].fillna(summed) if SYSTEM in growth else summed
    return growth.astype(float)


def _summed_growth(gross: pd.DataFrame) -> pd.Series:
    """The yearly growth of the lenders' sum, or NaN where a change in reporting distorts it."""
    now = gross[gross.sum(axis=1) > 0]
    then = year_before(now)
    total_now, total_then = now.sum(axis=1), then.sum(axis=1)
    level = _breaks(now).cumsum().to_frame()
    comparable = (
        (now.where(then.isna()).sum(axis=1) < _MAX_UNMATCHED * total_now)
        & (then.where(now.isna()).sum(axis=1) < _MAX_UNMATCHED * total_then)
        & ((level - year_before(level)).iloc[:, 0].abs() < _MAX_BREAK)
    )
    # Two sums of the same lenders are comparable, whatever happened between them.
    comparable |= (now.isna() == then.isna()).all(axis=1)
    return total_now / total_then.where(comparable) - 1


def _breaks(gross: pd.DataFrame) -> pd.Series:
    """The monthly change in the log of the sum that is due to lenders entering or leaving.

    In a merger, the sum changes less than the loans of the remaining lenders, and the result is 0.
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
