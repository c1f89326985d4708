"""Which months have the entities' income and provisions, and so can be judged."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import add_months
from solidez.settings import Settings
from solidez.tables.credit_losses import CHARGE_RULE
from solidez.tables.declaration import Table
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from solidez.tables.stress_test import STRESS_SHOCKS

FULL_ACCOUNTS = (
    "each entity's income and provisions (`solidez fetch`, or the SFC's Indicadores gerenciales)"
)
"""What a month waits for when its balance sheets give only totals, in words for a user."""
_FEWEST = 3

Read = Callable[[Table, Sequence[pd.Timestamp]], pd.DataFrame]


class Accounts:
    """The entities that have a balance sheet in each month, and those whose accounts are full.

    Parameters
    ----------
    read : callable
        Takes a source table and months, and returns their rows.
    months : iterable of Timestamp
        The months that have balance sheets.
    """

    def __init__(self, read: Read, months: Iterable[pd.Timestamp]) -> None:
        sheets = read(BALANCE_SHEETS, sorted(months))
        used = ["month", "bank", "net_income", "provisions", "provision_charge"]
        sheets = sheets.loc[sheets["bank"] != SYSTEM, used]
        self._charged = set(sheets.loc[sheets["provision_charge"].notna(), "month"])
        earning = sheets[sheets["net_income"].notna()]
        full = earning["provisions"].notna().to_numpy()
        if not full.all():
            book = read(LOAN_BOOK, sorted(set(earning.loc[~full, "month"])))
            book = book.dropna(subset="provisions").set_index(["month", "bank"])
            full = full | earning.set_index(["month", "bank"]).index.isin(book.index)
        self._entities, self._full = _by_month(sheets), _by_month(earning[full])

    def entities(self, month: pd.Timestamp) -> set[str]:
        """The entities that have a balance sheet in the month."""
        return self._entities.get(month, set())

    def can_be_judged(self, month: pd.Timestamp) -> bool:
        """Whether enough entities have income and provisions: three, and half of those known.

        An entity is known if it has had a balance sheet in the last twelve months.
        """
        known = set().union(*(self.entities(add_months(month, -lag)) for lag in range(13)))
        return len(self._full.get(month, ())) >= max(_FEWEST, len(known) / 2)

    def last_judged(self, months: Iterable[pd.Timestamp]) -> pd.Timestamp | None:
        """The latest of the months that can be judged."""
        latest_first = sorted(self._full.keys() & months, reverse=True)
        return next(filter(self.can_be_judged, latest_first), None)

    def are_too_bare(self, table: Table, month: pd.Timestamp, settings: Settings) -> bool:
        """Whether the result would have no figure for want of income, with all its tables there."""
        oldest = {STRESS_SHOCKS: 0, CHARGE_RULE: settings.credit_losses.max_age}.get(table)
        if oldest is None:
            return False
        months = [add_months(month, -lag) for lag in range(oldest + 1)]
        return any(map(self.entities, months)) and self._charged.isdisjoint(months)


def _by_month(rows: pd.DataFrame) -> dict[pd.Timestamp, set[str]]:
    found: dict[pd.Timestamp, set[str]] = {}
    for month, bank in zip(rows["month"], rows["bank"], strict=True):
        found.setdefault(month, set()).add(bank)
    return found
