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


@intrinsic
def _high_word(_context: Any, _a: Any, _b: Any) -> Any:
    """The upper half of a 128-bit product, for which numba has no operator."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = context.get_value_type(types.uint64)
        wide = type(word)(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), word)

    return types.uint64(types.uint64, types.uint64), generate


@njit(cache=True, nogil=True)
def _sums(
    values: NDArray[np.float64],
    counts: NDArray[np.int64],
    state: NDArray[np.uint64],
    threshold: np.uint64,
) -> NDArray[np.float64]:
    n1 = np.uint64(len(values))
    n2 = n1 * n1
    n3, n4 = n2 * n1, n2 * n2
    a, b, c, tick = state[0], state[1], state[2], state[3]
    sums = np.empty(len(counts))
    for i in range(len(counts)):
        total = 0.0
        left = counts[i]
        while left > 0:
            word = a + b + tick
            a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
            c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
            tick += np.uint64(1)
            if word * n4 < threshold:
                continue
            first = values[_high_word(word, n1)]
            second = values[_high_word(word * n1, n1)]
            third = values[_high_word(word * n2, n1)]
            if left < 4:
                total += first + second * (left > 1) + third * (left > 2)
                break
            fourth = values[_high_word(word * n3, n1)]
            total += (first + second) + (third + fourth)
            left -= 4
        sums[i] = total
    return sums


def _blocks(values: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    cuts = list(range(BLOCK, len(values), BLOCK))
    # A last block just short of a whole one would reject up to half of the words.
    if (rest := len(values) % BLOCK) > BLOCK // 2:
        cuts.append(len(values) - rest + BLOCK // 2)
    return np.split(values, cuts)


def resampled_sums(
    values: NDArray[np.float64], counts: NDArray[np.int64], stream: np.random.Generator
) -> NDArray[np.float64]:
    """For each count, the sum of so many independent draws from the values.

    The draws are shared among blocks by multinomial counts, so one block is in cache at a time.
    """
    sums = np.zeros(len(counts))
    unvisited = len(values)
    for block in _blocks(values):
        here = (
            counts if len(block) == unvisited else stream.binomial(counts, len(block) / unvisited)
        )
        state = stream.integers(0, 1 << 64, 4, dtype=np.uint64)
        sums += _sums(block, here, state, np.uint64((1 << 64) % len(block) ** 4))
        counts, unvisited = counts - here, unvisited - len(block)
    return sums
