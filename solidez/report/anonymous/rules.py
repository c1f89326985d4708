"""When a figure that several entities make up tells nothing of any one of them."""

import numpy as np
from numpy.typing import ArrayLike

FEWEST = 3
"""The fewest entities behind a figure."""
LARGEST_SHARE = 0.9
"""With more than this share of a sum, one entity's figure is as good as the sum."""
MOST_GROUPS = 5


def is_shared(parts: ArrayLike) -> bool:
    """Whether at least three of a sum's parts are not zero, and none of them dominates it.

    Examples
    --------
    >>> is_shared([5, 3, 2]), is_shared([5, 3, 0]), is_shared([98, 1, 1])
    (True, False, False)
    """
    sizes = np.abs(np.nan_to_num(np.asarray(parts, float)))
    return bool(np.count_nonzero(sizes) >= FEWEST and sizes.max() <= LARGEST_SHARE * sizes.sum())


def is_empty_or_shared(parts: ArrayLike) -> bool:
    """Whether the difference between two totals, made of these parts, is no entity's figure."""
    return not np.nan_to_num(np.asarray(parts, float)).any() or is_shared(parts)


def conceals(figure: float, values: ArrayLike, weights: ArrayLike = 1.0) -> bool:
    """Whether a weighted mean or a sum of the values may be shown.

    Parameters
    ----------
    figure : float
        The mean or the sum.
    values : array_like
        Each entity's own figure, or NaN if it has none.
    weights : array_like, default 1
        Each entity's weight. For a ratio, this is its denominator.

    Returns
    -------
    bool
        True if both the numerator and the denominator are shared, and no value equals the figure.
    """
    own = np.asarray(values, float)
    sizes = np.where(np.isnan(own), 0, np.asarray(weights, float))
    is_own = np.isclose(own, figure, rtol=1e-9, atol=0).any()
    return is_shared(sizes) and is_shared(sizes * own) and not is_own


def ranked_groups(values: ArrayLike) -> list[tuple[int, float]]:
    """The size and the mean of up to five groups, from the lowest values to the highest.

    A minimum, a median or any other quantile would be one entity's value. There are as many groups
    as leave every mean concealing its members, and none if even the mean of all does not.

    Examples
    --------
    >>> ranked_groups([1, 2, 6, 10, 11, 15])
    [(3, 3.0), (3, 12.0)]
    >>> ranked_groups([0, 0, 6, 10, 11, 15])
    [(6, 7.0)]
    """
    ranked = np.sort(np.asarray(values, float))
    ranked = ranked[np.isfinite(ranked)]
    for count in range(min(MOST_GROUPS, len(ranked) // FEWEST), 0, -1):
        groups = np.array_split(ranked, count)
        if all(conceals(group.mean(), group) for group in groups):
            return [(len(group), float(group.mean())) for group in groups]
    return []
