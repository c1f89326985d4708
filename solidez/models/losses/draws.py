"""The inner loop of the bootstrap: sums of values drawn with replacement.

One 64-bit word of the SFC64 generator gives four indices, as its first four digits in base N.
Rejecting the few words that would favour some digits makes them exactly uniform and independent
(Lemire's multiply-and-reject method, on the range N^4).
"""

from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

BLOCK = 1 << 16
"""The most values that one word can index four times. They also fit in a core's cache."""

_ONE, _LOW = np.uint64(1), np.uint64(0xFFFF)
_GUIDE = 256


@intrinsic
def _next_digit(_context: Any, _a: Any, _b: Any) -> Any:
    """Both halves of a 128-bit product: a digit, and the word that holds those after it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = context.get_value_type(types.uint64)
        wide = type(word)(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        halves = [builder.trunc(x, word) for x in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate


@njit(forceinline=True)
def _sfc64(state: Any) -> Any:
    """The next word, and the generator's next state."""
    a, b, c, tick = state
    word = a + b + tick
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return word, (b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + word, tick + _ONE)


@njit(cache=True, nogil=True)
def _block_sums(
    values: NDArray[np.float64], counts: NDArray[np.int64], seed: NDArray[np.uint64]
) -> NDArray[np.float64]:
    """Like `_sums`, but for exactly `BLOCK` values, so each index is 16 bits of the word."""
    state = (seed[0], seed[1], seed[2], seed[3])
    sums = np.empty(len(counts))
    for i in range(len(counts)):
        word, state = _sfc64(state)
        left = counts[i] & 3
        p = values[word & _LOW] * (left > 0)
        q = values[(word >> np.uint64(16)) & _LOW] * (left > 1)
        r = values[word >> np.uint64(48)] * (left > 2)
        s = 0.0
        for _ in range(counts[i] >> 2):
            word, state = _sfc64(state)
            p += values[word & _LOW]
            q += values[(word >> np.uint64(16)) & _LOW]
            r += values[(word >> np.uint64(32)) & _LOW]
            s += values[word >> np.uint64(48)]
        sums[i] = (p + q) + (r + s)
    return sums


@njit(cache=True, nogil=True)
def _sums(
    values: NDArray[np.float64],
    counts: NDArray[np.int64],
    seed: NDArray[np.uint64],
    threshold: np.uint64,
) -> NDArray[np.float64]:
    size = np.uint64(len(values))
    state = (seed[0], seed[1], seed[2], seed[3])
    sums = np.empty(len(counts))
    for i in range(len(counts)):
        total = 0.0
        left = counts[i]
        while left > 0:
            word, state = _sfc64(state)
            w, word = _next_digit(word, size)
            x, word = _next_digit(word, size)
            y, word = _next_digit(word, size)
            z, word = _next_digit(word, size)
            if word < threshold:
                continue
            if left < 4:
                total += values[w] + values[x] * (left > 1) + values[y] * (left > 2)
                break
            total += (values[w] + values[x]) + (values[y] + values[z])
            left -= 4
        sums[i] = total
    return sums


def _blocks(values: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    cuts = list(range(BLOCK, len(values), BLOCK))
    # A last block just short of a whole one would reject up to half of the words.
    if (rest := len(values) % BLOCK) > BLOCK // 2:
        cuts.append(len(values) - rest + BLOCK // 2)
    return np.split(values, cuts)


def _by_count(counts: NDArray[np.int64]) -> NDArray[np.int64]:
    """An order in which equal counts follow each other. numpy sorts short integers fast."""
    return np.argsort(counts.astype(np.uint16), kind="stable")


@njit(cache=True, nogil=True)
def _binomial_table(trials: int, p: float) -> tuple[int, NDArray[np.float64]]:
    """The lowest count that is not negligible, and the distribution function from that count.

    The omitted counts together are less likely than the step between two uniform doubles.
    """
    mode = int((trials + 1) * p)
    reach = int(10 * np.sqrt(trials * p * (1 - p))) + 30
    low, high = max(mode - reach, 0), min(mode + reach, trials)
    odds = p / (1 - p)
    chances = np.ones(high - low + 1)
    for k in range(mode, high):
        chances[k + 1 - low] = chances[k - low] * odds * (trials - k) / (k + 1)
    for k in range(mode, low, -1):
        chances[k - 1 - low] = chances[k - low] * k / (odds * (trials - k + 1))
    cumulative = np.cumsum(chances)
    return low, cumulative / cumulative[-1]


@njit(cache=True, nogil=True)
def binomial_quantiles(
    trials: NDArray[np.int64], p: float, uniforms: NDArray[np.float64], order: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Draw binomial counts by inverting their distribution function.

    Parameters
    ----------
    trials : ndarray
        The number of trials for each draw.
    p : float
        The probability of success, strictly between 0 and 1.
    uniforms : ndarray
        One uniform number in [0, 1) for each draw.
    order : ndarray
        The positions of all the draws. A table is built whenever the number of trials changes, so
        an order that groups equal numbers is fastest.

    Returns
    -------
    ndarray
        The number of successes for each draw, in the order of `trials`.
    """
    successes = np.empty_like(trials)
    tabled, low, cumulative = -1, 0, np.ones(1)
    guide = np.zeros(_GUIDE, np.int64)
    for i in order:
        if trials[i] != tabled:
            tabled = trials[i]
            low, cumulative = _binomial_table(tabled, p)
            k = 0
            for cell in range(_GUIDE):
                while cumulative[k] <= cell / _GUIDE:
                    k += 1
                guide[cell] = k
        k = guide[int(uniforms[i] * _GUIDE)]
        while cumulative[k] <= uniforms[i]:
            k += 1
        successes[i] = low + k
    return successes


def resampled_sums(
    values: NDArray[np.float64], counts: NDArray[np.int64], stream: np.random.Generator
) -> NDArray[np.float64]:
    """Sum independent draws, with replacement, from an array of values.

    Parameters
    ----------
    values : ndarray
        The values to draw from, each with the same probability.
    counts : ndarray
        The number of draws in each sum.
    stream : Generator
        The source of random numbers.

    Returns
    -------
    ndarray
        One sum for each count, in the unit of `values`.

    Notes
    -----
    Multinomial counts divide the draws among blocks of the values, so that only one block needs to
    be in the processor's cache at a time. This does not change the distribution.
    """
    sums = np.zeros(len(counts))
    unvisited = len(values)
    for block in _blocks(values):
        here = counts
        if len(block) < unvisited:
            uniforms = stream.random(len(counts))
            here = binomial_quantiles(counts, len(block) / unvisited, uniforms, _by_count(counts))
        seed = stream.integers(0, 1 << 64, 4, dtype=np.uint64)
        if len(block) == BLOCK:
            sums += _block_sums(block, here, seed)
        else:
            sums += _sums(block, here, seed, np.uint64((1 << 64) % len(block) ** 4))
        counts, unvisited = counts - here, unvisited - len(block)
    return sums
