"""The bootstrap of González, Mendoza and Piñeros (2010, equations 1 and 2)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from solidez.models.losses.draws import resampled_sums
from solidez.models.losses.settings import LossSettings


def sample_size(loans: int, defaults: int, settings: LossSettings) -> int:
    """Compute the number of loans in each resample from the survey formula.

    Parameters
    ----------
    loans : int
        The number of loans in the cohort, N.
    defaults : int
        The number of them that defaulted.
    settings : LossSettings
        Gives z in `sampling_z` and e in `sampling_error`. A `sample_size` above 0 is returned
        unchanged.

    Returns
    -------
    int
        The sample size n. The formula gives 1 if no loan or every loan defaulted.

    Notes
    -----
    With p = defaults / N, n0 = z^2 p (1 - p) / e^2 and n = n0 / (1 + (n0 - 1) / N), rounded up. The
    paper gives no formula for n.
    """
    if settings.sample_size:
        return settings.sample_size
    if defaults in (0, loans):
        return 1
    p = defaults / loans
    n0 = settings.sampling_z**2 * p * (1 - p) / settings.sampling_error**2
    return math.ceil(n0 / (1 + (n0 - 1) / loans))


def size_with_defaults(loans: int, defaults: int, settings: LossSettings) -> int:
    """Raise `sample_size` until a resample holds `settings.min_defaults` defaults on average.

    At a low default rate the formula gives samples so small that they rarely hold a default.

    Parameters
    ----------
    loans : int
        The number of loans in the cohort.
    defaults : int
        The number of them that defaulted.
    settings : LossSettings
        The `[losses]` settings. A `sample_size` above 0 is returned unchanged.

    Returns
    -------
    int
        The sample size. It is not raised above the size of the cohort, or above the formula's
        maximum, (z / 2e)^2.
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
    """Resample a cohort with replacement, and measure the share of the balance that defaults.

    Parameters
    ----------
    defaulted, performing : ndarray
        The balances of the loans that defaulted, and of those that did not, in pesos.
    size : int
        The number of loans in each resample.
    resamples : int
        The number of independent resamples.
    stream : Generator
        The source of random numbers.

    Returns
    -------
    ndarray
        One share in [0, 1] for each resample, in random order.

    Notes
    -----
    theta = sum(K I) / sum(K), where K is a balance and I is 1 for a default. This is equation 1 of
    the paper, which prints a sum of ratios but describes this ratio of sums. A resample of only
    zero balances has theta = 0, unless the whole cohort's balance is in default.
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
