"""A sector's fitted model: each variable's own equation, and the past-due ratio's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import expit

from solidez.core.months import add_months, month_range, months_between
from solidez.models.riskmap.equation import (
    Equation,
    eliminate_backward,
    fit_equation,
    lagged_sample,
    project,
    shortest_order,
)
from solidez.models.riskmap.series import available_levels, calm_sample, ratio_logit, sector_book
from solidez.models.riskmap.settings import RATIO, RiskMapSettings, Sector, Variable
from solidez.models.stand_ins import Source
from solidez.tables.status import NoResult, Status


@dataclass(frozen=True)
class Driver:
    """An explanatory variable that is in use, with its own autoregression."""

    variable: Variable
    source: Source
    observed: pd.Series
    """The result of `variable_levels`, in points, by month."""
    levels: pd.Series
    """`observed`, extended to the month by its own forecast."""
    equation: Equation

    def changes(
        self, coefficients: np.ndarray, horizon: int, draws: np.ndarray | None = None
    ) -> np.ndarray:
        """Project its monthly changes in points, shape (horizon, paths). See `project`."""
        past = {self.equation.sample.name: np.diff(self.levels.to_numpy())}
        return project(self.equation, coefficients, past, {}, horizon, draws)

    def published(self, changes: np.ndarray) -> np.ndarray:
        """Turn future changes into levels, from the month itself on, and undo any log."""
        levels = self.levels.iloc[-1] + np.r_[0, changes.cumsum()]
        return np.asarray(np.exp(levels / 100) if self.variable.transform == "log" else levels)

    def held_paths(self, horizon: int) -> np.ndarray:
        """Project its changes with each quantile held, shape (horizon, grid), without crossing."""
        moves = np.sort(self.changes(self.equation.quantiles, horizon).cumsum(axis=0), axis=1)
        return np.diff(moves, axis=0, prepend=0)


@dataclass(frozen=True)
class SectorModel:
    """A sector's fitted equations and data, from which its map is computed."""

    logit: pd.Series
    """The logit of the past-due ratio, by month."""
    drivers: dict[str, Driver]
    left_out: dict[str, NoResult]
    """The variables that cannot be used, and why."""
    changes: pd.DataFrame
    """The monthly changes of the logit and, in points, of each variable."""
    equation: Equation
    """The ratio's equation."""
    grid: np.ndarray
    """The quantiles at which every equation is fitted."""
    horizon: int
    """In months."""
    matched: list[pd.Timestamp]
    """The months whose change covers only the lenders that also report in the month before."""
    calm: NoResult | None = None
    """Why the equation's sample supports no damage, if it does not."""

    @property
    def ratio(self) -> float:
        """The month's past-due ratio."""
        return float(expit(self.logit.iloc[-1]))

    @cached_property
    def explosive_quantiles(self) -> int:
        """How many of the ratio's quantile equations explode if they are held."""
        return int(self.equation.explosive(self.equation.quantiles).sum())

    @cached_property
    def base_paths(self) -> dict[str, np.ndarray]:
        """Each variable's changes under its mean equation."""
        return {
            name: driver.changes(driver.equation.mean, self.horizon)[:, 0]
            for name, driver in self.drivers.items()
        }

    @cached_property
    def base(self) -> np.ndarray:
        """The ratio's distribution at the horizon, with every variable on its base path."""
        return np.asarray(self.distribution({})[-1])

    @cached_property
    def _past(self) -> dict[str, np.ndarray]:
        return {name: self.changes[name].to_numpy() for name in self.changes}

    def ratios(
        self,
        coefficients: np.ndarray,
        paths: Mapping[str, np.ndarray],
        draws: np.ndarray | None = None,
    ) -> np.ndarray:
        """Project the past-due ratio along given paths of the variables.

        Parameters
        ----------
        coefficients : ndarray, shape (terms,) or (rows, terms)
            Coefficients of the ratio's equation.
        paths : mapping of str to ndarray
            Monthly changes in points, shape (horizon,) or (horizon, paths). A variable that is not
            given follows its base path.
        draws : ndarray of int, shape (horizon, paths), optional
            The row of `coefficients` to use in each month of each path.

        Returns
        -------
        ndarray, shape (horizon, paths)
            The ratio, as a fraction.
        """
        future = {**self.base_paths, **paths}
        changes = project(self.equation, coefficients, self._past, future, self.horizon, draws)
        return np.asarray(expit(self.logit.iloc[-1] + changes.cumsum(axis=0)))

    def distribution(self, paths: Mapping[str, np.ndarray]) -> np.ndarray:
        """Project the ratio's quantiles, shape (horizon, grid), sorted so that none cross."""
        return np.sort(self.ratios(self.equation.quantiles, paths), axis=1)


def fit_sector(
    loan_book: pd.DataFrame,
    macro: pd.DataFrame,
    month: pd.Timestamp,
    sector: Sector,
    settings: RiskMapSettings,
) -> SectorModel:
    """Fit each variable's autoregression, and then the ratio's equation.

    Parameters
    ----------
    loan_book : DataFrame
        `month`, `bank`, `modality`, and `gross` and `past_due` in pesos.
    macro : DataFrame
        `month`, `series` and `value`, in the publisher's unit.
    month : Timestamp
        The first day of the month. Later data is ignored.
    sector : Sector
        The sector's modalities and variables.
    settings : RiskMapSettings
        The lags, the grid and the requirements on the data.

    Returns
    -------
    SectorModel
        A variable that cannot be used is in `left_out`, with the reason.

    Raises
    ------
    NoResult
        If the ratio cannot be used, or its equation cannot be fitted or is explosive at the mean.

    Notes
    -----
    These are equations 1, 2 and 8 of Capera and others (2012), in first differences. Each variable
    is fitted on its own lags only.
    """
    book = sector_book(loan_book[loan_book["month"] <= month], sector)
    macro = macro[macro["month"] <= month]
    logit = ratio_logit(book, month, settings)
    grid = np.linspace(settings.grid_edge, 1 - settings.grid_edge, settings.grid_points).round(10)
    drivers, left_out = {}, {}
    for name, variable in sector.variables.items():
        try:
            levels, source = available_levels(variable, book, macro, month, settings)
            drivers[name] = _fit_driver(
                name, variable, source, levels, month, grid, settings.max_lag
            )
        except NoResult as reason:
            left_out[name] = reason
    columns = {RATIO: logit} | {name: driver.levels for name, driver in drivers.items()}
    changes = pd.concat(columns, axis=1, sort=True).diff()
    if settings.lags == "preset":
        lags = {name: sector.preset_lags[name] for name in columns if name in sector.preset_lags}
        sample = lagged_sample(changes, RATIO, lags)
    else:
        candidates = {name: range(name == RATIO, settings.max_lag + 1) for name in columns}
        shocked = [name for name, driver in drivers.items() if driver.variable.shock]
        sample = lagged_sample(changes, RATIO, candidates)
        sample = eliminate_backward(sample, shocked, constant=settings.constant)
    equation = fit_equation(sample, grid, constant=settings.constant)
    _require_stable(equation, "the past-due ratio")
    matched = list(logit.index[1:].intersection(book.index[book["matched"]]))
    calm = calm_sample(logit.tail(len(sample.response)), settings)
    return SectorModel(
        logit, drivers, left_out, changes, equation, grid, settings.horizon, matched, calm
    )


def _fit_driver(
    name: str,
    variable: Variable,
    source: Source,
    observed: pd.Series,
    month: pd.Timestamp,
    grid: np.ndarray,
    max_lag: int,
) -> Driver:
    sample = lagged_sample(observed.diff().to_frame(name), name, {name: range(1, max_lag + 1)})
    equation = fit_equation(shortest_order(sample), grid, constant=True)
    _require_stable(equation, source.series)
    driver = Driver(variable, source, observed, observed, equation)
    last = observed.index[-1]
    if last == month:
        return driver
    changes = driver.changes(equation.mean, months_between(last, month))[:, 0]
    ahead = pd.Series(observed.iloc[-1] + changes.cumsum(), month_range(add_months(last, 1), month))
    return Driver(variable, source, observed, pd.concat([observed, ahead]), equation)


def _require_stable(equation: Equation, name: str) -> None:
    if equation.explosive(equation.mean).any():
        raise NoResult(Status.EXPLOSIVE, f"The mean equation of {name} is explosive.")
