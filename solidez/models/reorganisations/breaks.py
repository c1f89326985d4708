"""The months at which a reorganisation breaks the accounts of an entity, or of the system."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system
from solidez.models.reorganisations import of_accounts

MATERIAL = 0.01
"""What is under this share of the system's amount does not stop a comparison of the system."""


def latest_break(rows: pd.MultiIndex, events: pd.DataFrame) -> pd.Series:
    """Find each row's latest reorganisation. Earlier accounts do not compare with the row's.

    Parameters
    ----------
    rows : MultiIndex
        With the levels `month` and `bank`.
    events : DataFrame
        The result of `with_known`. A `holding_company` changes no accounts, and is ignored.

    Returns
    -------
    Series
        On `rows`, the month of the entity's last event up to the row's month, or NaT.
    """
    months, banks = rows.get_level_values("month"), rows.get_level_values("bank")
    found = np.full(len(rows), "NaT", "datetime64[s]")
    events = of_accounts(events).sort_values("month")
    for month, bank in zip(events["month"], events["bank"], strict=True):
        found[(banks == bank) & (months >= month)] = month
    return pd.Series(found, rows)


def with_system(events: pd.DataFrame, amounts: pd.Series) -> pd.DataFrame:
    """Add an event of `system` for each spin-off that took a material amount out of it.

    A merger or a transfer moves business between the system's entities, so it adds none.

    Parameters
    ----------
    events : DataFrame
        The result of `with_known`.
    amounts : Series
        Equity or loans in pesos, indexed by month and bank, and sorted. What left is the fall in
        the entity's amount, from its last figure before the event to its next one.

    Returns
    -------
    DataFrame
        The events, and those of the system.
    """
    amounts = amounts.dropna()
    months, banks = (amounts.index.get_level_values(level) for level in ("month", "bank"))
    members = banks.isin([bank for bank in banks.unique() if counts_in_system(bank)])

    def is_material(month: pd.Timestamp, bank: str) -> bool:
        own = members & (banks == bank)
        before, after = amounts[own & (months < month)], amounts[own & (months >= month)]
        if before.empty or after.empty:
            return False
        whole = amounts[members & (months == months[own & (months < month)][-1])].sum()
        return bool(before.iloc[-1] - after.iloc[0] > MATERIAL * whole)

    spin_offs = events[events["reorganisation"] == "spin_off"]
    material = np.array(list(map(is_material, spin_offs["month"], spin_offs["bank"])), bool)
    return pd.concat([events, spin_offs[material].assign(bank=SYSTEM)])
