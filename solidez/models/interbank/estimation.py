"""Matrices with given row sums (lent), column sums (borrowed) and no loan to oneself."""

import numpy as np

from solidez.tables.status import NoResult, Status

# Shares of the market's total.
_DUST = 1e-13
_ACCEPTED = 1e-7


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

    With w[i] = u[i] v[i] the missing diagonal, and T the market's total plus the sum of w,
    x[i, j] = (lent[i] + w[i]) (borrowed[j] + w[j]) / T, and each w[i] is a root of a quadratic in
    T. That leaves one equation in one unknown. Scaling rows and columns in turn would need
    millions of sweeps where one bank is party to nearly every loan.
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
