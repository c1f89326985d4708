"""The reverse test: the smallest multiple of a scenario that takes a bank to the minimum."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

_HUNDREDTHS = 100
_GRID = 10


def breaking_multiples(breached: Callable[[float], np.ndarray], most: float) -> np.ndarray:
    """For each bank, to a hundredth, the first multiple that `breached` is true of; else NaN.

    Fire sales make solvency jump, so tenths are tried in order before one of them is bisected.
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
