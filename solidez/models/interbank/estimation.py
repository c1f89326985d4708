"""Estimates of the exposure matrix from each bank's total lending and borrowing."""

import numpy as np

from solidez.tables.status import NoResult, Status

# Both tolerances are shares of the market's total.
_DUST = 1e-13
_ACCEPTED = 1e-7


def with_outside(lent: np.ndarray, borrowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add the smallest outside node that makes a matrix with these totals possible.

    The node takes the difference between total lending and total borrowing. If one bank lends more
    than all the others borrow, the node also takes the excess on both sides, because no bank lends
    to itself.

    Parameters
    ----------
    lent, borrowed : ndarray
        Each bank's total lending and total borrowing, in pesos.

    Returns
    -------
    lent, borrowed : ndarray
        The same totals, with those of the outside node last. Their sums are equal.
    """
    total = max(lent.sum(), borrowed.sum())
    between = max((lent + borrowed).max(initial=0) - total, 0)
    return (
        np.append(lent, total - lent.sum() + between),
        np.append(borrowed, total - borrowed.sum() + between),
    )


def maximum_entropy(lent: np.ndarray, borrowed: np.ndarray) -> np.ndarray:
    """Estimate the matrix that spreads the totals most evenly.

    Parameters
    ----------
    lent, borrowed : ndarray
        Each node's total lending and total borrowing, in pesos. They must have equal sums and allow
        a matrix with no loan to oneself, as those from `with_outside` do.

    Returns
    -------
    ndarray
        Exposures in pesos, lenders by borrowers, with a zero diagonal.

    Raises
    ------
    NoResult
        If the solution does not reproduce the totals.

    Notes
    -----
    Off the diagonal, x[i, j] = u[i] v[j] (Upper and Worms, 2004; recalled, not checked against the
    paper). Let w[i] = u[i] v[i] be the missing diagonal, and T the market's total plus the sum of
    w. Then::

        x[i, j] = (lent[i] + w[i]) (borrowed[j] + w[j]) / T

    Each w[i] is a root of a quadratic that depends on T, which leaves one equation in one unknown.
    The usual method scales rows and columns in turn. It would need millions of passes when one bank
    takes part in nearly every loan.
    """
    from scipy.optimize import brentq

    total, load = lent.sum(), lent + borrowed
    if load.max() >= total * (1 - _DUST):
        return _star(lent, borrowed, int(load.argmax()))
    a, b = lent / total, borrowed / total
    # Only this node can take its quadratic's larger root. The unknown is z = a b / w of it.
    hub = int((np.sqrt(a) + np.sqrt(b)).argmax())
    others, slack = np.arange(len(a)) != hub, 1 - a[hub] - b[hub]

    def diagonal(z: float) -> tuple[np.ndarray, float]:
        own = a[hub] * b[hub] / z
        grand = a[hub] + b[hub] + z + own
        room = grand - a - b
        divisor = room + np.sqrt((room**2 - 4 * a * b).clip(min=0))
        w = np.divide(2 * a * b, divisor, out=np.zeros(len(a)), where=divisor > 0)
        return np.where(others, w, own), grand

    def gap(z: float) -> float:
        return float(slack + diagonal(z)[0][others].sum() - z)

    most = 2 * (slack + np.sqrt(a * b)[others].sum())
    w, grand = diagonal(brentq(gap, slack / 2, most, xtol=1e-300, maxiter=500, disp=False))
    matrix = np.outer(a + w, b + w) / grand
    np.fill_diagonal(matrix, 0)
    residual = max(np.abs(matrix.sum(axis=1) - a).max(), np.abs(matrix.sum(axis=0) - b).max())
    if not residual < _ACCEPTED:
        note = f"Maximum entropy misses a bank's total by {residual:.1e} of the market."
        raise NoResult(Status.NOT_CONVERGED, note)
    return np.asarray(matrix * total)


def _star(lent: np.ndarray, borrowed: np.ndarray, hub: int) -> np.ndarray:
    """The only matrix where one node is party to every loan."""
    matrix = np.zeros((len(lent), len(lent)))
    matrix[hub], matrix[:, hub] = borrowed, lent
    matrix[hub, hub] = 0
    return matrix


def minimum_density(
    lent: np.ndarray, borrowed: np.ndarray, stream: np.random.Generator, draws: int
) -> np.ndarray:
    """Estimate a matrix with few links, by keeping the sparsest of several random matrices.

    Parameters
    ----------
    lent, borrowed : ndarray
        Each node's total lending and total borrowing, in pesos. They must have equal sums and allow
        a matrix with no loan to oneself, as those from `with_outside` do.
    stream : Generator
        The source of random numbers.
    draws : int
        The number of matrices to draw.

    Returns
    -------
    ndarray
        Exposures in pesos, lenders by borrowers, with a zero diagonal.

    Notes
    -----
    Let a and l be the lending and borrowing that are not yet placed. A link is drawn with odds
    max(a[i] / l[j], l[j] / a[i]), which pairs small banks with large ones. It carries min(a[i],
    l[j]), or less if that would force another node to lend to itself.

    The odds are those of Anand, Craig and von Peter (2015; recalled, not checked against the
    paper). Their annealing is not run, so a sparser matrix may exist.
    """
    return min((_sparse_draw(lent, borrowed, stream) for _ in range(draws)), key=np.count_nonzero)


def _sparse_draw(lent: np.ndarray, borrowed: np.ndarray, stream: np.random.Generator) -> np.ndarray:
    size, dust = len(lent), _DUST * lent.sum()
    lent, borrowed, matrix = lent.astype(float), borrowed.astype(float), np.zeros((size, size))
    while True:
        # Limit each link, so that no other node is later forced to lend to itself.
        slack = lent.sum() - lent - borrowed
        room = np.minimum.outer(lent, borrowed)
        for node in np.argsort(slack, kind="stable")[:3]:
            others = np.arange(size) != node
            np.minimum(room, slack[node], out=room, where=np.outer(others, others))
        np.fill_diagonal(room, 0)
        lenders, borrowers = np.nonzero(room > dust)
        if not len(lenders):
            return matrix
        ratio = lent[lenders] / borrowed[borrowers]
        odds = np.maximum(ratio, 1 / ratio)
        link = stream.choice(len(odds), p=odds / odds.sum())
        i, j = lenders[link], borrowers[link]
        matrix[i, j] += room[i, j]
        lent[i] -= room[i, j]
        borrowed[j] -= room[i, j]
