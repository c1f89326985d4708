"""Table 5 of Cabrera, Corredor-Waldron and Quicazán (2012): which banks are short of capital."""

import numpy as np
import pandas as pd

from solidez.models.contagion.system import UNKNOWN, BankingSystem, bank_sheets

_RATIOS = ("risky_ratio", "past_due_ratio", "debt_ratio", "leverage")


def compare_banks(
    system: BankingSystem,
    required: np.ndarray,
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    tolerance: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compare the indicators of banks that hold less, or more, capital than is required.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    required : ndarray
        Each bank's required capital in pesos, in the order of `system.banks`.
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    loan_book : DataFrame
        The month's rows of `loan_book`. They give the ratios that a balance sheet lacks.
    tolerance : float
        The largest gap, as a share of risk-weighted assets, that counts as `balanced`.

    Returns
    -------
    banks : DataFrame
        Rows of `macroprudential_comparison`.
    groups : DataFrame
        Rows of `macroprudential_groups`: the unweighted means for each state.
    """
    banks = list(system.banks)
    sheets = bank_sheets(sheets).loc[banks]
    book = loan_book.groupby("bank")[["gross", "past_due", "risky"]].sum(skipna=False)
    book = book.reindex(banks).astype(float)

    def share_of_loans(part: str) -> pd.Series:
        on_sheet = sheets[f"{part}_loans"] / _positive(sheets["gross_loans"])
        return on_sheet.fillna(book[part] / _positive(book["gross"]))

    assets = _positive(sheets["total_assets"])
    shortfall = (required - system.capital) / system.rwa
    rows = pd.DataFrame(
        {
            "state": np.select(
                [shortfall > tolerance, shortfall < -tolerance],
                ["undercapitalised", "overcapitalised"],
                "balanced",
            ),
            "interbank_assets_ratio": (system.owed.sum(axis=0) + system.lent_outside) / assets,
            "interbank_liabilities_ratio": system.debt / assets,
            "risky_ratio": share_of_loans("risky"),
            "past_due_ratio": share_of_loans("past_due"),
            "debt_ratio": sheets["liabilities"] / assets,
            "leverage": assets / _positive(sheets["equity"]),
        }
    )
    if system.exposure_source == UNKNOWN:
        rows[["interbank_assets_ratio", "interbank_liabilities_ratio"]] = np.nan
    for ratio in _RATIOS:
        rows[f"{ratio}_gap"] = rows[ratio] - rows[ratio].mean()
    states = rows.groupby("state")
    groups = states.mean().assign(banks=states.size())
    return rows.rename_axis("bank").reset_index(), groups.reset_index()


def _positive(amounts: pd.Series) -> pd.Series:
    return amounts.where(amounts > 0)
