"""Scenarios in which several variables move at once: a past episode, or the user's own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from solidez.core.months import add_months, month_label, month_range
from solidez.models.riskmap.model import SectorModel
from solidez.models.riskmap.settings import RiskMapSettings
from solidez.tables.status import NoResult, Status

Paths = dict[str, np.ndarray]


def historical_paths(model: SectorModel, start: pd.Timestamp, main: Sequence[str] = ()) -> Paths:
    """The changes seen from `start` on, in every variable of the ratio's equation.

    With one of its `main` variables left out, the rest would pass for the whole episode.
    """
    if lacking := [name for name in main if name in model.left_out]:
        why = " ".join(model.left_out[name].note for name in lacking)
        raise NoResult(Status.MISSING_INPUT, f"It lacks its main variable. {why}")
    window = month_range(start, add_months(start, model.horizon - 1))
    paths = {
        name: driver.observed.diff().reindex(window).to_numpy()
        for name, driver in model.drivers.items()
        if model.equation.lags_of(name)
    }
    if lacking := [name for name, path in paths.items() if np.isnan(path).any()]:
        span = f"{month_label(window[0])} to {month_label(window[-1])}"
        raise NoResult(Status.MISSING_INPUT, f"{span} is not covered by {', '.join(lacking)}.")
    if not paths:
        raise NoResult(Status.MISSING_INPUT, "The ratio's equation has no variable to move.")
    return paths


def scenarios_in_force(scenarios: pd.DataFrame, month: pd.Timestamp) -> dict[str, pd.DataFrame]:
    """Each of the user's scenarios, in its latest version up to the month."""
    rows = scenarios[scenarios["month"] <= month]
    rows = rows[rows["month"] == rows.groupby("scenario")["month"].transform("max")]
    return {str(name): version for name, version in rows.groupby("scenario")}


def user_paths(
    model: SectorModel, sector: str, rows: pd.DataFrame, settings: RiskMapSettings
) -> tuple[Paths, str | None]:
    """The changes that a scenario gives the sector's variables, and a caution on any it cannot.

    `sector.variable` takes precedence over a bare `variable`. A step not given is no change.
    """
    named = set(rows["variable"])
    known = {
        spelling
        for key, each in settings.sectors.items()
        for name in each.variables
        for spelling in (name, f"{key}.{name}")
    }
    if unknown := sorted(named - known):
        raise NoResult(Status.MISSING_INPUT, f"No sector has a variable {', '.join(unknown)}.")
    paths, idle = {}, []
    for name, variable in settings.sectors[sector].variables.items():
        spelling = f"{sector}.{name}" if f"{sector}.{name}" in named else name
        if spelling not in named:
            continue
        if not model.equation.lags_of(name):
            idle.append(name)
            continue
        steps = rows[rows["variable"] == spelling].set_index("step")["change"]
        path = steps.reindex(range(1, model.horizon + 1), fill_value=0.0).to_numpy(float)
        if variable.transform == "log":
            if (path <= -100).any():
                raise NoResult(Status.INFEASIBLE, f"{name} cannot fall by 100% or more.")
            path = 100 * np.log1p(path / 100)
        paths[name] = path
    caution = f"Not in the equation, so without effect: {', '.join(idle)}." if idle else None
    if not paths:
        raise NoResult(Status.MISSING_INPUT, caution or "It moves none of the sector's variables.")
    return paths, caution
