"""Interbank payments, fire sales and their price, solved together.

With shock e, securities L at price p, interbank debt x and payments x*, a bank is worth

    N = capital - e - (1 - p) L - what its borrowers leave unpaid.

Deposits are senior, so it pays x* = min(x, max(N + x, 0)), in proportion to its debts (Eisenberg
and Noe, 2001). It sells the least s in [0, L] for which N / (W - e + p (L - s) m) reaches the
minimum, or all of L, where W is its fixed risk-weighted assets and m the securities' weight. The
price is p = exp(-alpha sum(s)) (Cifuentes, Ferrucci and Shin, 2005). These are equations 5, 11
and 7 of Cabrera, Corredor-Waldron and Quicazán (2012).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solidez.models.contagion.kernels import MAX_ROUNDS, NOBODY, BankArrays, settle_scenarios
from solidez.models.contagion.system import BankingSystem
from solidez.models.threads import map_threads
from solidez.tables.status import NoResult, Status

# Scenarios times banks in one task: enough to outweigh starting a thread.
_TASK = 150_000
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Clearing:
    """The greatest equilibrium of each scenario. Arrays are scenarios by banks, in pesos."""

    system: BankingSystem
    shocks: np.ndarray
    price: np.ndarray
    """One for each scenario."""
    unpaid: np.ndarray
    """The part of its own interbank debt that a bank does not pay."""
    written_off: np.ndarray
    """The part of its loans to other banks that it does not collect."""
    sales: np.ndarray
    """Securities sold, at their value before the shock."""

    @property
    def payments(self) -> np.ndarray:
        """The clearing vector."""
        return self.system.debt - self.unpaid

    @property
    def fire_sale_loss(self) -> np.ndarray:
        """The fall in the value of securities, sold or kept."""
        return np.outer(1 - self.price, self.system.securities)

    @property
    def interbank_loss(self) -> np.ndarray:
        """Loans not collected less debts not paid: a default passes a loss on."""
        return self.written_off - self.unpaid

    @property
    def outside_loss(self) -> np.ndarray:
        """What lenders outside the model do not collect, in each scenario."""
        debt = self.system.debt
        return self.unpaid @ (self.system.owed_outside / np.where(debt > 0, debt, 1))

    @property
    def loss(self) -> np.ndarray:
        """Equation 12, with a loss positive."""
        return self.shocks + self.fire_sale_loss + self.interbank_loss

    @cached_property
    def net_worth(self) -> np.ndarray:
        """Capital after every loss, with the bank's own debts at face value."""
        return self.system.capital - self.shocks - self.fire_sale_loss - self.written_off

    @property
    def rwa(self) -> np.ndarray:
        """Risk-weighted assets after the shock and the sales: equation 6's denominator."""
        kept = self.price[:, None] * (self.system.securities - self.sales)
        return np.maximum(self.system.fixed_rwa - self.shocks, 0) + self.system.market_weight * kept

    @property
    def defaulted(self) -> np.ndarray:
        """Whether the bank's assets fall short of its debts."""
        return self.net_worth < 0

    @property
    def breached(self) -> np.ndarray:
        """Whether it is under the minimum after its sales. One that sells just enough is not."""
        return self.net_worth < self.system.minimum * self.rwa - _ROUNDING * self.system.rwa


def clear(system: BankingSystem, shocks: np.ndarray, opening_price: float = 1.0) -> Clearing:
    """Solve each row of `shocks`, which holds every bank's loss on loans in pesos.

    An `opening_price` under 1 is a fall in securities before any sale; sales lower it further.
    """
    shocks = _checked(system, shocks)
    books, price = books_of(system), np.empty(len(shocks))
    unpaid, written_off, sales = np.empty((3, *shocks.shape))

    def solve(rows: slice) -> None:
        results = price[rows], unpaid[rows], written_off[rows], sales[rows]
        settle_scenarios(books, shocks[rows], float(opening_price), NOBODY, *results)

    map_threads(solve, _tasks(shocks))
    require_settled(not np.isnan(price).any())
    return Clearing(system, shocks, price, unpaid, written_off, sales)


def clearing_prices(system: BankingSystem, shocks: np.ndarray, absent: int = NOBODY) -> np.ndarray:
    """Each scenario's price alone. The bank at `absent` pays in full and sells nothing."""
    shocks = _checked(system, shocks)
    books, price = books_of(system), np.empty(len(shocks))

    def solve(rows: slice) -> None:
        scratch = np.empty((3, 1, len(system.banks)))
        settle_scenarios(books, shocks[rows], 1.0, absent, price[rows], *scratch)

    map_threads(solve, _tasks(shocks))
    require_settled(not np.isnan(price).any())
    return price


def books_of(system: BankingSystem) -> BankArrays:
    """The system as the kernels take it."""
    return BankArrays(
        system.capital,
        system.fixed_rwa,
        system.securities,
        system.market_weight,
        system.owed,
        system.debt,
        float(system.minimum),
        system.alpha,
    )


def require_settled(settled: bool) -> None:
    """Raise NoResult unless the kernel reached every scenario's equilibrium."""
    if not settled:
        note = f"A scenario's payments did not settle in {MAX_ROUNDS:,} rounds."
        raise NoResult(Status.NOT_CONVERGED, note)


def _checked(system: BankingSystem, shocks: np.ndarray) -> np.ndarray:
    shocks = np.ascontiguousarray(np.atleast_2d(shocks), dtype=float)
    if shocks.shape[1:] != (len(system.banks),) or not np.isfinite(shocks).all():
        raise ValueError(f"Each scenario needs a finite loss for {len(system.banks)} banks.")
    return shocks


def _tasks(shocks: np.ndarray) -> list[slice]:
    size = max(_TASK // shocks.shape[1], 1)
    return [slice(start, start + size) for start in range(0, len(shocks), size)]
