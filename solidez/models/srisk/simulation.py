"""The simulation of LRMES from a fitted model."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from solidez.models.srisk.pair import FittedPair
from solidez.models.srisk.recursions import simulate_bank, simulate_market
from solidez.models.srisk.returns import PERCENT
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult, Status

# Paths simulated at a time: few enough that their draws stay in the processor's cache.
_BLOCK = 2000
# Draw a few more paths than the standard error requires, so that one more round is usually enough.
_OVERSHOOT = 1.1
Z90 = NormalDist().inv_cdf(0.95)
"""Half of a normal 90% band, in standard deviations."""


@dataclass(frozen=True)
class Lrmes:
    """A simulated LRMES. The standard error is the simulation's, not the estimation's."""

    lrmes: float
    """The share's expected fall in a crisis, as a fraction. `std_error` has the same unit."""
    std_error: float
    crisis_paths: int
    """How many of the simulated `paths` are crises."""
    paths: int
    market_fall: float = np.nan
    """The market's mean fall on the crisis paths, as a fraction."""
    market_fall_std_error: float = np.nan
    implied_beta: float = np.nan
    """The beta at which 1 - (1 - market_fall)^beta is `lrmes`."""
    residual_std: float = np.nan
    """The spread of the bank's log return less `implied_beta` times the market's, as a fraction."""


def simulate_lrmes(pair: FittedPair, settings: SriskSettings, rng: np.random.Generator) -> Lrmes:
    """Simulate paths until the standard error meets its target or `max_paths` is reached.

    Parameters
    ----------
    pair : FittedPair
        The fitted model. Paths start on the day after its sample.
    settings : SriskSettings
        Defines the crisis, the numbers of paths, `target_std_error` and `trim`.
    rng : Generator
        The source of the random draws.

    Returns
    -------
    Lrmes
        The trimmed mean fall. Its standard error may still be above the target.

    Raises
    ------
    NoResult
        With `no_crisis_path` if too few paths are crises, or `explosive` if the returns explode.

    Notes
    -----
    LRMES = -E[R_bank | R_market < C], for arithmetic returns R over the horizon (Sánchez-Quinto,
    2021, equation 3 and annex 1). Each simulated day resamples one past day's pair of innovations.
    The market is simulated first, and the bank only on the crisis paths.
    """
    cap = max(settings.paths, settings.max_paths)
    crises, drawn, wanted = np.empty((2, 0)), 0, settings.paths
    while True:
        market, bank = crises = np.c_[crises, _crises(pair, settings, wanted - drawn, rng)]
        drawn = wanted
        if len(bank) >= settings.min_crisis_paths:
            with np.errstate(over="ignore", invalid="ignore"):
                mean, error = trimmed_mean(np.expm1(bank), settings.trim)
            # A share that is expected to double in a crash is a sign of explosive variance.
            if not (-1 < mean < 1 and error < 1):
                raise NoResult(Status.EXPLOSIVE, "The bank's simulated returns explode.")
            if error <= settings.target_std_error or drawn == cap:
                return Lrmes(-mean, error, len(bank), drawn, *_beside_market(market, bank, mean))
            growth = _OVERSHOOT * (error / settings.target_std_error) ** 2
        elif drawn == cap:
            raise NoResult(
                Status.NO_CRISIS_PATH,
                f"{len(bank)} of {drawn:,} paths are crises, and {settings.min_crisis_paths} "
                "are needed. Raise srisk.max_paths, or soften srisk.crisis_return.",
            )
        else:
            growth = 4.0
        wanted = int(min(cap, drawn * growth))


def trimmed_mean(values: np.ndarray, trim: float) -> tuple[float, float]:
    """Compute a trimmed mean and its standard error.

    Parameters
    ----------
    values : ndarray, shape (n,)
        Independent draws.
    trim : float
        The fraction to remove from each tail.

    Returns
    -------
    mean, std_error : float
        In the unit of `values`.

    Notes
    -----
    The error is the winsorised standard deviation over (1 - 2 trim) sqrt(n) (Tukey and McLaughlin,
    1963). The standard deviation of the remaining values would understate it.
    """
    n, cut = len(values), int(trim * len(values))
    kept = np.sort(values)[cut : n - cut]
    spread = np.clip(values, kept[0], kept[-1]).std(ddof=1)
    return float(kept.mean()), float(spread * np.sqrt(n) / len(kept))


def _beside_market(
    market: np.ndarray, bank: np.ndarray, mean: float
) -> tuple[float, float, float, float]:
    """The last four fields of `Lrmes`, from the crises' log returns and the bank's mean return."""
    market_mean, error = trimmed_mean(np.expm1(market), 0.0)
    beta = float(np.log1p(mean) / np.log1p(market_mean))
    # Quantiles are used because a few extreme paths would dominate a standard deviation.
    low, high = np.quantile(bank - beta * market, [0.05, 0.95], method="nearest")
    return -market_mean, error, beta, float(high - low) / (2 * Z90)


def _crises(
    pair: FittedPair, settings: SriskSettings, paths: int, rng: np.random.Generator
) -> np.ndarray:
    """Simulate `paths` paths, and return the market's and the bank's log return in each crisis."""
    market, bank, dcc, horizon = pair.market, pair.bank, pair.dcc, settings.horizon
    market_pool, own_pool = pair.innovations()
    market_drift, market_weights = market.cumulative_return(horizon)
    bank_drift, bank_weights = bank.cumulative_return(horizon)
    threshold = PERCENT * np.log1p(settings.crisis_return) - market_drift
    falls, totals = [], []
    for done in range(0, paths, _BLOCK):
        draws = _random_bits(rng, horizon, min(_BLOCK, paths - done))
        moves = simulate_market(
            draws, market_pool, market.garch, market.next_variance, market_weights
        )
        crises = np.flatnonzero(moves < threshold)
        falls.append(moves[crises])
        totals.append(
            simulate_bank(
                draws.take(crises, axis=1),
                market_pool,
                own_pool,
                bank.garch,
                bank.next_variance,
                bank_weights,
                dcc.a,
                dcc.b,
                dcc.target,
                dcc.next_q,
            )
        )
    moved = [market_drift + np.concatenate(falls), bank_drift + np.concatenate(totals)]
    return np.array(moved) / PERCENT


def _random_bits(rng: np.random.Generator, days: int, paths: int) -> np.ndarray:
    """Draw 32 bits for each day and path. Bounded integers would be slower than the simulation."""
    words = rng.bit_generator.random_raw((days * paths + 1) // 2)
    return words.view(np.uint32)[: days * paths].reshape(days, paths)
