"""Each bank's failure on a pessimistic interbank matrix.

The usual estimate spreads the small unsecured totals evenly, so a failure can hardly spread. This
estimate adds repos and simultáneas as if their collateral were worthless, and uses few links.
"""

import pandas as pd

from solidez.core.entities import OUTSIDE
from solidez.models.capital.settings import SolvencySettings
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.stress import monthly_what_ifs
from solidez.models.contagion.system import bank_sheets
from solidez.models.contagion.what_if import each_banks_failure
from solidez.models.interbank.exposures import SECURED_TOTALS, monthly_exposures, require_known
from solidez.models.interbank.payments import CudLoans
from solidez.models.interbank.settings import InterbankSettings
from solidez.tables.status import NoResult, Status, joined

_PESSIMISTIC = {"source": "estimated", "estimator": "minimum_density", "include_secured": True}
_KEPT = ["bank", "added_defaults", "added_capital_lost", "interbank_loss", "status", "note"]


def monthly_bound(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    month: pd.Timestamp,
    interbank: InterbankSettings,
    contagion: ContagionSettings,
    solvency: SolvencySettings,
    seed: int,
) -> pd.DataFrame:
    """Make each bank fail in turn on a minimum-density matrix that includes secured loans.

    Parameters
    ----------
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    loan_book : DataFrame
        The month's rows of `loan_book`.
    month : Timestamp
        The first day of the month.
    interbank : InterbankSettings
        The `[interbank]` settings. `source`, `estimator` and `include_secured` are ignored.
    contagion : ContagionSettings
        The `[contagion]` settings. `fail_each_bank` and `what_if` are ignored.
    solvency : SolvencySettings
        The minimum solvency, and the rules for capital and risk weights.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    DataFrame
        Rows of `contagion_bound`. A bank with no result has a status.
    """
    none, banks = pd.DataFrame(), bank_sheets(sheets)
    pessimistic = interbank.model_copy(update=_PESSIMISTIC)
    links = monthly_exposures(CudLoans(none, none, none), none, sheets, month, pessimistic, seed)
    try:
        require_known(links)
    except NoResult as reason:
        return banks[["bank"]].assign(**reason.columns)
    each = contagion.model_copy(update={"fail_each_bank": True, "what_if": ()})
    rows, _ = monthly_what_ifs(sheets, loan_book, links, each, solvency)
    if rows.empty:
        return rows
    rows = each_banks_failure(rows).reindex(columns=_KEPT)
    status = rows["status"].astype(object).fillna(Status.OK.value)
    between_banks = links.loc[(links[["lender", "borrower"]] != OUTSIDE).all(axis=1), "amount"]
    unsecured = (
        "No secured totals are given." if banks[SECURED_TOTALS].isna().all(axis=None) else None
    )
    return rows.assign(
        matrix_amount=pd.Series(between_banks.sum(), rows.index).where(status == Status.OK.value),
        status=status,
        note=[joined(note, unsecured) for note in rows["note"]],
    )
