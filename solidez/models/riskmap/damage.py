"""The map's two axes: potential damage (equations 4 and 5) and probability of deterioration."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.models.riskmap.model import Driver, SectorModel
from solidez.models.riskmap.settings import RATIO, RiskMapSettings
from solidez.models.streams import random_stream

Row = dict[str, object]

# Ten years: a shorter sample may not hold one whole credit cycle.
SHORT_SAMPLE = 120
SHORT_SAMPLE_NOTE = "Fitted on under ten years, which may not hold a whole credit cycle."


@dataclass(frozen=True)
class SimulatedPaths:
    """Paths, as (horizon, paths), on which every equation draws a new quantile each month."""

    changes: dict[str, np.ndarray]
    ratios: np.ndarray


def simulate(
    model: SectorModel, paths: int, seed: int, month: pd.Timestamp, sector: str
) -> SimulatedPaths:
    """Draw the variables independently of one another, and the ratio given them."""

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
    """Values whose last axis runs over the grid, at one quantile."""
    return np.apply_along_axis(lambda row: np.interp(quantile, grid, row), -1, values)


def stressed_path(model: SectorModel, name: str, settings: RiskMapSettings) -> np.ndarray:
    """A variable's changes with its adverse quantile held for the whole horizon."""
    driver = model.drivers[name]
    return at_quantile(driver.held_paths(model.horizon), model.grid, _adverse(driver, settings))


def stress_explodes(model: SectorModel, name: str, settings: RiskMapSettings) -> bool:
    """Whether the equation on which a variable's stressed path ends is explosive."""
    driver = model.drivers[name]
    quantiles = driver.equation.quantiles
    ranked = np.argsort(driver.changes(quantiles, model.horizon).sum(axis=0))
    rank = np.abs(model.grid - _adverse(driver, settings)).argmin()
    return bool(driver.equation.explosive(quantiles[ranked[rank]]).any())


def _adverse(driver: Driver, settings: RiskMapSettings) -> float:
    up = driver.variable.shock == "up"
    return settings.stress_quantile if up else 1 - settings.stress_quantile


def summary(distribution: np.ndarray, grid: np.ndarray) -> dict[str, float]:
    """A distribution's mean, median and 0.95 quantile."""
    median, tail = np.interp([0.5, 0.95], grid, distribution)
    return {"mean": float(distribution.mean()), "median": float(median), "q95": float(tail)}


def potential_damage(model: SectorModel, stressed: np.ndarray) -> Row:
    """The horizontal distances from the base distribution to a stressed one."""
    before, after = summary(model.base, model.grid), summary(stressed, model.grid)
    return {
        **{f"base_{key}": value for key, value in before.items()},
        **{f"stressed_{key}": value for key, value in after.items()},
        **{f"damage_{key}": after[key] - before[key] for key in before},
        "negative_damage": any(after[key] < before[key] for key in ("mean", "q95")),
        "explosive": bool(model.equation.explosive(model.equation.quantiles).any()),
        "short_sample": len(model.equation.sample.response) < SHORT_SAMPLE,
    }


def deterioration(
    model: SectorModel, name: str, threshold: float, simulation: SimulatedPaths
) -> dict[str, float]:
    """The share of a variable's paths that take the mean equation's ratio to the threshold."""

    def share(paths: np.ndarray) -> float:
        return float(np.mean(model.ratios(model.equation.mean, {name: paths})[-1] >= threshold))

    simulated = {
        "simulated": share(simulation.changes[name]),
        "exceedance": float(np.mean(simulation.ratios[-1] >= threshold)),
    }
    figures = {"probability": share(model.drivers[name].held_paths(model.horizon))}
    paths = simulation.ratios.shape[1]
    for kind, probability in simulated.items():
        # Agresti and Coull's (1998) centre, so that no hit at all does not read as certainty.
        centre = (probability * paths + 2) / (paths + 4)
        figures[f"{kind}_probability"] = probability
        figures[f"{kind}_std_error"] = float(np.sqrt(centre * (1 - centre) / (paths + 4)))
    return figures
