"""The mergers, spin-offs and like events across which an entity cannot be compared with itself."""

from functools import cache
from importlib.resources import files

import pandas as pd

from solidez.tables.sources import HOLDING_COMPANY, REORGANISATIONS


def with_known(given: pd.DataFrame | None, month: pd.Timestamp) -> pd.DataFrame:
    """Add the events that Solidez ships to the user's.

    Parameters
    ----------
    given : DataFrame or None
        Rows of `reorganisations`.
    month : Timestamp
        The first day of the month. Later events are left out.

    Returns
    -------
    DataFrame
        `month`, `bank` and `reorganisation`, each event once.
    """
    events = _known() if given is None or given.empty else pd.concat([_known(), given])
    return events.loc[events["month"] <= month, REORGANISATIONS.names].drop_duplicates()


def of_accounts(events: pd.DataFrame) -> pd.DataFrame:
    """The events that change an entity's accounts. A holding company changes only its share."""
    return events[events["reorganisation"] != HOLDING_COMPANY]


@cache
def _known() -> pd.DataFrame:
    with (files(__package__) / "known.csv").open("rb") as file:
        return pd.read_csv(file, dtype={"bank": str}, parse_dates=["month"])
