"""The tiers from their components: by the paper's tables 1 and 2, and from 2021 by Decree 2555."""

import numpy as np
import pandas as pd

from solidez.models.capital.rows import amounts, filled

_DECREE_FROM = pd.Timestamp("2021-01-01")
_GENERAL_PROVISIONS_LIMIT = 0.0125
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
_TIER2_ADDS = ["convertible_bonds", "subordinated_debt", "other_tier2"]
# Components that exceed a stated Tier 1 by more than this share are not those of that Tier 1.
_ROUNDING = 1e-3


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
    From 2021, all of the period's result and of `valuation_gains`, which are other comprehensive
    income, count (Decree 2555 of 2010, article 2.1.1.1.10).

    Before, the accounts are those of Gutiérrez, González and Estrada (2010), table 1. The lesser of
    the two inflation adjustments is deducted (note 1). The period's profit counts up to the greater
    of the committed profit and the earlier losses (note 2). A loss counts in full.
    """
    adjustments = amounts(sheets, "asset_inflation_adjustment", "equity_inflation_adjustment")
    inflation = filled(adjustments, 0).min(axis=0).clip(min=0)
    committed, income, gains = filled(
        amounts(sheets, "committed_profit", "net_income", "valuation_gains"), 0
    )
    retained, deductions = amounts(sheets, "retained_earnings", "tier1_deductions")
    by_paper = np.minimum(income, np.maximum(committed, -retained)) - inflation
    counted = np.where(_by_decree(sheets), income + gains, by_paper)
    tier1 = np.nansum(amounts(sheets, *_TIER1_ADDS), axis=0) + counted - deductions
    lacking = np.isnan(amounts(sheets, *_TIER1_NEEDS)).any(axis=0)
    return pd.Series(np.where(lacking, np.nan, tier1), sheets.index)


def common_equity(sheets: pd.DataFrame) -> pd.Series:
    """CET1 in pesos: as stated or, from 2021, from the components. NaN if it is unknown.

    No component is additional Tier 1, so their sum is CET1. It is not used if it exceeds a stated
    Tier 1, because some deduction is then missing.
    """
    stated, tier1 = amounts(sheets.reindex(columns=["cet1", "tier1"]), "cet1", "tier1")
    built = tier1_from_components(sheets).to_numpy()
    usable = _by_decree(sheets) & ~(built > tier1 + _ROUNDING * np.abs(tier1))
    built = np.where(usable, np.minimum(built, filled(tier1, np.inf)), np.nan)
    return pd.Series(filled(stated, built), sheets.index)


def tier2_from_components(sheets: pd.DataFrame, rwa_credit: np.ndarray | None = None) -> pd.Series:
    """Build Tier 2 capital (patrimonio adicional) from its accounts, before its limit.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`, in pesos.
    rwa_credit : ndarray, optional
        Each row's credit risk-weighted assets. By default, those that `sheets` states.

    Returns
    -------
    Series
        Pesos, on the index of `sheets`. It is NaN unless `subordinated_debt` is given.

    Notes
    -----
    From 2021, general provisions count up to 1.25% of credit risk-weighted assets, and valuation
    gains do not count (Decree 2555 of 2010, article 2.1.1.1.13). Before, the accounts are those of
    Gutiérrez, González and Estrada (2010), table 2.
    """
    credit = sheets["rwa_credit"].to_numpy(float) if rwa_credit is None else rwa_credit
    provisions, gains, inflation = filled(
        amounts(sheets, "general_provisions", "valuation_gains", "asset_inflation_adjustment"), 0
    )
    by_decree = np.minimum(provisions, _GENERAL_PROVISIONS_LIMIT * filled(credit, 0))
    counted = np.where(_by_decree(sheets), by_decree, provisions + gains + inflation)
    tier2 = np.nansum(amounts(sheets, *_TIER2_ADDS), axis=0) + counted
    return pd.Series(np.where(sheets["subordinated_debt"].isna(), np.nan, tier2), sheets.index)


def _by_decree(sheets: pd.DataFrame) -> np.ndarray:
    return np.asarray(pd.DatetimeIndex(sheets["month"]) >= _DECREE_FROM)
