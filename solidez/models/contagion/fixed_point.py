"""Rules that move each bank's capital towards its target, within the total and the floors.

Each rule's `advance` takes the banks' capital and their gaps (target minus capital), in pesos.
"""

from collections import deque

import numpy as np

_SHRINK, _GROW = 0.5, 1.2
_NEAR_TARGET = 0.8
_STUCK, _FRESH_STEP = 0.02, 0.3
_WARM_UP, _WARM_UP_STEP = 8, 0.2
_MEMORY, _MIXING = 8, 0.15


def share_out(total: float, claims: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """Divide a total in proportion to claims, and give no bank less than its floor.

    Parameters
    ----------
    total : float
        The capital to divide, in pesos. It must cover the floors.
    claims : ndarray
        Each bank's claim. A negative claim counts as zero, and at least one must be positive.
    floors : ndarray
        Each bank's minimum, in pesos.

    Returns
    -------
    ndarray
        max(k x claim, floor) in pesos, with the factor k that makes the sum equal `total`.
    """
    claims = claims.clip(min=0)
    free = claims > 0
    while free.any():
        shares = claims * (total - floors[~free].sum()) / claims[free].sum()
        under = free & (shares < floors)
        if not under.any():
            return np.where(free, shares, floors)
        free &= ~under
    return floors.copy()


def restore(capital: np.ndarray, total: float, floors: np.ndarray) -> np.ndarray:
    """Raise capital to the floors, and scale the excess so that the sum is `total`. In pesos."""
    above = (capital - floors).clip(min=0)
    return floors + above * (total - floors.sum()) / above.sum() if above.any() else floors.copy()


class FixedStep:
    """The paper's rule: next capital = (1 - gamma) x capital + gamma x target."""

    name = "fixed_step"

    def __init__(self, gamma: float) -> None:
        self._gamma = gamma

    def advance(self, capital: np.ndarray, gap: np.ndarray) -> np.ndarray:
        """The next iteration's capital."""
        return capital + self._gamma * gap


class AdaptiveStep:
    """A step for each bank. It is halved when the bank's gap changes sign, and otherwise grows.

    Parameters
    ----------
    gamma : float
        The first and largest step, as a share of the gap.
    tolerances : ndarray
        The gap that counts as converged for each bank, in pesos.
    floors : ndarray
        Each bank's minimum capital, in pesos.

    Notes
    -----
    A bank that is near its target takes no step. Any move by a large bank changes the scenarios in
    which it starts to sell, and that moves a small bank's target by more than the tolerance.

    A step that has shrunk almost to zero shows that the bank is at a jump in its target. All banks
    then move once, to shift the jump.
    """

    name = "adaptive_step"

    def __init__(self, gamma: float, tolerances: np.ndarray, floors: np.ndarray) -> None:
        self._gamma, self._near, self._floors = gamma, _NEAR_TARGET * tolerances, floors
        self._steps = np.full(len(floors), gamma)
        self._last_gap = np.zeros(len(floors))

    def advance(self, capital: np.ndarray, gap: np.ndarray) -> np.ndarray:
        """The next iteration's capital."""
        moving = np.abs(gap) > self._near
        factor = np.where(gap * self._last_gap < 0, _SHRINK, _GROW)
        self._steps[moving] = np.minimum(self._steps * factor, self._gamma)[moving]
        if (self._steps[moving] < _STUCK * min(self._gamma / _FRESH_STEP, 1)).any():
            self._steps[:], moving[:] = min(self._gamma, _FRESH_STEP), True
        self._last_gap[moving] = gap[moving]
        moves = self._steps * gap * moving
        # To keep the total, banks above their floors absorb the net move, as their gaps allow.
        spare = -moves.sum()
        room = (np.sign(spare) * gap + self._near).clip(min=0)
        room[capital - self._floors < self._near / 4] = 0
        return capital + moves + (spare * room / room.sum() if room.any() else 0)


class Anderson:
    """Anderson acceleration: the mix of recent iterations that has the smallest solvency gaps.

    Parameters
    ----------
    rwa : ndarray
        Each bank's risk-weighted assets in pesos. They turn gaps in capital into gaps in solvency.

    Notes
    -----
    Eight plain steps come first. The mix is then found by least squares on the last eight changes
    (Anderson, 1965; recalled, not checked against the paper).
    """

    name = "anderson"

    def __init__(self, rwa: np.ndarray) -> None:
        self._rwa = rwa
        self._recent: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=_MEMORY + 1)
        self._taken = 0

    def advance(self, capital: np.ndarray, gap: np.ndarray) -> np.ndarray:
        """The next iteration's capital."""
        self._recent.append((capital, gap))
        self._taken += 1
        if self._taken <= _WARM_UP:
            return capital + _WARM_UP_STEP * gap
        moves, changes = np.diff(np.array(self._recent), axis=0).transpose(1, 0, 2)
        mix = np.linalg.lstsq((changes / self._rwa).T, gap / self._rwa, rcond=1e-10)[0]
        return capital + _MIXING * gap - mix @ (moves + _MIXING * changes)


Rule = FixedStep | AdaptiveStep | Anderson
