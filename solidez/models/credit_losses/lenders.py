"""The month's provision rule, and each lender's own charge and error under that rule."""

import math

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import YEAR, add_months, month_label, months_between
from solidez.models.credit_losses.books import LoanBooks
from solidez.models.credit_losses.rule import ChargeRule, fit_rule
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.models.credit_losses.years import Accounts, LenderYear
from solidez.models.starting_point import StartingPointSettings
from solidez.tables.credit_losses import CHARGE_RULE_LENDERS
from solidez.tables.status import NoResult, Status, joined

_DECEMBER = 12
_WORKING = ("assets", "quarter_charge", "quarter_income", "own_quarter")
_NO_BOOK = NoResult(Status.INCOMPLETE, "The loan book lacks it, or one of its kinds of loan.")


def monthly_rule(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    month: pd.Timestamp,
    settings: CreditLossSettings,
    start: StartingPointSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit the rule on the calendar years so far, and find where each lender's next year starts.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets` for all months so far.
    loan_book : DataFrame
        Rows of `loan_book` for all months so far.
    month : Timestamp
        The first day of the month. No later data is used.
    settings : CreditLossSettings
        The `[credit_losses]` settings.
    start : StartingPointSettings
        The `[starting_point]` settings.

    Returns
    -------
    rule : DataFrame
        The row of `charge_rule`.
    lenders : DataFrame
        Rows of `charge_rule_lenders`, in pesos. A lender has a status if it lacks a recent
        provision charge or a complete loan book.
    """
    sheets, loan_book = (
        rows[(rows["month"] <= month) & (rows["bank"] != SYSTEM)] for rows in (sheets, loan_book)
    )
    accounts, books = Accounts(sheets), LoanBooks.of(loan_book, sheets)
    closings = [end for end in accounts.months if end.month == _DECEMBER]
    years = [year for end in closings for year in accounts.years(books, end)]
    rule = fit_rule(sorted(years, key=lambda year: (year.end, year.bank)), settings, start.fade)

    banks = sorted(_banks_in(sheets, month) | _banks_in(loan_book, month))
    latest = _latest_years(accounts, books, set(banks), add_months(month, -settings.max_age))
    no_loans = set(sheets["bank"][(sheets["month"] == month) & (sheets["gross_loans"] == 0)])
    no_charge = NoResult(
        Status.MISSING_INPUT,
        f"No balance sheet of the last {settings.max_age} months gives its provision charge "
        "for three months or more. Run `solidez fetch`, or add the SFC's Indicadores "
        "gerenciales workbook.",
    )
    rows = []
    for bank in banks:
        loans = 0.0 if bank in no_loans else books.during(bank, month)[0].sum()
        try:
            if bank not in latest:
                raise no_charge
            rows.append(
                {"bank": bank} | _lender_row(latest[bank], loans, month, books, rule, settings)
            )
        except NoResult as reason:
            rows.append({"bank": bank, **reason.columns})
    lenders = pd.DataFrame(rows, columns=[*CHARGE_RULE_LENDERS.names, *_WORKING])
    return pd.DataFrame([rule.columns]), _at_the_start(lenders, start)[CHARGE_RULE_LENDERS.names]


def _at_the_start(lenders: pd.DataFrame, start: StartingPointSettings) -> pd.DataFrame:
    """Move each own charge to the starting point, and add the income that goes with it.

    An own charge fades toward zero, which is what peers have charged on the same arrears. Income
    does not fade by itself, since a lender whose loans are risky also earns more on them. The
    result before tax does, and income is that result plus the charge.
    """
    x = lenders.set_index("bank")[["income", "last_charge", "own_charge", *_WORKING]].astype(float)
    own = start.pace(x["own_charge"], x["own_quarter"])
    # Its charge may cover only a few months, or loans that it got already provisioned.
    least = np.where(lenders["new_lender"].eq(True), 0, -np.inf)
    result = start.result(
        x["income"] - x["last_charge"], x["quarter_income"] - x["quarter_charge"], x["assets"]
    )
    charge = start.pace(x["last_charge"], x["quarter_charge"]) - start.fade * own.clip(least)
    return lenders.assign(
        own_charge=(1 - start.fade) * own.clip(least).to_numpy(),
        starting_income=(result + charge).to_numpy(),
    )


def _banks_in(rows: pd.DataFrame, month: pd.Timestamp) -> set[str]:
    return set(rows["bank"][rows["month"] == month].tolist())


def _latest_years(
    accounts: Accounts, books: LoanBooks, banks: set[str], since: pd.Timestamp
) -> dict[str, LenderYear]:
    latest: dict[str, LenderYear] = {}
    for end in reversed(accounts.months):
        if end >= since and _banks_in(accounts.rows, end) & (banks - set(latest)):
            latest = {year.bank: year for year in accounts.years(books, end)} | latest
    return latest


def _lender_row(
    year: LenderYear,
    loans: float,
    month: pd.Timestamp,
    books: LoanBooks,
    rule: ChargeRule,
    settings: CreditLossSettings,
) -> dict[str, object]:
    """A lender's row. Older accounts are scaled by the growth of its loans since."""
    if np.isnan(loans):
        raise _NO_BOOK
    age, least = months_between(year.end, month), settings.min_loans * year.assets
    lends = loans > least
    row = {"exposure": loans, "lends": lends, "new_lender": False}
    row |= {"accounts_month": year.end, "accounts_months": year.months}
    amounts = {"income": year.income, "last_charge": year.charge, "assets": year.assets}
    amounts |= {"quarter_charge": year.quarter_charge, "quarter_income": year.quarter_income}
    if not lends:
        own = {"own_charge": year.charge, "own_quarter": year.quarter_charge}
        return row | amounts | own | {"error": 0.0}
    if not year.loans > least:
        note = f"The book has next to none of its loans in {month_label(year.end)}, its last year."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    amounts |= {"own_charge": rule.own_charge(year), "own_quarter": rule.own_quarter(year)}
    growth = loans / year.loans
    opening = add_months(year.end, -year.months)
    short = not year.opening_loans > least
    new = books.began_after(year.bank, opening, least)
    widening = math.sqrt(max(YEAR / year.months, 1) * (1 + age / YEAR))
    cautions = {
        f"Its last income accounts are those of {month_label(year.end)}.": age,
        f"Its charge and income are annualised from {year.months} months.": year.months != YEAR,
        "The loan book lacks the start of its last year of accounts.": short and not new,
        "It may be a new lender, so its charge is at least what its arrears suggest.": new,
    }
    return row | {
        "new_lender": new,
        **{name: growth * amount for name, amount in amounts.items()},
        "provisions": min(growth, 1) * year.provisions,
        "error": growth * widening * rule.error_scale(year, settings.error_floor),
        "note": joined(*(words for words, holds in cautions.items() if holds)),
    }
