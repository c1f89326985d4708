"""Matrices with given row sums (lent), column sums (borrowed) and no loan to oneself."""

import numpy as np

from solidez.models.status import NoResult, Status

# Shares of the market's total.
_DUST = 1e-13
_ACCEPTED = 1e-7
_MAX_SWEEPS = 100_000


def with_outside(lent: np.ndarray, borrowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The totals, and last those of the smallest outside node that makes a matrix possible.

    It takes the difference between the sums. Where one bank lends more than all the others
    borrow, it also stands between that bank and itself.
    """
    total = max(lent.sum(), borrowed.sum())
    between = max((lent + borrowed).max(initial=0) - total, 0)
    return (
        np.append(lent, total - lent.sum() + between),
        np.append(borrowed, total - borrowed.sum() + between),
    )


def maximum_entropy(lent: np.ndarray, borrowed: np.ndarray) -> np.ndarray:
    """The most even matrix: x[i, j] = u[i] v[j] off the diagonal (Upper and Worms, 2004).

    u and v come from scaling rows and columns in turn.
    """
    total, load = lent.sum(), lent + borrowed
    if load.max() >= total * (1 - _DUST):
        return _star(lent, borrowed, int(load.argmax()))
    v = borrowed / total
    for _ in range(_MAX_SWEEPS):
        u = lent / (v.sum() - v)
        v = borrowed / (u.sum() - u)
        residual = np.abs(u * (v.sum() - v) - lent).max() / total
        if residual < _DUST:
            break
    if not residual < _ACCEPTED:
        note = f"Maximum entropy misses a bank's total by {residual:.1e} of the market."
        raise NoResult(Status.NOT_CONVERGED, note)
    matrix = np.outer(u, v)
    np.fill_diagonal(matrix, 0)
    return matrix


def _star(lent: np.ndarray, borrowed: np.ndarray, hub: int) -> np.ndarray:
    """The only matrix where one node is party to every loan. Scaling nears it without end."""
    matrix = np.zeros((len(lent), len(lent)))
    matrix[hub], matrix[:, hub] = borrowed, lent
    matrix[hub, hub] = 0
    return matrix


def minimum_density(
    lent: np.ndarray, borrowed: np.ndarray, stream: np.random.Generator, draws: int
) -> np.ndarray:
    """The sparsest of some random matrices, after Anand, Craig and von Peter (2015).

    With a and l still to be placed, a link is drawn with odds max(a[i] / l[j], l[j] / a[i]), which
    pairs small banks with large ones, and carries min(a[i], l[j]).
    """
    return min((_sparse_draw(lent, borrowed, stream) for _ in range(draws)), key=np.count_nonzero)


def _sparse_draw(lent: np.ndarray, borrowed: np.ndarray, stream: np.random.Generator) -> np.ndarray:
    size, dust = len(lent), _DUST * lent.sum()
    lent, borrowed, matrix = lent.astype(float), borrowed.astype(float), np.zeros((size, size))
    while True:
        # A link carries no more than leaves every other node able to avoid a loan to itself.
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
