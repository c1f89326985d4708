"""The ex-post intermediation margin, from income accounts that accumulate through the year."""

import numpy as np
import pandas as pd

from solidez.models.capital.rows import filled


def months_accumulated(sheets: pd.DataFrame) -> pd.Series:
    """Find how many months each row's income covers, allowing for a closing in June.

    Parameters
    ----------
    sheets : DataFrame
        Columns `month`, `bank` and `interest_income` (pesos, accumulated since the last closing).

    Returns
    -------
    Series
        Months from 1 to 12, on the index of `sheets`. It is NaN if the row has no positive income,
        or if it is after June and its year has no figure from January to June.

    Notes
    -----
    The first figure after June is divided by the months since January, and by the months since
    July. The bank closed its books in June if the second result is nearer, in proportion, to its
    monthly income in the first half.
    """
    income = sheets["interest_income"].to_numpy(float)
    year, elapsed = np.divmod(sheets["month"].to_numpy("datetime64[M]").astype(int), 12)
    banks, ids = pd.factorize(sheets["bank"])
    bank_year, distinct = pd.factorize(year * len(ids) + banks)
    number = elapsed + 1
    by_month = np.full((13, len(distinct)), np.nan)
    by_month[number, bank_year] = np.where(income > 0, income, np.nan)
    pace = reach = np.full(len(distinct), np.nan)
    for month in range(1, 7):
        pace = filled(by_month[month] / month, pace)
    for month in range(7, 13):
        # The geometric mean of the two lengths lies halfway between them in proportion.
        reach = filled(reach, by_month[month] / pace / np.sqrt(month * (month - 6)))
    closed = np.select([reach < 1, reach >= 1], [6, 0], np.nan)
    months = np.where(number > 6, number - closed[bank_year], number)
    return pd.Series(np.where(income > 0, months, np.nan), sheets.index)


def intermediation_margin(sheets: pd.DataFrame) -> pd.Series:
    """Compute the yearly rate earned on loans less the yearly rate paid on liabilities.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`, with the earlier months of each year for `months_accumulated`.

    Returns
    -------
    Series
        A yearly rate as a fraction, on the index of `sheets`. It is NaN if an input is absent.

    Notes
    -----
    Income and expense include indexation. The denominators default to loans that are not past due,
    and to total liabilities::

        margin = (income / performing_loans - expense / interest_bearing_liabilities) 12 / months
    """
    earned = sheets["interest_income"] + sheets["indexation_income"].fillna(0)
    paid = sheets["interest_expense"] + sheets["indexation_expense"].fillna(0)
    loans = sheets["performing_loans"].fillna(sheets["gross_loans"] - sheets["past_due_loans"])
    funds = sheets["interest_bearing_liabilities"].fillna(sheets["liabilities"])
    spread = earned / loans.where(loans > 0) - paid / funds.where(funds > 0)
    return spread * 12 / months_accumulated(sheets)
