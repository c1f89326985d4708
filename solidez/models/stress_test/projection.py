"""A shock followed through the banks' accounts, and then through fire sales and interbank debts."""

from dataclasses import dataclass, replace

import numpy as np

from solidez.models.contagion.clearing import clear
from solidez.models.contagion.system import BankingSystem
from solidez.models.stress_test.accounts import paid_out, securities_price
from solidez.models.stress_test.banks import Banks
from solidez.models.stress_test.settings import StressTestSettings
from solidez.models.stress_test.shock import Shock


@dataclass(frozen=True, eq=False)
class Projection:
    """Pesos as (quarter, row of `Banks.labels`), from quarter 0."""

    capital: np.ndarray
    used: dict[str, np.ndarray]
    """The capital that each of `PARTS` has used up so far. Income's is negative."""
    past_due: np.ndarray


def project(
    banks: Banks, shock: Shock, duration: float, settings: StressTestSettings
) -> Projection:
    """Contagion is cleared afresh in every quarter, so each bank meets it at its own worst."""
    system, lending = banks.system, banks.lending
    arrears, prices = lending.arrears(shock.arrears), securities_price(shock.yield_rise, duration)
    flows = {
        "income": -lending.earnings(shock.income_cut),
        "provisions": lending.provisions(arrears, banks.rule),
        "securities": np.outer(-np.diff(prices), system.securities),
    }
    results = -np.sum(list(flows.values()), axis=0)
    flows["tax_and_dividends"] = paid_out(results, system.capital - banks.buffers, settings)
    used = {name: np.pad(flow, ((1, 0), (0, 0))).cumsum(axis=0) for name, flow in flows.items()}
    capital = system.capital - np.sum(list(used.values()), axis=0)
    used |= {name: np.zeros_like(capital) for name in ("fire_sales", "interbank_losses")}
    for quarter in range(1, len(capital)):
        if (capital[quarter] < system.minimum * system.rwa).any():
            spread = _cleared(system, capital[quarter], prices[quarter])
            capital[quarter], used["fire_sales"][quarter], used["interbank_losses"][quarter] = (
                spread
            )

    used = {name: banks.with_total(part) for name, part in used.items()}
    capital = banks.with_total(capital)
    # What a bank fails to collect is its debtor's negative capital, which the sum holds already.
    capital[:, -1] += used["interbank_losses"][:, -1]
    used["interbank_losses"][:, -1] = 0
    return Projection(capital, used, banks.with_total(arrears.sum(axis=2)))


def _cleared(system: BankingSystem, capital: np.ndarray, price: float) -> tuple[np.ndarray, ...]:
    """Capital after contagion, and the losses from fire sales and from other banks' defaults.

    The loss on loans is in the capital, so the shock is zero. That on securities is added back,
    since the clearing takes it from their opening price.
    """
    stressed = replace(system, capital=capital + (1 - price) * system.securities)
    end = clear(stressed, np.zeros(len(capital)), price)
    return end.net_worth[0], (price - end.price[0]) * system.securities, end.written_off[0]
