"""A month's IRB capital for each lender and for the system."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.lending import AMOUNTS, WHOLE_BOOK, in_system, loan_totals
from solidez.models.capital.rows import annotated, withheld
from solidez.models.capital.settings import IrbSettings
from solidez.models.capital.vasicek import (
    AssetClass,
    asset_correlation,
    basel_capital,
    loss_quantile,
)
from solidez.tables.status import Status

_RETAIL: dict[str, AssetClass] = {
    "consumer": "other_retail",
    "micro": "other_retail",
    "housing": "mortgage",
}


def monthly_irb(
    loan_book: pd.DataFrame, sheets: pd.DataFrame, lgds: pd.DataFrame, settings: IrbSettings
) -> pd.DataFrame:
    """Compute each lender's capital for credit losses, by the paper's formula and by Basel's.

    Parameters
    ----------
    loan_book : DataFrame
        One month's rows, with `month`, `bank`, `modality`, and `gross`, `past_due` and `risky` in
        pesos.
    sheets : DataFrame
        The same month's `balance_sheets`. They are used where `loan_totals` prefers them.
    lgds : DataFrame
        The month's rows of `bank_lgd`, with `bank`, `lgd` (a fraction), `balance` (pesos) and
        `note`. A lender with no row takes `settings.lgd`.
    settings : IrbSettings
        The measure of PD, the default LGD, the confidence and the maturity.

    Returns
    -------
    DataFrame
        Rows of `irb_capital` for each lender with loans, and for the system. Capital is given as a
        fraction of gross loans and in pesos.

    Notes
    -----
    `loss_quantile` (the paper's equation 10) treats a lender's loans as one portfolio.
    `basel_capital` is computed for each modality at its own PD, and then summed.
    """
    parts = _portfolios(loan_book, sheets)
    summed = not (parts["bank"] == SYSTEM).any()
    if summed:
        parts = pd.concat([parts, parts[in_system(parts["bank"])].assign(bank=SYSTEM)])
    parts = parts.groupby(["bank", "modality"], as_index=False)[AMOUNTS].sum(skipna=False)
    measured = lgds.dropna(subset="lgd").set_index("bank")
    parts["lgd"] = parts["bank"].map(measured["lgd"]).astype(float).fillna(settings.lgd)
    parts["basel"] = _basel_shares(parts, settings) * parts["gross"]
    parts["from_sheet"] = parts["modality"] == "all"

    banks = parts.groupby("bank")
    loans = banks[[*AMOUNTS, "basel", "from_sheet"]].sum(skipna=False)
    probability, lgd = _probability(loans, settings), banks["lgd"].first()
    rho = asset_correlation(probability)
    share = loss_quantile(probability, lgd, rho, settings.confidence)
    rows = pd.DataFrame(
        {
            "exposure": loans["gross"],
            "pd": probability,
            "lgd": lgd,
            "rho": rho,
            "irb_capital": share,
            "irb_capital_pesos": share * loans["gross"],
            "basel_capital": loans["basel"] / loans["gross"],
            "basel_capital_pesos": loans["basel"],
            "lgd_source": np.where(loans.index.isin(measured.index), "guarantees", "default"),
            "loans_source": np.where(loans["from_sheet"] > 0, "balance_sheets", "loan_book"),
        }
    )
    is_sum = (rows.index.to_series() == SYSTEM) & summed
    records = measured.reindex(rows.index)
    in_part = records["balance"] < WHOLE_BOOK * rows["exposure"]
    cautions = {
        f"The sum of {in_system(rows.index.to_series()).sum()} lenders.": is_sum,
        "PD is at its floor.": probability <= settings.pd_floor,
        "LGD comes from records of only part of the loans.": in_part,
        "LGD rests on assumptions: see the row of `bank_lgd`.": records["note"].notna(),
        "Basel's K takes loans of unknown modality as corporate.": loans["from_sheet"] > 0,
    }
    lacking = f"The {settings.pd_measure} loans are not given."
    rows = withheld(annotated(rows, cautions), probability.isna(), Status.MISSING_INPUT, lacking)
    return rows.reset_index()


def _portfolios(loan_book: pd.DataFrame, sheets: pd.DataFrame) -> pd.DataFrame:
    """The portfolios that have loans. A balance sheet gives one, whose modality is `all`."""
    totals = loan_totals(loan_book, sheets).reset_index()
    whole = totals[totals["source"] == "balance_sheets"].assign(modality="all")
    parts = pd.concat([loan_book[~loan_book["bank"].isin(whole["bank"])], whole])
    return parts.loc[parts["gross"] > 0, ["bank", "modality", *AMOUNTS]]


def _probability(loans: pd.DataFrame, settings: IrbSettings) -> pd.Series:
    return (loans[settings.pd_measure] / loans["gross"]).clip(settings.pd_floor, 1)


def _basel_shares(parts: pd.DataFrame, settings: IrbSettings) -> np.ndarray:
    probability, lgd = _probability(parts, settings).to_numpy(), parts["lgd"].to_numpy()
    confidence = settings.confidence
    shares = basel_capital(probability, lgd, maturity=settings.maturity, confidence=confidence)
    for modality, asset_class in _RETAIL.items():
        retail = basel_capital(probability, lgd, asset_class, confidence=confidence)
        shares = np.where(parts["modality"] == modality, retail, shares)
    return shares
