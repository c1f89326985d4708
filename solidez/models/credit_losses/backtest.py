"""The comparison of stored loss distributions with the charges that followed."""

import pandas as pd

from solidez.core.entities import SYSTEM, is_bank
from solidez.core.months import YEAR, add_months
from solidez.models.capital.lending import MOST_OF_THE_SYSTEM, in_system
from solidez.models.credit_losses.years import Accounts
from solidez.models.track_record import track_record
from solidez.tables.credit_losses import CREDIT_LOSS_BACKTEST, CREDIT_LOSS_OUTCOMES
from solidez.tables.status import Status

_CASE = {"expected_loss": "forecast", "last_loss": "naive", "q05": "low", "q95": "high"}


def monthly_record(
    forecasts: pd.DataFrame, sheets: pd.DataFrame, month: pd.Timestamp
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Score each past forecast against the provision charge of the next twelve months.

    Parameters
    ----------
    forecasts : DataFrame
        The stored rows of `credit_losses`, with their `month`. Those on the default rule are left
        out, because its coefficients come from the years that would be scored.
    sheets : DataFrame
        Rows of `balance_sheets` for all months so far.
    month : Timestamp
        The first day of the month. Later balance sheets are ignored.

    Returns
    -------
    record : DataFrame
        Rows of `credit_loss_backtest`, for banks, other lenders and the system.
    outcomes : DataFrame
        Rows of `credit_loss_outcomes`, for the forecasts made twelve months before `month`.
    """
    accounts = Accounts(sheets[sheets["month"] <= month])
    made = forecasts[(forecasts["status"] == Status.OK.value) & forecasts["default_rule"].eq(False)]
    made = made[["month", "bank", "exposure", *_CASE]].rename(columns={"month": "origin"})
    years = [made[:0].assign(outcome=0.0)]
    for origin, rows in made.groupby("origin"):
        if (end := add_months(origin, YEAR)) in accounts.months:
            years.append(_with_outcomes(rows, accounts.whole_year("provision_charge", end)))
    cases = pd.concat(years).sort_values(["origin", "bank"], ignore_index=True)
    banks = cases["bank"].map(is_bank).astype(bool)
    system = cases["bank"] == SYSTEM
    records = [
        {"scope": scope, "status": Status.OK.value}
        | track_record(cases[chosen].rename(columns=_CASE), "mae", YEAR, 1)
        for scope, chosen in {"banks": banks, "others": ~banks & ~system, SYSTEM: system}.items()
    ]
    due = cases[cases["origin"] == add_months(month, -YEAR)]
    due = due.assign(inside=due["outcome"].between(due["q05"], due["q95"]))
    return (
        pd.DataFrame(records, columns=CREDIT_LOSS_BACKTEST.names),
        due.reindex(columns=CREDIT_LOSS_OUTCOMES.names),
    )


def _with_outcomes(rows: pd.DataFrame, charges: pd.Series) -> pd.DataFrame:
    """Add the actual loss rates. The system's is that of its lenders that still report."""
    charge = rows["bank"].map(charges).astype(float)
    members, system = in_system(rows["bank"]) & charge.notna(), rows["bank"] == SYSTEM
    held = rows.loc[members, "exposure"].sum()
    outcome = (charge / rows["exposure"]).mask(system)
    if held >= MOST_OF_THE_SYSTEM * rows.loc[system, "exposure"].sum() > 0:
        outcome[system] = charge[members].sum() / held
    return rows.assign(outcome=outcome).dropna(subset="outcome")
