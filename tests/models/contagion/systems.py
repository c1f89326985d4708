import numpy as np
from hypothesis import strategies as st

from solidez.models.contagion.system import BankingSystem


def system_of(capital, owed=None, min_price=0.87, **given):
    n = len(capital)
    arrays = {"fixed_rwa": 100, "securities": 0, "market_weight": 1 / 3, "gross_loans": 100}
    arrays |= {"owed_outside": 0, "lent_outside": 0, "capital": capital} | given
    return BankingSystem(
        banks=tuple(f"b{i}" for i in range(n)),
        loans=np.full((n, 4), np.nan),
        owed=np.zeros((n, n)) if owed is None else np.array(owed, float),
        minimum=0.09,
        min_price=min_price,
        **{name: np.full(n, values, float) for name, values in arrays.items()},
    )


def random_system(seed, n, securities=60, scenarios=20):
    """A tightly linked system, and shocks that make some of its banks default."""
    stream = np.random.default_rng(seed)
    owed = stream.uniform(0, 15, (n, n)) * (stream.random((n, n)) < 0.6) * (1 - np.eye(n))
    system = system_of(
        stream.uniform(11, 22, n),
        owed,
        securities=stream.uniform(0, securities, n),
        owed_outside=stream.uniform(0, 5, n),
    )
    return system, stream.exponential(8, (scenarios, n))


SEEDS, SIZES = st.integers(0, 10**6), st.integers(1, 8)
