"""The loss bootstrap against batched numpy, on one core."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Measurement, best_time
from solidez.models.losses.bootstrap import defaulted_shares

_SIZE, _RESAMPLES, _BATCH = 3_100, 100_000, 1_000


def run(scale: int = 1) -> Iterator[Measurement]:
    """100,000 resamples of 3,100 loans, from 500,000 times `scale`."""
    stream = np.random.default_rng(1)
    balances = stream.lognormal(17, 2.2, 500_000 * scale)
    in_default = stream.random(len(balances)) < 0.05
    lost = balances * in_default

    def batched() -> None:
        for _ in range(_RESAMPLES // _BATCH):
            drawn = stream.integers(0, len(balances), (_BATCH, _SIZE))
            np.divide(lost[drawn].sum(axis=1), balances[drawn].sum(axis=1))

    def blocked(size: int = _SIZE) -> None:
        defaulted_shares(balances[in_default], balances[~in_default], size, _RESAMPLES, stream)

    def megabytes(size: int) -> float:
        tracemalloc.start()
        blocked(size)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6

    yield Measurement(
        f"{_RESAMPLES:,} resamples of {_SIZE:,} from {len(balances):,} loans",
        best_time(blocked),
        "batched numpy",
        best_time(batched, repeats=1),
        f"Goal: a ratio of 20, in flat memory. Peak {megabytes(_SIZE):.0f} MB,"
        f" and {megabytes(4 * _SIZE):.0f} MB with samples four times as large.",
    )
