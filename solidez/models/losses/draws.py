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
def _next_digit(_context: Any, _a: Any, _b: Any) -> Any:
    """Both halves of a 128-bit product: a digit, and the word that holds those after it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = context.get_value_type(types.uint64)
        wide = type(word)(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        halves = [builder.trunc(x, word) for x in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate


@njit(cache=True, nogil=True)
def _sums(
    values: NDArray[np.float64],
    counts: NDArray[np.int64],
    state: NDArray[np.uint64],
    threshold: np.uint64,
) -> NDArray[np.float64]:
    size = np.uint64(len(values))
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
            if size == BLOCK:
                w, x = word >> np.uint64(48), (word >> np.uint64(32)) & np.uint64(0xFFFF)
                y, z = (word >> np.uint64(16)) & np.uint64(0xFFFF), word & np.uint64(0xFFFF)
            else:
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


def _binomials(
    trials: NDArray[np.int64], p: float, stream: np.random.Generator
) -> NDArray[np.int64]:
    # numpy repeats its set-up whenever the number of trials changes, and sorts short integers fast.
    order = np.argsort(trials.astype(np.uint16), kind="stable")
    successes = np.empty_like(trials)
    successes[order] = stream.binomial(trials[order], p)
    return successes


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
            counts
            if len(block) == unvisited
            else _binomials(counts, len(block) / unvisited, stream)
        )
        state = stream.integers(0, 1 << 64, 4, dtype=np.uint64)
        sums += _sums(block, here, state, np.uint64((1 << 64) % len(block) ** 4))
        counts, unvisited = counts - here, unvisited - len(block)
    return sums
