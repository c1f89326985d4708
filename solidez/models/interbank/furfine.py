"""Finds loans among uncoded payments, by Furfine's (1999) method."""

import numpy as np
import pandas as pd

from solidez.models.interbank.settings import MatchingSettings

DAYS_IN_YEAR = 360
_DAYS_IN_EFFECTIVE_YEAR = 365
_ROUNDING_PESOS = 1.0
_COLUMNS = ["lender", "borrower", "opened", "repaid", "principal", "interest", "rate"]


def match_loans(payments: pd.DataFrame, settings: MatchingSettings) -> pd.DataFrame:
    """Pair round payments with later return payments that add a plausible interest.

    Parameters
    ----------
    payments : DataFrame
        Uncoded payments: `date`, `payer`, `payee` and `amount` in pesos.
    settings : MatchingSettings
        The limits on a matched loan's amount, term and rate.

    Returns
    -------
    DataFrame
        One row for each loan: `lender`, `borrower`, the dates `opened` and `repaid`, `principal`
        and `interest` in pesos, and the simple yearly `rate` as a fraction.

    Notes
    -----
    A loan P is repaid with P (1 + rate x days / 360) (Furfine, 1999; recalled, not checked against
    the paper). The rate must be within the band, and be a multiple of `settings.rate_step` as a
    simple or an effective rate.

    Repayments are matched in order of date, so later payments never change a match. Each takes the
    latest unmatched loan that fits, and the largest if one day has several.
    """
    large = payments[
        (payments["amount"] >= settings.min_amount) & (payments["payer"] != payments["payee"])
    ].sort_values(["date", "amount", "payer", "payee"])
    is_round = (large["amount"] % settings.round_to == 0).to_numpy()
    days = large["date"].to_numpy().astype("datetime64[D]").astype(np.int64)
    amounts = large["amount"].to_numpy(float)
    directions = large.groupby(["payer", "payee"]).indices
    pairs = []
    for (lender, borrower), sent in directions.items():
        back = directions.get((borrower, lender), sent[:0])
        loans, repayments = sent[is_round[sent]], back[~is_round[back]]
        pairs += _pair_up(loans, repayments, days, amounts, settings)
    opening, closing = np.array(pairs, dtype=int).reshape(-1, 2).T
    interest = amounts[closing] - amounts[opening]
    columns = [
        large["payer"].to_numpy()[opening],
        large["payee"].to_numpy()[opening],
        large["date"].to_numpy()[opening],
        large["date"].to_numpy()[closing],
        amounts[opening],
        interest,
        interest / amounts[opening] * DAYS_IN_YEAR / (days[closing] - days[opening]),
    ]
    matched = pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))
    return matched.sort_values(_COLUMNS, ignore_index=True)


def _pair_up(
    loans: np.ndarray,
    repayments: np.ndarray,
    days: np.ndarray,
    amounts: np.ndarray,
    settings: MatchingSettings,
) -> list[tuple[int, int]]:
    """Match within one lender and borrower. Both lists are positions, in order of date."""
    pairs, taken = [], set()
    for day in np.unique(days[repayments]) if len(loans) else ():
        today = repayments[days[repayments] == day]
        first, last = np.searchsorted(days[loans], [day - settings.max_days, day])
        recent = loans[first:last][::-1]
        rate = (amounts[today, None] / amounts[recent] - 1) * DAYS_IN_YEAR / (day - days[recent])
        rows, columns = np.nonzero((rate >= settings.min_rate) & (rate <= settings.max_rate))
        back, out = today[rows], recent[columns]
        quoted = _at_quoted_rate(amounts[out], amounts[back], day - days[out], settings.rate_step)
        for repayment, loan in zip(back[quoted], out[quoted], strict=True):
            if loan not in taken and repayment not in taken:
                taken |= {loan, repayment}
                pairs.append((loan, repayment))
    return pairs


def _at_quoted_rate(
    principal: np.ndarray, repayment: np.ndarray, term: np.ndarray, step: float
) -> np.ndarray:
    """Whether a multiple of `step` gives the repayment to the peso, as a simple or effective rate.

    Two unrelated payments often imply a plausible rate, but seldom a round one.
    """
    if not step:
        return np.ones(len(principal), bool)
    growth, years = repayment / principal, term / DAYS_IN_YEAR
    simple = 1 + np.round((growth - 1) / years / step) * step * years
    years = term / _DAYS_IN_EFFECTIVE_YEAR
    effective = (1 + np.round((growth ** (1 / years) - 1) / step) * step) ** years
    gaps = np.abs(principal * np.array([simple, effective]) - repayment)
    return np.asarray(gaps.min(axis=0) <= _ROUNDING_PESOS)
