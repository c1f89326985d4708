"""Each lender's outlook: its own logit, shifted by the system's forecast.

A lender also deviates from the system, so the system's band is too narrow for it. Its band has a
second part: all lenders' past deviations over a horizon, scaled by its own recent deviations.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit

from solidez.core.entities import SYSTEM
from solidez.core.months import YEAR
from solidez.models.capital.lending import WHOLE_BOOK
from solidez.models.outlook.inputs import SectorSeries
from solidez.models.reorganisations import of_accounts, with_known
from solidez.models.riskmap.damage import Row
from solidez.models.riskmap.series import LoanRows
from solidez.models.riskmap.settings import Sector
from solidez.tables.outlook import QUANTILES
from solidez.tables.status import NoResult, Status

# A lender that is the whole system deviates from it only by rounding.
_ROUNDING = 1e-9

Breaks = list[tuple[pd.Timestamp, str]]


def lender_books(loan_book: pd.DataFrame, sector: Sector) -> pd.DataFrame:
    """Compute each lender's loans and past-due ratio in a sector.

    Parameters
    ----------
    loan_book : DataFrame
        `month`, `bank`, `modality`, and `gross` and `past_due` in pesos.
    sector : Sector
        Gives the modalities to add up.

    Returns
    -------
    DataFrame
        `gross` (pesos) and `ratio` (a fraction), indexed by month and bank. The ratio is NaN if the
        month lacks modalities of the last year that amount to over 5% of the lender's loans.
    """
    rows = LoanRows.of(loan_book, sector.modalities)
    kept = (rows.banks != SYSTEM)[rows.bank]
    month, months = pd.factorize(rows.month[kept], sort=True)
    place, pairs = pd.factorize(month * len(rows.banks) + rows.bank[kept], sort=True)
    month, bank = np.divmod(pairs, len(rows.banks))
    # A row for each month and bank, and a column for each modality.
    amounts = np.full((2, len(pairs), rows.modality.max(initial=0) + 1), np.nan)
    amounts[:, place, rows.modality[kept]] = rows.amounts[:, kept]
    total, past_due = np.nansum(amounts, 2)
    absent = np.nansum(pd.DataFrame(amounts[0]).groupby(bank).ffill(limit=YEAR), 1) - total
    lends = total > 0
    whole = absent <= (1 - WHOLE_BOOK) * total
    ratio = np.where(whole, past_due, np.nan)[lends] / total[lends]
    index = pd.MultiIndex(
        [months, rows.banks], [month[lends], bank[lends]], names=["month", "bank"]
    )
    return pd.DataFrame({"gross": total[lends], "ratio": ratio}, index)


def lenders_now(books: pd.DataFrame, month: pd.Timestamp) -> pd.DataFrame:
    """The month's rows of `lender_books`, by bank."""
    return books[books.index.get_level_values("month") == month].droplevel("month")


def book_breaks(given: pd.DataFrame | None, month: pd.Timestamp) -> Breaks:
    """The month and bank of each reorganisation, known or given, that may have moved loans."""
    events = of_accounts(with_known(given, month))
    return list(zip(events["month"], events["bank"], strict=True))


def lender_outlooks(
    data: SectorSeries, books: pd.DataFrame, breaks: Breaks, change: float, offsets: np.ndarray
) -> Iterator[Row]:
    """Forecast the past-due ratio of each of the month's lenders.

    Parameters
    ----------
    data : SectorSeries
        The sector.
    books : DataFrame
        The result of `lender_books`.
    breaks : list of tuple
        The result of `book_breaks`. A lender's change in such a month is not a deviation.
    change : float
        The forecast change in the system's logit over the horizon.
    offsets : ndarray, shape (4,)
        The system's `QUANTILES` at the horizon, minus its forecast, in logits.

    Yields
    ------
    dict
        A row of `risk_outlook_lenders`, with a status if the lender has no forecast.

    Notes
    -----
    Each end of the band is sqrt(offset^2 + (s z)^2) from the forecast, in logits. The scale s is
    the lender's recent mean absolute monthly deviation from the system. z is that quantile of all
    lenders' scaled deviations over a horizon, minus their median.
    """
    settings, horizon = data.settings, data.riskmap.horizon
    by_bank = books["ratio"].unstack("bank").reindex(data.book.index)
    ratios = by_bank.to_numpy()
    ratios = np.where((ratios > 0) & (ratios < 1), ratios, np.nan)
    logits = pd.DataFrame(np.log(ratios / (1 - ratios)), by_bank.index, by_bank.columns)
    deviations = logits.diff().sub(data.book["logit_change"], axis=0)
    for when, bank in breaks:
        if when in deviations.index and bank in deviations.columns:
            deviations.loc[when, bank] = np.nan
    needed = settings.lender_months // 2
    scales = deviations.abs().rolling(settings.lender_months, needed).mean()
    # Each past outcome is scaled by what was known a horizon before it.
    earlier = scales.shift(horizon).to_numpy()
    outcomes = deviations.rolling(horizon).sum().to_numpy()
    pool = outcomes / np.where(earlier > _ROUNDING, earlier, np.nan)
    pool = pool[np.isfinite(pool)]
    own = np.quantile(pool, list(QUANTILES.values())) - np.median(pool) if len(pool) else offsets

    now, latest = logits.loc[data.month].to_dict(), scales.loc[data.month].to_dict()

    def outlook(bank: str, ratio: float) -> Row:
        centre, scale = now[bank] + change, latest[bank]
        if np.isnan(ratio):
            raise NoResult(Status.INCOMPLETE, "The month lacks one of its kinds of loan.")
        if np.isnan(centre):
            raise NoResult(Status.ZERO_RATIO, f"The ratio is {ratio:.0%}, and has no logit.")
        if np.isnan(scale):
            note = f"It needs {needed} monthly changes in the last {settings.lender_months} months."
            raise NoResult(Status.TOO_LITTLE_HISTORY, note)
        if scale > _ROUNDING and len(pool) < settings.min_lender_outcomes:
            have = f"{len(pool)} past outcomes of the {settings.min_lender_outcomes} needed"
            raise NoResult(Status.TOO_LITTLE_HISTORY, f"The lenders' bands have {have}.")
        band = np.copysign(np.hypot(offsets, scale * own), offsets)
        if np.ptp(band) > np.log(settings.max_lender_band):
            raise NoResult(Status.ERRATIC, "Its ratio moves too much for a useful band.")
        figures = dict(zip(QUANTILES, expit(centre + band), strict=True))
        return {"forecast": expit(centre), **figures}

    for bank, book in lenders_now(books, data.month).to_dict("index").items():
        try:
            yield {"bank": bank} | book | outlook(bank, book["ratio"])
        except NoResult as reason:
            yield {"bank": bank} | book | reason.columns
