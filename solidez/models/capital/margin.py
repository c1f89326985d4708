"""The ex-post intermediation margin, from income accounts that accumulate through the year."""

import numpy as np
import pandas as pd


def months_accumulated(sheets: pd.DataFrame) -> pd.Series:
    """How many months each row's income covers; NaN where that cannot be told.

    Some banks close their books in June too. A bank has done so in a year if its first figure
    after June is nearer to its earlier monthly pace when counted from July than from January.
    """
    rows = sheets.loc[sheets["interest_income"] > 0, ["bank", "month", "interest_income"]]
    rows = rows.sort_values("month")
    number, income = rows["month"].dt.month, rows["interest_income"]
    late, bank_year = number > 6, [rows["bank"], rows["month"].dt.year]
    pace = (income / number).where(~late).groupby(bank_year).transform("last")
    # The geometric mean of the two lengths lies halfway between them in proportion.
    halfway = np.sqrt((number * (number - 6)).where(late))
    reach = (income / pace / halfway).groupby(bank_year).transform("first")
    months = number.mask(late & (reach < 1), number - 6).mask(late & reach.isna())
    return pd.Series(months).reindex(sheets.index)


def intermediation_margin(sheets: pd.DataFrame) -> pd.Series:
    """Yearly interest earned over performing loans, less that paid over liabilities with a cost."""
    earned = sheets["interest_income"] + sheets["indexation_income"].fillna(0)
    paid = sheets["interest_expense"] + sheets["indexation_expense"].fillna(0)
    loans = sheets["performing_loans"].fillna(sheets["gross_loans"] - sheets["past_due_loans"])
    funds = sheets["interest_bearing_liabilities"].fillna(sheets["liabilities"])
    spread = earned / loans.where(loans > 0) - paid / funds.where(funds > 0)
    return spread * 12 / months_accumulated(sheets)
