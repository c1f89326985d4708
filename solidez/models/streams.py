"""Random streams that depend only on what is computed, and not on the order or the process."""

import hashlib

import numpy as np
import pandas as pd

from solidez.core.months import month_label


def random_stream(seed: int, month: pd.Timestamp, *names: str) -> np.random.Generator:
    """Make a generator that gives the same numbers whenever the arguments are the same.

    Parameters
    ----------
    seed : int
        The project's seed.
    month : Timestamp
        The month that is computed.
    *names : str
        What the numbers are for, such as "lrmes" and a bank's id.

    Returns
    -------
    Generator
        Seeded with the SHA-256 of the arguments.
    """
    identity = "\0".join([str(seed), month_label(month), *names])
    return np.random.default_rng(int.from_bytes(hashlib.sha256(identity.encode()).digest()))
