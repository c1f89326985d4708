"""The reverse test: the smallest multiple of a scenario that takes a bank to the minimum."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

_HUNDREDTHS = 100
_GRID = 10


def breaking_multiples(breached: Callable[[float], np.ndarray], most: float) -> np.ndarray:
    """Find the first multiple of a scenario at which each bank reaches the minimum.

    Parameters
    ----------
    breached : callable
        Takes a multiple, and returns an array of bool with one element for each bank.
    most : float
        The largest multiple to try.

    Returns
    -------
    ndarray, shape (bank,)
        Multiples, to 0.01. NaN for a bank that does not reach the minimum.

    Notes
    -----
    Fire sales make solvency jump. So steps of 0.1 are tried in order, and only the first step that
    reaches the minimum is bisected.
    """
    at = cache(lambda hundredths: breached(hundredths / _HUNDREDTHS))
    last = round(most * _HUNDREDTHS)
    grid = [*range(0, last, _GRID), last]

    def first(bank: int) -> float:
        above = next((point for point in grid if at(point)[bank]), None)
        if above is None:
            return np.nan
        points = range(max(above - _GRID + 1, 0), above + 1)
        return points[bisect_left(points, True, key=lambda point: at(point)[bank])] / _HUNDREDTHS

    return np.array([first(bank) for bank in range(len(at(0)))])
