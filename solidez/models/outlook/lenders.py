"""Each lender's outlook: its own logit, shifted by the system's forecast.

A lender also strays from the system, so the system's band is too narrow for it. The second part
of its band is how far all lenders have strayed over a horizon, scaled by its own recent months.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit

from solidez.entities import SYSTEM
from solidez.models.outlook.inputs import SectorSeries
from solidez.models.riskmap.damage import Row
from solidez.models.riskmap.settings import Sector
from solidez.models.status import NoResult, Status
from solidez.tables.outlook import QUANTILES


def lender_books(loan_book: pd.DataFrame, sector: Sector) -> pd.DataFrame:
    """`gross` loans and the past-due `ratio`, by month and bank, of the sector's lenders."""
    rows = loan_book[loan_book["modality"].isin(sector.modalities) & (loan_book["bank"] != SYSTEM)]
    sums = rows.sort_values("modality").groupby(["month", "bank"])[["gross", "past_due"]].sum()
    sums = sums[sums["gross"] > 0].astype(float)
    return sums.assign(ratio=sums["past_due"] / sums["gross"])[["gross", "ratio"]]


def lenders_now(books: pd.DataFrame, month: pd.Timestamp) -> pd.DataFrame:
    """The month's rows of `lender_books`, by bank."""
    return books[books.index.get_level_values("month") == month].droplevel("month")


def lender_outlooks(
    data: SectorSeries, books: pd.DataFrame, change: float, offsets: np.ndarray
) -> Iterator[Row]:
    """`change` is the forecast of the system's logit, and `offsets` its band's, around that."""
    settings, horizon = data.settings, data.riskmap.horizon
    ratios = books["ratio"].unstack("bank").reindex(data.book.index)
    logits = (ratios / (1 - ratios)).where((ratios > 0) & (ratios < 1)).apply(np.log)
    strays = logits.diff().sub(data.book["logit_change"], axis=0)
    needed = settings.lender_months // 2
    scales = strays.abs().rolling(settings.lender_months, needed).mean()
    # Each past outcome is scaled by what was known a horizon before it.
    pool = (strays.rolling(horizon).sum() / scales.where(scales > 0).shift(horizon)).to_numpy()
    pool = pool[np.isfinite(pool)]
    own = np.quantile(pool, list(QUANTILES.values())) - np.median(pool) if len(pool) else offsets

    def outlook(bank: str, ratio: float) -> Row:
        centre, scale = logits.at[data.month, bank] + change, scales.at[data.month, bank]
        if np.isnan(centre):
            raise NoResult(Status.ZERO_RATIO, f"The ratio is {ratio:.0%}, and has no logit.")
        if np.isnan(scale):
            note = f"It needs {needed} monthly changes in the last {settings.lender_months} months."
            raise NoResult(Status.TOO_LITTLE_HISTORY, note)
        if len(pool) < settings.min_lender_outcomes:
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
            yield {"bank": bank, **reason.columns}
