"""Invented lenders whose charges follow a known rule."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from solidez.core.entities import MODALITIES
from solidez.models.credit_losses.distributions import monthly_losses
from solidez.models.credit_losses.lenders import monthly_rule
from solidez.models.credit_losses.rule import ChargeRule
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.models.starting_point import StartingPointSettings
from solidez.tables.conform import conform
from solidez.tables.credit_losses import (
    CHARGE_RULE,
    CHARGE_RULE_LENDERS,
    CREDIT_LOSS_QUANTILES,
    CREDIT_LOSSES,
)
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from tests.models.capital.frames import MONTH, typed

KAPPA, LAMBDA = np.array([0.2, 1.0, 0.4, 0.6]), 0.3
MONTHS = pd.date_range("2005-12", MONTH, freq="MS")
SETTINGS = CreditLossSettings(draws=4_000)


def as_stored(table, rows, month=MONTH):
    return conform(table, rows, month).to_pandas(date_as_object=False)


@cache
def _world(banks, noise):
    random = np.random.default_rng(7)
    shape = len(MONTHS), banks, len(MODALITIES)
    steps = random.normal(0, 0.04, (len(MONTHS), 1, 4)) + random.normal(0, 0.03, (*shape[:2], 1))
    gross = np.broadcast_to(random.uniform(1e11, 3e12, shape[1:]), shape)
    past_due = gross * expit(logit(random.uniform(0.02, 0.07, shape[1:])) + steps.cumsum(axis=0))
    names = [f"b{number:02}" for number in range(banks)]
    key = pd.MultiIndex.from_product([MONTHS, names, MODALITIES], names=LOAN_BOOK.key)
    book = pd.DataFrame({"gross": gross.ravel(), "past_due": past_due.ravel()}, key).reset_index()
    sheets, own, loans = [], np.zeros(banks), gross[0].sum(axis=1)
    for end in range(12, len(MONTHS), 12):
        own = 0.7 * own + noise * loans * random.standard_t(4, banks)
        year = past_due[end - 12 : end + 1]
        charge = own + year.mean(axis=0) @ KAPPA + LAMBDA * (year[-1] - year[0]).sum(axis=1)
        figures = {
            "total_assets": 1.4 * loans,
            "liabilities": 1.22 * loans,
            "equity": 0.18 * loans,
            "cash": 0.2 * loans,
            "market_securities": 0.2 * loans,
            "gross_loans": loans,
            "provision_charge": charge,
            "net_income": 0.04 * loans - charge,
            "income_tax": 0.01 * loans,
        }
        sheets.append(pd.DataFrame({"month": MONTHS[end], "bank": names, **figures}))
    return typed(BALANCE_SHEETS, pd.concat(sheets, ignore_index=True)), typed(LOAN_BOOK, book)


def world(banks=12, noise=0.0):
    """December's balance sheets, and a monthly loan book. Each own charge fades by 30% a year."""
    return tuple(rows.copy() for rows in _world(banks, noise))


def rule_of(sheets, book, month=MONTH, settings=SETTINGS):
    rule, lenders = monthly_rule(sheets, book, month, settings, StartingPointSettings())
    return as_stored(CHARGE_RULE, rule, month), as_stored(CHARGE_RULE_LENDERS, lenders, month)


def losses_of(sheets, book, month=MONTH, settings=SETTINGS):
    rule, lenders = rule_of(sheets, book, month, settings)
    rows, stored = monthly_losses(
        ChargeRule.stored(rule), lenders, book, sheets, month, settings, 1
    )
    return as_stored(CREDIT_LOSSES, rows, month), as_stored(CREDIT_LOSS_QUANTILES, stored, month)
