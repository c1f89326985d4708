"""One scenario's cascade, round by round.

In round 1 every bank takes its own loss, at the opening price and with its borrowers paying in
full. In each later round all banks react at once to the payments and the price that the round
before left. The equations are those of `clearing.py`, and so is the limit: its kernel gets there
sooner by letting each bank react to the one before, which makes its rounds depend on their order.
"""

from dataclasses import dataclass

import numpy as np

from solidez.models.contagion.clearing import Clearing, require_settled
from solidez.models.contagion.kernels import MAX_ROUNDS, TOLERANCE
from solidez.models.contagion.system import BankingSystem

NEVER = 0


@dataclass(frozen=True, eq=False)
class Cascade:
    """When each bank defaults and starts to sell, or `NEVER`, and where it all ends."""

    default_round: np.ndarray
    sale_round: np.ndarray
    prices: np.ndarray
    """The opening price, then the price after each round's sales."""
    end: Clearing


def trace_cascade(system: BankingSystem, shocks: np.ndarray, opening_price: float = 1.0) -> Cascade:
    """Follow each bank's loss on loans, in pesos, to the greatest equilibrium."""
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
    """Each bank keeps the securities whose capital charge its `spare` capital covers."""
    charge = system.minimum * system.market_weight * price
    covered = np.divide(spare, charge, out=np.where(spare < 0, 0, np.inf), where=charge > 0)
    return system.securities - np.clip(covered, 0, system.securities)
