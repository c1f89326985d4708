"""Compares each bank's totals in the matrix with its balance sheet."""

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.interbank.exposures import (
    SECURED_TOTALS,
    bank_sheets,
    banks_in,
    require_known,
    sheet_totals,
)
from solidez.models.interbank.settings import InterbankSettings
from solidez.tables.status import NoResult, Status

# Balance sheets are published in millions of pesos.
_ROUNDING = 1e6


def monthly_reconciliation(
    exposures: pd.DataFrame, sheets: pd.DataFrame, settings: InterbankSettings
) -> pd.DataFrame:
    """Compare what each bank lent and borrowed in the matrix with its balance sheet.

    A bank reconciles if each gap is within `settings.tolerance` of the balance sheet's total, or
    within a million pesos.

    Parameters
    ----------
    exposures : DataFrame
        The month's rows of `interbank_exposures`.
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    settings : InterbankSettings
        The `[interbank]` settings.

    Returns
    -------
    DataFrame
        Rows of `interbank_reconciliation`, in pesos. A bank that cannot be compared has a status.
    """
    sheets = bank_sheets(sheets, settings)
    try:
        require_known(exposures)
        source = next(iter(exposures["source"]), None)
        if source == "cud" and settings.measure != "month_end":
            raise NoResult(Status.MISSING_INPUT, "The matrix does not hold month-end positions.")
    except NoResult as failure:
        return pd.DataFrame({"bank": list(sheets.index) or [SYSTEM], **failure.columns})
    rows = []
    for bank in sorted(banks_in(exposures) | set(sheets.index)):
        try:
            row = _compare(bank, exposures, sheets, source, settings)
        except NoResult as failure:
            row = {**failure.columns}
        rows.append({"bank": bank, "source": source, **row})
    return pd.DataFrame(rows)


def _compare(
    bank: str,
    exposures: pd.DataFrame,
    sheets: pd.DataFrame,
    source: str | None,
    settings: InterbankSettings,
) -> dict[str, object]:
    if bank not in sheets.index:
        raise NoResult(Status.NO_BALANCE_SHEET, "The bank is in the matrix alone.")
    sheet, amounts, secured = sheets.loc[[bank]], exposures["amount"], settings.include_secured
    notes = ["The matrix was estimated from these totals."] if source == "estimated" else []
    if source == "cud":
        secured = bool(sheet[SECURED_TOTALS].notna().any(axis=None))
        if not secured:
            amounts = amounts - exposures["secured"]
            notes.append("Unsecured loans only: the balance sheet gives no secured totals.")
    stated = sheet_totals(sheet, secured=secured).iloc[0]
    if stated.isna().all():
        raise NoResult(Status.MISSING_INPUT, "The balance sheet gives no interbank totals.")
    row: dict[str, object] = {}
    beyond = []
    for total, side in (("lent", "lender"), ("borrowed", "borrower")):
        held = amounts[exposures[side] == bank].sum()
        gap = held - stated[total]
        row |= {total: held, f"sheet_{total}": stated[total], f"{total}_gap": gap}
        beyond.append(abs(gap) > max(settings.tolerance * stated[total], _ROUNDING))
        if pd.isna(gap):
            notes.append(f"The balance sheet does not say how much is {total}.")
    return {**row, "reconciles": not any(beyond), "note": " ".join(notes) or None}
