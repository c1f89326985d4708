"""Tier 1 and Tier 2 from their components (the paper's tables 1 and 2)."""

import numpy as np
import pandas as pd

from solidez.models.capital.rows import amounts, filled

# Published accounts give capital and reserves but no deductions. A tier built from those alone
# could be mistaken for the regulatory figure, so these parts must be stated, even if they are zero.
_TIER1_NEEDS = ["paid_in_capital", "reserves", "retained_earnings", "tier1_deductions"]
_TIER1_ADDS = [
    "paid_in_capital",
    "reserves",
    "retained_earnings",
    "equity_revaluation",
    "other_tier1",
]
_TIER2_ADDS = [
    "asset_inflation_adjustment",
    "valuation_gains",
    "general_provisions",
    "convertible_bonds",
    "subordinated_debt",
    "other_tier2",
]


def tier1_from_components(sheets: pd.DataFrame) -> pd.Series:
    """Build Tier 1 capital (patrimonio básico) from its accounts.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`, in pesos.

    Returns
    -------
    Series
        Pesos, on the index of `sheets`. It is NaN unless `paid_in_capital`, `reserves`,
        `retained_earnings` and `tier1_deductions` are all given.

    Notes
    -----
    The accounts are those of Gutiérrez, González and Estrada (2010), table 1. The lesser of the two
    inflation adjustments is deducted (note 1). The period's profit counts up to the greater of the
    committed profit and the earlier losses (note 2). A loss counts in full.
    """
    adjustments = amounts(sheets, "asset_inflation_adjustment", "equity_inflation_adjustment")
    inflation = filled(adjustments, 0).min(axis=0).clip(min=0)
    committed, income = filled(amounts(sheets, "committed_profit", "net_income"), 0)
    retained, deductions = amounts(sheets, "retained_earnings", "tier1_deductions")
    result = np.minimum(income, np.maximum(committed, -retained))
    tier1 = np.nansum(amounts(sheets, *_TIER1_ADDS), axis=0) + result - inflation - deductions
    lacking = np.isnan(amounts(sheets, *_TIER1_NEEDS)).any(axis=0)
    return pd.Series(np.where(lacking, np.nan, tier1), sheets.index)


def tier2_from_components(sheets: pd.DataFrame) -> pd.Series:
    """Tier 2 in pesos (table 2), before its limit. NaN if subordinated debt is not given."""
    tier2 = np.nansum(amounts(sheets, *_TIER2_ADDS), axis=0)
    return pd.Series(np.where(sheets["subordinated_debt"].isna(), np.nan, tier2), sheets.index)
