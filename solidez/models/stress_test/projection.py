"""Follows a shock through the banks' accounts, and then through fire sales and interbank debts."""

from dataclasses import dataclass, replace

import numpy as np

from solidez.models.contagion.clearing import clear
from solidez.models.stress_test.accounts import paid_out, price_fall
from solidez.models.stress_test.banks import Banks
from solidez.models.stress_test.settings import StressTestSettings
from solidez.models.stress_test.shock import Shock
from solidez.tables.stress_test import PARTS


@dataclass(frozen=True, eq=False)
class Projection:
    """Amounts in pesos, each of shape (quarter + 1, row of `Banks.labels`), from quarter 0."""

    capital: np.ndarray
    """Capital after contagion."""
    used: dict[str, np.ndarray]
    """The capital that each of `PARTS` has used so far. Positive income gives a negative amount."""
    past_due: np.ndarray


def project(
    banks: Banks, shock: Shock, duration: float, settings: StressTestSettings
) -> Projection:
    """Project each bank's capital under a shock.

    Parameters
    ----------
    banks : Banks
        The opening position.
    shock : Shock
        The path of arrears, yields and income.
    duration : float
        The duration of securities, in years.
    settings : StressTestSettings
        Gives `tax` and `payout`.

    Returns
    -------
    Projection
        The tested banks and their sum, in pesos.

    Notes
    -----
    capital = opening capital - the sum of `PARTS`. Contagion is computed separately in every
    quarter, so each bank faces it in its own worst quarter.

    The falls from yields and from fire sales are both shares of the opening price. If a fire sale
    applied to the price that yields had left, a larger rise in yields could leave more capital.
    """
    system, lending = banks.system, banks.lending
    arrears = lending.arrears(shock.arrears)
    # A fire sale can take up to 1 - min_price, so this cap keeps the total fall within 100%.
    fall = np.minimum(price_fall(shock.yield_rise, duration), system.min_price)
    flows = {
        "income": -lending.earnings(shock.income_cut),
        "provisions": lending.provisions(arrears, banks.rule),
        "securities": np.outer(np.diff(fall), banks.debt),
    }
    results = -np.sum(list(flows.values()), axis=0)
    flows["tax_and_dividends"] = paid_out(results, system.capital - banks.buffers, settings)
    used = {name: np.zeros((len(results) + 1, len(system.banks))) for name in PARTS}
    for name, flow in flows.items():
        flow.cumsum(axis=0, out=used[name][1:])
    capital = system.capital - sum(used.values())
    for quarter in np.flatnonzero((capital[1:] < system.minimum * system.rwa).any(axis=1)) + 1:
        # The losses on loans and from yields are in the capital, so neither is passed again.
        stressed = replace(system, capital=capital[quarter] + banks.priced_in)
        end = clear(stressed, np.zeros(len(system.banks)))
        sold = np.maximum(end.fire_sale_loss[0] - banks.priced_in, 0)
        used["fire_sales"][quarter], used["interbank_losses"][quarter] = sold, end.written_off[0]
        capital[quarter] -= sold + end.written_off[0]

    used = {name: banks.with_total(part) for name, part in used.items()}
    capital = banks.with_total(capital)
    # What a bank fails to collect is its debtor's negative capital, which is already in the sum.
    capital[:, -1] += used["interbank_losses"][:, -1]
    used["interbank_losses"][:, -1] = 0
    return Projection(capital, used, banks.with_total(arrears.sum(axis=2)))
