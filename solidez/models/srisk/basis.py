"""What a figure of SRISK measures, and so the months with which it can be compared."""

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.tables.srisk import BASIS
from solidez.tables.status import Status


def basis_of(rows: pd.DataFrame) -> pd.Series:
    """A label for each bank's row. It changes with a reorganisation, or with other liabilities."""
    labels = rows[[column.name for column in BASIS]].itertuples(index=False)
    return pd.Series([" ".join(map(str, label)) for label in labels], rows.index, dtype=str)


def system_basis(rows: pd.DataFrame) -> pd.Series:
    """A label for each month with figures in `srisk`. It changes with the banks or their basis."""
    banks = rows[(rows["status"] == Status.OK) & (rows["bank"] != SYSTEM)]
    labels = (banks["bank"] + " " + basis_of(banks)).groupby(banks["month"])
    return labels.agg(lambda each: "; ".join(sorted(set(each))))
