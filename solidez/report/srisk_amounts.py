"""A row of SRISK in words, so that no lower bound is quoted as the whole shortfall."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.report.language import Language
from solidez.report.track_record import Row
from solidez.tables.srisk import MIXED, OWN
from solidez.tables.status import Status


def is_floor(row: Row) -> bool:
    """Whether the row's amounts are lower bounds, because they leave out a group's liabilities."""
    return row["liabilities_of"] in (OWN, MIXED)


def undetermined(rows: pd.DataFrame) -> list[str]:
    """The banks in a month of `srisk` whose shortfall is unknown without group liabilities."""
    banks = rows[(rows["bank"] != SYSTEM) & (rows["k"] == rows["k"].min())]
    no_floor = (banks["liabilities_of"] == OWN) & banks[["srisk", "srisk_beta"]].eq(0).any(axis=1)
    return list(banks.loc[no_floor | (banks["status"] == Status.REORGANISED), "bank"])


def bounded(language: Language, row: Row, amount: str, bound: str = "srisk.at_least") -> str:
    """One of the row's amounts, marked if it is a lower bound."""
    return language.text(bound, figure=amount) if is_floor(row) else amount


def srisk_amounts(language: Language, row: Row, bound: str = "srisk.at_least") -> dict[str, str]:
    """The `total`, the part with no crisis (`calm`), and what a crisis has `added`."""
    ends, calm = (row["srisk"], row["srisk_beta"]), row["srisk_no_crisis"]
    amounts = {
        "total": language.pesos_range(*ends),
        "calm": language.pesos(calm),
        "added": language.pesos_range(*np.maximum(np.subtract(ends, calm), 0.0)),
    }
    return {name: bounded(language, row, amount, bound) for name, amount in amounts.items()}
