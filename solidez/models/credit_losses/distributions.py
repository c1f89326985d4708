"""The provision charge of the next twelve months, simulated for each lender and summed."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system
from solidez.models.capital.lending import MOST_OF_THE_SYSTEM, in_system
from solidez.models.credit_losses.books import LoanBooks, by_modality
from solidez.models.credit_losses.error import skewed
from solidez.models.credit_losses.moves import RatioChanges, past_moves
from solidez.models.credit_losses.rule import ChargeRule
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.models.losses.statistics import quantiles, risk_measures
from solidez.models.streams import random_stream
from solidez.tables.credit_losses import CREDIT_LOSS_QUANTILES, CREDIT_LOSSES, QUANTILES
from solidez.tables.status import NoResult, Status, joined

Row = Mapping[Any, Any]

PROBABILITIES = np.r_[1, 5, 10:1000:10, 995, 999] / 1000
_NO_LOANS = NoResult(Status.ZERO_BALANCE, "It has next to no loans.")
_NO_ARREARS = "Nothing is past due, so the band holds the rule's error alone, and no large default."


class LossSimulation:
    """Simulates lenders' provision charges. All lenders share the draws of the system's year.

    Parameters
    ----------
    moves : RatioChanges
        The past changes to draw from.
    rule : ChargeRule
        The rule that turns past-due loans into a charge.
    month : Timestamp
        The first day of the month.
    settings : CreditLossSettings
        The `[credit_losses]` settings.
    seed : int
        The project's seed. The random draws also depend on the month and the lender.
    """

    def __init__(
        self,
        moves: RatioChanges,
        rule: ChargeRule,
        month: pd.Timestamp,
        settings: CreditLossSettings,
        seed: int,
    ) -> None:
        self._moves, self._rule, self._settings = moves, rule, settings
        self._stream = lambda bank: random_stream(seed, month, "credit_losses", bank)
        stream = self._stream(SYSTEM)
        years = stream.integers(len(moves.system), size=settings.draws)
        self._half_year = np.exp(moves.system / 2)[years].T.copy()
        self._common = stream.standard_normal(settings.draws)

    def charges(
        self, lender: Row, gross: np.ndarray, past_due: np.ndarray, share: float
    ) -> np.ndarray:
        """Simulate one lender's charge over the next twelve months.

        Parameters
        ----------
        lender : Mapping
            Its row of `charge_rule_lenders`: `bank`, `own_charge`, `error` and `provisions`.
        gross, past_due : ndarray
            Its gross and past-due loans in pesos, by modality.
        share : float
            Its share of all lenders' past-due loans, which selects its peers.

        Returns
        -------
        ndarray
            The charge in each draw, in pesos. It is not limited to the lender's loans.

        Notes
        -----
        The logit of each past-due ratio moves in a straight line, by the system's change plus the
        lender's deviation. Simpson's rule gives the year's mean arrears, (start + 4 middle + end) /
        6. The charge is that of `ChargeRule`, plus `error` times a Student's t, and then `skewed`.
        """
        rule, settings, stream = self._rule, self._settings, self._stream(lender["bank"])
        stray = stream.choice(np.exp(self._moves.peers(share, settings) / 2), settings.draws)
        charges = lender["own_charge"] + lender["error"] * self._errors(stream)
        for kind in np.flatnonzero(past_due):
            start, odds = past_due[kind], self._half_year[kind] * stray
            sound = max(gross[kind] - start, 0)
            middle, end = (gross[kind] / (1 + sound / (start * by)) for by in (odds, odds**2))
            charges += rule.on_stock[kind] * (start + 4 * middle + end) / 6
            charges += rule.on_change * (end - start)
        return skewed(charges, lender["provisions"], settings.skew_floor * gross.sum())

    def _errors(self, stream: np.random.Generator) -> np.ndarray:
        """Draws of a Student's t that are correlated between lenders."""
        settings = self._settings
        shared, degrees = settings.error_correlation, settings.error_degrees
        own = stream.standard_normal(settings.draws)
        normal = math.sqrt(shared) * self._common + math.sqrt(1 - shared) * own
        return np.asarray(normal / np.sqrt(stream.chisquare(degrees, settings.draws) / degrees))


def monthly_losses(
    rule: ChargeRule,
    lenders: pd.DataFrame,
    loan_book: pd.DataFrame,
    sheets: pd.DataFrame,
    month: pd.Timestamp,
    settings: CreditLossSettings,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulate the distribution of next year's provision charge, by lender and for the system.

    Parameters
    ----------
    rule : ChargeRule
        The month's rule, from `ChargeRule.stored`.
    lenders : DataFrame
        The month's rows of `charge_rule_lenders`.
    loan_book : DataFrame
        Rows of `loan_book` for all months so far.
    sheets : DataFrame
        Rows of `balance_sheets` for all months so far.
    month : Timestamp
        The first day of the month. Later loans are ignored.
    settings : CreditLossSettings
        The `[credit_losses]` settings.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    losses : DataFrame
        Rows of `credit_losses`. Losses are shares of gross loans, and never exceed 1. A lender with
        no result has a status.
    quantiles : DataFrame
        Rows of `credit_loss_quantiles`.
    """
    loan_book = loan_book[loan_book["month"] <= month]
    lenders = lenders.sort_values("bank")
    known = lenders["status"] == Status.OK.value
    lending = lenders[known & lenders["lends"].eq(True)]
    rows: list[Row] = lenders.loc[~known, ["bank", "status", "note"]].to_dict("records")
    idle = lenders.loc[known, "bank"].drop(lending.index)
    rows += [{"bank": bank, **_NO_LOANS.columns} for bank in idle]
    try:
        if lending.empty:
            raise NoResult(Status.MISSING_INPUT, "No lender has both loans and a provision charge.")
        moves = past_moves(loan_book, LoanBooks.of(loan_book, sheets), settings)
    except NoResult as reason:
        rows += [{"bank": bank, **reason.columns} for bank in [*lending["bank"], SYSTEM]]
        return _frames(rows, {})

    now = loan_book[loan_book["month"] == month]
    simulation = LossSimulation(moves, rule, month, settings, seed)
    gross, past_due = by_modality(now, pd.Index(lending["bank"]))
    shares = past_due.sum(axis=1) / max(now.loc[now["bank"] != SYSTEM, "past_due"].sum(), 1)
    stored, total = {}, np.zeros(settings.draws)

    def keep(lender: Row, charges: np.ndarray, *, no_arrears: bool) -> None:
        losses = np.sort(charges) / lender["exposure"]
        stored[lender["bank"]] = quantiles(losses, PROBABILITIES)
        note = joined(lender["note"], no_arrears and _NO_ARREARS, rule.caution)
        labels = {
            "no_arrears": no_arrears,
            "default_rule": not rule.lender_years,
            "rule_years": rule.lender_years,
            "note": note,
        }
        rows.append({**_summary(lender, losses, settings.confidence), **labels})

    for lender, *book in zip(lending.to_dict("records"), gross, past_due, shares, strict=True):
        # The error has no upper bound, but a book that does not grow cannot lose more than itself.
        charges = np.minimum(simulation.charges(lender, *book), lender["exposure"])
        keep(lender, charges, no_arrears=not book[-1])
        total += charges * counts_in_system(lender["bank"])
    try:
        keep(_system(lending, now), total, no_arrears=False)
    except NoResult as reason:
        rows.append({"bank": SYSTEM, **reason.columns})
    return _frames(rows, stored)


def _system(lending: pd.DataFrame, book: pd.DataFrame) -> Row:
    """The system's totals. Raises NoResult unless its lenders hold most of the month's loans."""
    members = lending[in_system(lending["bank"])]
    loans = max(
        book.loc[chosen, "gross"].sum()
        for chosen in (book["bank"] == SYSTEM, in_system(book["bank"]))
    )
    exposure = members["exposure"].sum()
    if not exposure or exposure < MOST_OF_THE_SYSTEM * loans:
        note = f"The lenders with a figure hold {exposure / max(loans, 1):.0%} of the loans."
        raise NoResult(Status.INCOMPLETE, note)
    return {
        "bank": SYSTEM,
        "exposure": exposure,
        "last_charge": members["last_charge"].sum(),
        "accounts_month": members.groupby("accounts_month")["exposure"].sum().idxmax(),
        "note": f"The sum of {len(members)} lenders.",
    }


def _summary(lender: Row, losses: np.ndarray, confidence: float) -> Row:
    levels = quantiles(losses, np.array(list(QUANTILES.values())))
    return {
        **{name: lender[name] for name in ("bank", "exposure", "accounts_month")},
        **risk_measures(losses, confidence),
        **dict(zip(QUANTILES, levels, strict=True)),
        "confidence": confidence,
        "last_loss": lender["last_charge"] / lender["exposure"],
        "status": Status.OK.value,
    }


def _frames(rows: list[Row], stored: Mapping[str, np.ndarray]) -> tuple[pd.DataFrame, pd.DataFrame]:
    losses = {
        "bank": np.repeat(list(stored), len(PROBABILITIES)),
        "probability": np.tile(PROBABILITIES, len(stored)),
        "loss": np.ravel(list(stored.values())),
    }
    return (
        pd.DataFrame(rows, columns=CREDIT_LOSSES.names),
        pd.DataFrame(losses).reindex(columns=CREDIT_LOSS_QUANTILES.names),
    )
