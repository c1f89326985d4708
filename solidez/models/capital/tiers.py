"""Tier 1 and Tier 2 from their components (the paper's tables 1 and 2)."""

import numpy as np
import pandas as pd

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
    adjustments = sheets[["asset_inflation_adjustment", "equity_inflation_adjustment"]]
    inflation = adjustments.fillna(0).min(axis=1).clip(lower=0)
    allowed = np.maximum(sheets["committed_profit"].fillna(0), -sheets["retained_earnings"])
    result = np.minimum(sheets["net_income"].fillna(0), allowed)
    tier1 = sheets[_TIER1_ADDS].sum(axis=1) + result - inflation - sheets["tier1_deductions"]
    return pd.Series(tier1).where(sheets[_TIER1_NEEDS].notna().all(axis=1))


def tier2_from_components(sheets: pd.DataFrame) -> pd.Series:
    """Tier 2 in pesos (table 2), before its limit. NaN if subordinated debt is not given."""
    return sheets[_TIER2_ADDS].sum(axis=1).where(sheets["subordinated_debt"].notna())
