"""The securities whose value falls when yields rise."""

import pandas as pd


def debt_at_fair_value(sheets: pd.DataFrame) -> pd.Series:
    """Debt securities at fair value, net of short positions.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`.

    Returns
    -------
    Series
        Pesos, on the index of `sheets`. It is NaN where no securities are given. A net short
        position counts as 0, because it earns no credit in an adverse scenario.
    """
    debt = (sheets["free_securities"] + sheets["pledged_securities"]).fillna(
        sheets["market_securities"] - sheets["equity_securities"].fillna(0)
    )
    return (debt - sheets["short_positions"].fillna(0)).clip(lower=0)
