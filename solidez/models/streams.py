"""Random streams that depend on what is computed, never on the order or the place."""

import hashlib

import numpy as np
import pandas as pd

from solidez.core.months import month_label


def random_stream(seed: int, month: pd.Timestamp, *names: str) -> np.random.Generator:
    """The stream for a month and for what `names` identify, such as ("lrmes", bank)."""
    identity = "\0".join([str(seed), month_label(month), *names])
    return np.random.default_rng(int.from_bytes(hashlib.sha256(identity.encode()).digest()))
