"""The bootstrap of González, Mendoza and Piñeros (2010, equations 1 and 2)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from solidez.models.losses.draws import resampled_sums
from solidez.models.losses.settings import LossSettings


def sample_size(loans: int, defaults: int, settings: LossSettings) -> int:
    """n = n0 / (1 + (n0 - 1) / N), rounded up, where n0 = z^2 p (1 - p) / e^2. At least 1."""
    if settings.sample_size:
        return settings.sample_size
    if defaults in (0, loans):
        return 1
    p = defaults / loans
    n0 = settings.sampling_z**2 * p * (1 - p) / settings.sampling_error**2
    return math.ceil(n0 / (1 + (n0 - 1) / loans))


def size_with_defaults(loans: int, defaults: int, settings: LossSettings) -> int:
    """The formula's size, raised until a resample holds `min_defaults` defaults on average.

    The formula shrinks with the default rate, to samples in which no default is ever drawn. The
    size stays within the cohort's, and within the most that the formula asks at any rate.
    """
    size = sample_size(loans, defaults, settings)
    if settings.sample_size or not defaults or defaults == loans:
        return size
    most = min(loans, math.ceil((settings.sampling_z / settings.sampling_error / 2) ** 2))
    return max(size, min(math.ceil(settings.min_defaults * loans / defaults), most))


def defaulted_shares(
    defaulted: NDArray[np.float64],
    performing: NDArray[np.float64],
    size: int,
    resamples: int,
    stream: np.random.Generator,
) -> NDArray[np.float64]:
    """theta = sum(K I) / sum(K) in independent resamples of `size` balances K, with replacement.

    A resample that draws only zero balances has nothing to lose: its theta is 0, unless the whole
    cohort's balance is in default.
    """
    if not defaulted.any():
        return np.zeros(resamples)
    if not performing.any():
        return np.ones(resamples)
    p = len(defaulted) / (len(defaulted) + len(performing))
    # A resample holds Binomial(size, p) defaults. Drawing how many resamples hold each number,
    # and shuffling at the end, is the same in distribution and keeps the loops predictable.
    numbers = np.arange(size + 1)
    chances = np.diff(np.maximum.accumulate(bdtr(numbers, size, p)), prepend=0)
    defaults = np.repeat(numbers, stream.multinomial(resamples, chances))
    lost = resampled_sums(defaulted, defaults, stream)
    total = lost + resampled_sums(performing, np.where(lost > 0, size - defaults, 0), stream)
    return stream.permutation(np.divide(lost, total, out=lost, where=total > 0))
