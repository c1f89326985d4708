"""The search for macroprudential capital, which follows each bank's part in the system's risk."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solidez.models.contagion.fixed_point import (
    AdaptiveStep,
    Anderson,
    FixedStep,
    Rule,
    restore,
    share_out,
)
from solidez.models.contagion.incremental import Measure, Risk, incremental_risk
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import BankingSystem
from solidez.tables.status import NoResult, Status

# The next method starts when the residual has not improved for this many iterations.
_PATIENCE = 60
_BATCHES = 10
# The last method starts near a fixed point, so it takes only this share of gamma.
_SHORT_STEP = 0.2


@dataclass(frozen=True, eq=False)
class Iterate:
    """One allocation of capital, and the target that it leads to."""

    method: str
    """The name of the rule that moves capital."""
    measure: Measure
    capital: np.ndarray
    """Each bank's capital, in pesos."""
    target: np.ndarray
    """Each bank's target at that capital, in pesos."""
    risk: Risk
    residual: float
    """The largest gap between a bank's capital and its target, as a share of its RWA."""


@dataclass(frozen=True, eq=False)
class Allocation:
    """Every iteration of the search for the fixed point, and whether it found one."""

    history: tuple[Iterate, ...]
    converged: bool

    @property
    def best(self) -> Iterate:
        """The iterate with the least residual: the requirement, if the search converged."""
        return min(self.history, key=lambda iterate: iterate.residual)

    @property
    def columns(self) -> dict[str, object]:
        """How the search ended, as table columns. A failure adds a status and a note."""
        row: dict[str, object] = {
            "converged": self.converged,
            "iterations": len(self.history),
            "residual": self.best.residual,
            "risk_measure": self.best.measure,
        }
        if self.converged:
            return row
        note = (
            f"No fixed point in {len(self.history)} iterations: at best, a bank was "
            f"{100 * self.best.residual:.2f} points of solvency from its target."
        )
        return row | NoResult(Status.NOT_CONVERGED, note).columns


def allocate_capital(
    system: BankingSystem, shocks: np.ndarray, settings: ContagionSettings
) -> Allocation:
    """Find the capital at which every bank holds its own target.

    The search starts from the banks' own capital, raised to the floor, and uses the same scenarios
    in every iteration. With `settings.adaptive` it tries `AdaptiveStep`, then `Anderson`, then both
    with expected shortfall, and last short steps from the best iterate. Otherwise it uses
    `FixedStep`.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    shocks : ndarray
        Losses on loans in pesos, with shape (scenarios, banks).
    settings : ContagionSettings
        The `[contagion]` settings.

    Returns
    -------
    Allocation
        The iterations. If `converged` is true, `best.capital` is the requirement in pesos.

    Raises
    ------
    NoResult
        If total capital cannot meet the floor, if no bank adds to the system's risk, or if
        `incremental_risk` raises it.

    Notes
    -----
    A bank's target is max(k x iVaR, floor x RWA), where k keeps total capital unchanged. With no
    floor and no negative iVaR, this is equation 15 of Cabrera, Corredor-Waldron and Quicazán
    (2012). Moving capital changes who sells and who defaults, and therefore the targets. So the
    requirement is a fixed point, as in Gauthier, Lehar and Souissi (2011), whom that paper follows.
    """
    total, rwa = system.capital.sum(), system.rwa
    floors = _floors(system, settings)
    if total <= 0 or total < floors.sum() * (1 - 1e-12):
        raise NoResult(
            Status.INFEASIBLE,
            f"The system's solvency of {total / rwa.sum():.2%} cannot give every bank the floor "
            f"of {settings.floor:.2%}.",
        )
    history: list[Iterate] = []
    for measure, rule, capital in _methods(system, settings, history):
        residuals = []
        for _ in range(settings.max_iterations):
            capital = restore(capital, total, floors)
            risk = incremental_risk(replace(system, capital=capital), shocks, measure, settings)
            target = _target(risk, system, floors)
            residuals.append(float(np.abs((target - capital) / rwa).max()))
            history.append(Iterate(rule.name, measure, capital, target, risk, residuals[-1]))
            if residuals[-1] <= settings.tolerance:
                return Allocation(tuple(history), converged=True)
            if settings.adaptive and len(residuals) - np.argmin(residuals) > _PATIENCE:
                break
            capital = rule.advance(capital, target - capital)
    return Allocation(tuple(history), converged=False)


def standard_errors(
    system: BankingSystem, shocks: np.ndarray, found: Iterate, settings: ContagionSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the simulation error of an allocation from ten batches of the scenarios.

    Capital stays fixed, so the errors leave out the feedback from capital to risk.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    shocks : ndarray
        Losses on loans in pesos, with shape (scenarios, banks).
    found : Iterate
        The allocation whose errors are wanted.
    settings : ContagionSettings
        The `[contagion]` settings.

    Returns
    -------
    increment_errors : ndarray
        The standard error of each bank's incremental risk, in pesos.
    target_errors : ndarray
        The standard error of each bank's target, in pesos.
    """
    held, floors = replace(system, capital=found.capital), _floors(system, settings)
    # A batch is too short for the ARCH regression, which tends to the plain quantile anyway.
    measure: Measure = "harrell_davis" if found.measure == "arch" else found.measure
    risks = [
        incremental_risk(held, batch, measure, settings)
        for batch in np.array_split(shocks, _BATCHES)
    ]
    increments = [risk.increments for risk in risks]
    targets = [_shares(system, claims, floors) for claims in increments]
    errors = np.std([increments, targets], axis=1, ddof=1) / np.sqrt(_BATCHES)
    return errors[0], errors[1]


def _methods(
    system: BankingSystem, settings: ContagionSettings, history: list[Iterate]
) -> Iterator[tuple[Measure, Rule, np.ndarray]]:
    """Each measure, rule and starting capital in turn. `history` grows while they are tried."""
    if not settings.adaptive:
        yield settings.quantile, FixedStep(settings.gamma), system.capital
        return
    measures: tuple[Measure, ...] = (settings.quantile, "expected_shortfall")
    tolerances, floors = settings.tolerance * system.rwa, _floors(system, settings)
    for measure in measures:
        yield measure, AdaptiveStep(settings.gamma, tolerances, floors), system.capital
        yield measure, Anderson(system.rwa), system.capital
    best = min(history, key=lambda iterate: iterate.residual)
    yield best.measure, AdaptiveStep(_SHORT_STEP * settings.gamma, tolerances, floors), best.capital


def _floors(system: BankingSystem, settings: ContagionSettings) -> np.ndarray:
    """The least capital of each bank. A dealer keeps its own, and takes no part in the sharing.

    A sale relieves a dealer of almost no risk-weighted assets, so it sells all or nothing. Its
    target would jump, and there would seldom be a fixed point.
    """
    floors = settings.floor * system.rwa
    return np.where(system.dealers, np.maximum(floors, system.capital), floors)


def _shares(system: BankingSystem, increments: np.ndarray, floors: np.ndarray) -> np.ndarray:
    return share_out(system.capital.sum(), np.where(system.dealers, 0, increments), floors)


def _target(risk: Risk, system: BankingSystem, floors: np.ndarray) -> np.ndarray:
    if not (risk.increments > 1e-12 * abs(risk.system)).any():
        raise NoResult(Status.ZERO_BALANCE, "No bank adds to the system's risk: none loses.")
    return _shares(system, risk.increments, floors)
