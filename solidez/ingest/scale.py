"""Which balance sheets are in the wrong unit.

A thousandfold jump has two sides, and only one is wrong. What is already stored is trusted, so that
a new file never causes its rejection. With nothing stored, the side with more months is trusted,
and in a tie the older file and the earlier month. A file that was trusted and is put back is
trusted again, unless a file that came after it left has been stored.
"""

import numpy as np
import pandas as pd

# A unit that is wrong by 1,000 still shows if the bank has meanwhile tripled or shrunk to a third.
THOUSANDFOLD = 300.0


def fold_from_trusted(rows: pd.DataFrame) -> pd.Series:
    """How many times larger or smaller each row's total assets are than the nearest trusted ones.

    `rows` has the columns bank, month, total_assets (positive) and stored, and their version's
    arrival and trusted_until_ns. The oldest file comes first.
    """
    folds = pd.Series(1.0, index=rows.index)
    for _, bank in rows.groupby("bank"):
        if bank["total_assets"].max() > THOUSANDFOLD * bank["total_assets"].min():
            folds[bank.index] = _walk_out(bank)
    return folds


def _walk_out(bank: pd.DataFrame) -> np.ndarray:
    """Extend trust month by month, so that a young bank may grow a thousandfold over years."""
    level = np.log(bank["total_assets"].to_numpy())
    days = bank["month"].to_numpy("datetime64[D]").astype(float)
    apart = np.abs(level[:, None] - level)
    distance = np.abs(days[:, None] - days)
    trusted = bank["stored"].to_numpy(bool).copy()
    left = bank["trusted_until_ns"].to_numpy()
    if left.any() and not (bank["arrival"].to_numpy()[trusted] > left.max()).any():
        trusted = left == left.max()
    if not trusted.any():
        trusted[(apart <= np.log(THOUSANDFOLD)).sum(axis=1).argmax()] = True
    folds = np.where(trusted, 1.0, np.nan)
    while np.isnan(folds).any():
        open_pairs = np.where(np.isnan(folds)[:, None] & trusted, distance, np.inf)
        row, neighbour = np.unravel_index(open_pairs.argmin(), open_pairs.shape)
        folds[row] = np.exp(apart[row, neighbour])
        trusted[row] = folds[row] <= THOUSANDFOLD
    return folds
