"""One scenario's cascade of defaults and sales, round by round."""

from dataclasses import dataclass

import numpy as np

from solidez.models.contagion.clearing import Clearing, require_settled
from solidez.models.contagion.kernels import MAX_ROUNDS, TOLERANCE
from solidez.models.contagion.system import BankingSystem

NEVER = 0


@dataclass(frozen=True, eq=False)
class Cascade:
    """The order of defaults and sales in one scenario, and the equilibrium that they reach."""

    default_round: np.ndarray
    """For each bank, the round in which it defaults, counted from 1, or `NEVER`."""
    sale_round: np.ndarray
    """For each bank, the round in which it starts to sell, or `NEVER`."""
    prices: np.ndarray
    """The opening price, then the price after each round's sales."""
    end: Clearing


def trace_cascade(system: BankingSystem, shocks: np.ndarray, opening_price: float = 1.0) -> Cascade:
    """Follow one scenario round by round, until it reaches its equilibrium.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    shocks : ndarray
        Each bank's loss on loans in pesos, with shape (banks,).
    opening_price : float, default 1.0
        The price of securities before any sale. A value under 1 is a fall in the market.

    Returns
    -------
    Cascade
        The round of each default and first sale, the path of the price, and the equilibrium.

    Raises
    ------
    NoResult
        If the rounds do not converge.

    Notes
    -----
    In round 1 every bank takes its own loss, at the opening price, and its borrowers pay in full.
    In each later round all banks react together to the previous round's payments and price.

    The equations and the equilibrium are those of `clearing.clear`. Its kernel is faster, because
    each bank reacts to the bank before it. But that makes the kernel's rounds depend on the order
    of the banks, so they cannot be reported.
    """
    debt, alpha = system.debt, system.alpha
    per_peso_owed = 1 / np.where(debt > 0, debt, 1)
    fixed_charge = system.minimum * np.maximum(system.fixed_rwa - shocks, 0)
    default_round, sale_round = np.full((2, len(debt)), NEVER)
    unpaid, written_off = np.zeros((2, len(debt)))
    prices = [opening_price]
    for number in range(1, MAX_ROUNDS + 1):
        price, unpaid_before = prices[-1], unpaid
        worth = system.capital - shocks - (1 - price) * system.securities - written_off
        sales = _sales(system, worth - fixed_charge, price)
        unpaid = np.clip(-worth, 0, debt)
        default_round[(worth < 0) & (default_round == NEVER)] = number
        sale_round[(sales > 0) & (sale_round == NEVER)] = number
        written_off = (unpaid * per_peso_owed) @ system.owed
        prices.append(opening_price * np.exp(-alpha * sales.sum()))
        moved = max(price - prices[-1], ((unpaid - unpaid_before) * per_peso_owed).max())
        if moved <= TOLERANCE:
            break
    require_settled(moved <= TOLERANCE)
    end = Clearing(
        system, shocks[None], np.array(prices[-1:]), unpaid[None], written_off[None], sales[None]
    )
    return Cascade(default_round, sale_round, np.array(prices), end)


def _sales(system: BankingSystem, spare: np.ndarray, price: float) -> np.ndarray:
    """Each bank keeps the securities that its `spare` capital can cover, and sells the rest."""
    charge = system.minimum * system.market_weight * price
    covered = np.divide(spare, charge, out=np.where(spare < 0, 0, np.inf), where=charge > 0)
    return system.securities - np.clip(covered, 0, system.securities)
