"""Credit risk-weighted assets from a balance sheet, where they are not reported.

The weights are those of Basel's standardised approach, as recalled. None is fitted.
"""

import numpy as np
import pandas as pd

from solidez.models.capital.rows import amounts, filled
from solidez.models.capital.settings import SolvencySettings

SAFE_ASSETS = ["cash", "market_securities", "amortised_securities"]
TOTALS_ONLY = (
    "The balance sheet gives neither risk-weighted assets nor securities, so its assets "
    "cannot be weighed."
)
UNUSABLE_ABOVE = 0.4
"""A higher estimate of solvency is unusable: with few loans, most of the risk is omitted."""
_MAY_BE_SECURITIES = 0.1
_LOANS = ["consumer", "micro", "housing"]


def approximate_rwa(sheets: pd.DataFrame, settings: SolvencySettings) -> pd.Series:
    """Estimate credit risk-weighted assets with standard weights.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`, in pesos. Only `total_assets` is required. Assets that no other
        column identifies have a weight of 100%.
    settings : SolvencySettings
        Gives the housing, retail and interbank weights.

    Returns
    -------
    Series
        Pesos, on the index of `sheets`: total_assets - sum(amount (1 - weight)), and at least 0.
    """
    weights = pd.Series(
        dict.fromkeys([*SAFE_ASSETS, "secured_interbank_assets"], 0.0)
        | dict.fromkeys(["interbank_assets", "derivative_assets"], settings.interbank_weight)
        | dict.fromkeys(["consumer_loans", "micro_loans"], settings.retail_weight)
        | {"housing_loans": settings.housing_weight}
    )
    relief = sheets.reindex(columns=weights.index).astype(float) * (1 - weights)
    return pd.Series(sheets["total_assets"] - relief.sum(axis=1)).clip(lower=0)


def cannot_be_weighed(sheets: pd.DataFrame) -> pd.Series:
    """Which rows have no `rwa_credit`, and too few kinds of asset to estimate solvency.

    They lack both cash and securities, or lack securities while much is neither cash nor loans.
    """
    rwa, cash, market, amortised = np.isnan(amounts(sheets, "rwa_credit", *SAFE_ASSETS))
    assets, *named = amounts(sheets, "total_assets", "cash", "gross_loans")
    large_rest = assets - sum(named) > _MAY_BE_SECURITIES * assets
    return pd.Series(rwa & market & amortised & (cash | large_rest), sheets.index)


def with_loan_split(sheets: pd.DataFrame, loan_book: pd.DataFrame) -> pd.DataFrame:
    """Fill the balance sheets' missing loans by modality from the loan book.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`. They are matched by `bank`, and by `month` if both frames have it.
    loan_book : DataFrame
        Columns `bank`, `modality` and `gross` (pesos).

    Returns
    -------
    DataFrame
        A copy of `sheets` with `consumer_loans`, `micro_loans` and `housing_loans` filled in.
    """
    key = [name for name in ("month", "bank") if name in sheets and name in loan_book]
    book = loan_book.pivot(index=key, columns="modality", values="gross")
    listed = book.reindex(index=sheets[key].set_index(key).index, columns=_LOANS).to_numpy(float)
    names = [f"{modality}_loans" for modality in _LOANS]
    loans = filled(sheets.reindex(columns=names).to_numpy(float), listed)
    return sheets.assign(**dict(zip(names, loans.T, strict=True)))
