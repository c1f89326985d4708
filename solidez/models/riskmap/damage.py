"""The map's two axes: potential damage (equations 4 and 5) and probability of deterioration."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.models.riskmap.model import Driver, SectorModel
from solidez.models.riskmap.settings import RATIO, RiskMapSettings
from solidez.models.streams import random_stream
from solidez.tables.status import NoResult, Status

Row = dict[str, object]

# Ten years: a shorter sample may not hold one whole credit cycle.
SHORT_SAMPLE = 120
SHORT_SAMPLE_NOTE = "Fitted on under ten years, which may not hold a whole credit cycle."

EXPLOSIVE_RATIO = NoResult(Status.EXPLOSIVE, "A quantile equation of the ratio is explosive.")
EXPLOSIVE_PATH = NoResult(Status.EXPLOSIVE, "The equation of the stressed path is explosive.")
_STATISTICS = {"mean": "mean", "median": "median", "q95": "0.95 quantile"}


@dataclass(frozen=True)
class SimulatedPaths:
    """Paths on which every equation draws a new quantile each month."""

    changes: dict[str, np.ndarray]
    """Each variable's monthly changes in points, shape (horizon, paths)."""
    ratios: np.ndarray
    """The past-due ratio as a fraction, shape (horizon, paths)."""


def simulate(
    model: SectorModel, paths: int, seed: int, month: pd.Timestamp, sector: str
) -> SimulatedPaths:
    """Draw the variables independently of one another, and then the ratio given them.

    Parameters
    ----------
    model : SectorModel
        The fitted sector.
    paths : int
        The number of paths.
    seed : int
        The project's seed.
    month : Timestamp
        The month, which selects the random streams.
    sector : str
        The sector's name, which also selects them.

    Returns
    -------
    SimulatedPaths
        The variables' changes and the ratio.
    """

    # A uniform draw among crossing quantiles is a uniform draw among the rearranged ones.
    def draws(name: str) -> np.ndarray:
        stream = random_stream(seed, month, "riskmap", sector, name)
        return stream.integers(len(model.grid), size=(model.horizon, paths))

    changes = {
        name: driver.changes(driver.equation.quantiles, model.horizon, draws(name))
        for name, driver in model.drivers.items()
    }
    return SimulatedPaths(changes, model.ratios(model.equation.quantiles, changes, draws(RATIO)))


def at_quantile(values: np.ndarray, grid: np.ndarray, quantile: float) -> np.ndarray:
    """Interpolate `values`, whose last axis follows `grid`, at one quantile."""
    return np.apply_along_axis(lambda row: np.interp(quantile, grid, row), -1, values)


def stressed_path(model: SectorModel, name: str, settings: RiskMapSettings) -> np.ndarray:
    """Return a variable's monthly changes, in points, with its adverse quantile held."""
    driver = model.drivers[name]
    return at_quantile(driver.held_paths(model.horizon), model.grid, _adverse(driver, settings))


def stress_explodes(model: SectorModel, name: str, settings: RiskMapSettings) -> bool:
    """Tell whether the quantile equation that gives the stressed path's end is explosive."""
    driver = model.drivers[name]
    quantiles = driver.equation.quantiles
    ranked = np.argsort(driver.changes(quantiles, model.horizon).sum(axis=0))
    rank = np.abs(model.grid - _adverse(driver, settings)).argmin()
    return bool(driver.equation.explosive(quantiles[ranked[rank]]).any())


def _adverse(driver: Driver, settings: RiskMapSettings) -> float:
    up = driver.variable.shock == "up"
    return settings.stress_quantile if up else 1 - settings.stress_quantile


def summary(distribution: np.ndarray, grid: np.ndarray) -> dict[str, float]:
    """Return the mean, median and 0.95 quantile of a distribution given at `grid`."""
    median, tail = np.interp([0.5, 0.95], grid, distribution)
    return {"mean": float(distribution.mean()), "median": float(median), "q95": float(tail)}


def potential_damage(model: SectorModel, stressed: np.ndarray) -> Row:
    """Measure how far a stress moves the ratio's distribution.

    Parameters
    ----------
    model : SectorModel
        The fitted sector, which gives the base distribution.
    stressed : ndarray, shape (grid,)
        The ratio's quantiles at the horizon under stress, as fractions.

    Returns
    -------
    dict
        `base_*`, `stressed_*` and `damage_*` for `mean`, `median` and `q95`, as fractions, and the
        flags `negative_damage`, `explosive` and `short_sample`.

    Notes
    -----
    damage = F(q | stress) - F(q | base), where F is the ratio's quantile function, at q = 0.5 and q
    = 0.95 (Capera and others, 2012, equations 4 and 5). The paper's text and tables use the mean
    instead of q = 0.5, so both are given.
    """
    before, after = summary(model.base, model.grid), summary(stressed, model.grid)
    return {
        **{f"base_{key}": value for key, value in before.items()},
        **{f"stressed_{key}": value for key, value in after.items()},
        **{f"damage_{key}": after[key] - before[key] for key in before},
        "negative_damage": any(after[key] < before[key] for key in before),
        "explosive": model.explosive_quantiles > 0,
        "short_sample": len(model.equation.sample.response) < SHORT_SAMPLE,
    }


def checked_damage(model: SectorModel, stressed: np.ndarray, direction: int) -> Row:
    """Measure the damage, or say why it has no figures.

    Parameters
    ----------
    model : SectorModel
        The fitted sector.
    stressed : ndarray, shape (grid,)
        The ratio's quantiles at the horizon under stress, as fractions.
    direction : int
        1 if the stress must not lower the ratio, -1 if it must not raise it, and 0 if it may do
        either.

    Returns
    -------
    dict
        The result of `potential_damage`. If that is explosive, rests on a calm sample or has the
        wrong sign, a `status`, a `note` and the flag that applies.

    Notes
    -----
    The damage is not simulated, so its sign needs no margin for noise. Zero has no wrong sign: a
    stress may act only after the horizon.
    """
    row = potential_damage(model, stressed)
    if row["explosive"]:
        return {"explosive": True, **EXPLOSIVE_RATIO.columns}
    if model.calm:
        return {**model.calm.columns}
    moves = direction * np.array([row[f"damage_{key}"] for key in _STATISTICS])
    if wrong := [
        words for words, move in zip(_STATISTICS.values(), moves, strict=True) if move < 0
    ]:
        does = "an adverse path lower" if direction > 0 else "a benign path raise"
        reason = NoResult(
            Status.WRONG_SIGN, f"The fit makes {does} the ratio's {', '.join(wrong)}."
        )
        return {"negative_damage": row["negative_damage"], **reason.columns}
    return row


def deterioration(
    model: SectorModel, name: str, threshold: float, simulation: SimulatedPaths
) -> dict[str, float]:
    """Estimate the probability that the ratio ends at or above a threshold.

    Parameters
    ----------
    model : SectorModel
        The fitted sector.
    name : str
        The variable that is shocked.
    threshold : float
        A ratio, as a fraction. The map uses the mean of the stressed distribution.
    simulation : SimulatedPaths
        The result of `simulate`.

    Returns
    -------
    dict of str to float
        The three probabilities of `risk_map` and the two standard errors, as fractions.

    Notes
    -----
    `probability` passes the variable's held paths through the ratio's mean equation (Capera and
    others, 2012, section 2.2). `simulated_probability` does the same with its simulated paths.
    `exceedance_probability` uses the simulated ratio, so every cause counts.
    """

    def share(paths: np.ndarray) -> float:
        return float(np.mean(model.ratios(model.equation.mean, {name: paths})[-1] >= threshold))

    simulated = {
        "simulated": share(simulation.changes[name]),
        "exceedance": float(np.mean(simulation.ratios[-1] >= threshold)),
    }
    figures = {"probability": share(model.drivers[name].held_paths(model.horizon))}
    paths = simulation.ratios.shape[1]
    for kind, probability in simulated.items():
        # Agresti and Coull's (1998) adjustment keeps the error above 0 when no path gets there.
        centre = (probability * paths + 2) / (paths + 4)
        figures[f"{kind}_probability"] = probability
        figures[f"{kind}_std_error"] = float(np.sqrt(centre * (1 - centre) / (paths + 4)))
    return figures
