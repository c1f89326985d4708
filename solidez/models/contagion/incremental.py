"""Incremental risk: how much the system's risk falls when one bank is removed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solidez.models.contagion.clearing import books_of, clearing_prices, require_settled
from solidez.models.contagion.kernels import NOBODY, worst_without
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import BankingSystem
from solidez.models.contagion.tails import harrell_davis_weights, shortfall_weights
from solidez.models.threads import map_threads

Measure = Literal["harrell_davis", "arch", "expected_shortfall"]

# Tail scenarios times banks squared in one task. A smaller one would not repay a thread's cost.
_TASK = 150_000


@dataclass(frozen=True, eq=False)
class Risk:
    """The system's risk and each bank's increment to it, in pesos."""

    system: float
    increments: np.ndarray


def incremental_risk(
    system: BankingSystem, shocks: np.ndarray, measure: Measure, settings: ContagionSettings
) -> Risk:
    """Measure the system's risk, and how much each bank adds to it.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    shocks : ndarray
        Losses on loans in pesos, with shape (scenarios, banks).
    measure : Measure
        An estimator of the value at risk, or "expected_shortfall".
    settings : ContagionSettings
        Gives `tail`, `shortfall_tail` and `arch_lags`.

    Returns
    -------
    Risk
        The system's risk and each bank's increment, in pesos. An increment can be negative.

    Raises
    ------
    NoResult
        If a scenario does not converge, or if there are too few scenarios for "arch".

    Notes
    -----
    iVaR[i] = VaR(system) - VaR(system solved again without bank i). This is equation 14 of Cabrera,
    Corredor-Waldron and Quicazán (2012). The removed bank pays in full and sells nothing.
    """
    if measure == "arch":
        from solidez.models.contagion.arch_quantile import arch_var

        def estimate(losses: np.ndarray) -> float:
            return arch_var(losses, settings.tail, settings.arch_lags).value_at_risk

        return _from_all_scenarios(system, shocks, estimate)
    if measure == "expected_shortfall":
        return _from_tail(system, shocks, shortfall_weights(len(shocks), settings.shortfall_tail))
    return _from_tail(system, shocks, harrell_davis_weights(len(shocks), settings.tail))


def system_losses(system: BankingSystem, shocks: np.ndarray, absent: int = NOBODY) -> np.ndarray:
    """Compute the system's loss in each scenario.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    shocks : ndarray
        Losses on loans in pesos, with shape (scenarios, banks).
    absent : int, default NOBODY
        The position of a bank to remove. It pays in full, sells nothing, and its loss is left out.

    Returns
    -------
    ndarray
        One loss for each scenario, in pesos.

    Notes
    -----
    The loss is sum(shocks) + (1 - price) x sum(securities). Interbank losses do not appear, because
    they add up to zero when outside lenders are included.
    """
    present = np.arange(len(system.banks)) != absent
    fall = 1 - clearing_prices(system, shocks, absent)
    return shocks[:, present].sum(axis=1) + fall * system.securities[present].sum()


def _from_all_scenarios(
    system: BankingSystem, shocks: np.ndarray, estimate: Callable[[np.ndarray], float]
) -> Risk:
    def without(absent: int) -> float:
        losses = system_losses(system, shocks, absent)
        return estimate(losses) if np.ptp(losses) > 0 else float(losses[0])

    whole, *reduced = map_threads(without, [NOBODY, *range(len(system.banks))])
    return Risk(whole, whole - np.array(reduced))


def _from_tail(system: BankingSystem, shocks: np.ndarray, weights: np.ndarray) -> Risk:
    shocks = np.ascontiguousarray(shocks)
    books, banks = books_of(system), len(system.banks)
    prices = clearing_prices(system, shocks)
    losses = np.einsum("zi->z", shocks) + (1 - prices) * system.securities.sum()
    order = np.argsort(-losses)
    worst = np.empty((banks, len(weights)))

    def solve(group: np.ndarray) -> bool:
        scratch = np.empty((3, banks))
        return all(
            worst_without(books, shocks, prices, losses, order, bank, worst[bank], scratch)
            for bank in group.tolist()
        )

    tasks = min(banks, 1 + len(weights) * banks**2 // _TASK)
    require_settled(all(map_threads(solve, np.array_split(np.arange(banks), tasks))))
    whole = float((losses[order[: len(weights)]] * weights).sum())
    return Risk(whole, whole - (worst * weights).sum(axis=1))
