"""Real terms, from price indices as they stood at the month."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from solidez.core.months import describe_months, month_label


def price_indices(
    macro: pd.DataFrame, names: Sequence[str], month: pd.Timestamp
) -> dict[str, pd.Series]:
    """The usable values of each index up to the month, in order of preference."""
    known = macro[(macro["month"] <= month) & (macro["value"] > 0)]
    return {n: known[known["series"] == n].set_index("month")["value"].sort_index() for n in names}


@dataclass(frozen=True)
class Deflator:
    """What turns each month's pesos into those of one month, or why nothing does."""

    factors: dict[pd.Timestamp, float]
    name: str | None = None
    price_month: pd.Timestamp | None = None
    lack: str = ""

    @property
    def columns(self) -> dict[str, object]:
        """How a result row names it."""
        return {"deflator": self.name, "price_month": self.price_month}


def choose_deflator(
    indices: dict[str, pd.Series], months: Collection[pd.Timestamp], price_month: pd.Timestamp
) -> Deflator:
    """The first index that has all of these months. Two indices are never mixed."""
    for name, index in indices.items():
        if all(month in index.index for month in (*months, price_month)):
            return Deflator({m: index[price_month] / index[m] for m in months}, name, price_month)
    if price_month > max(months):
        lack = f"No deflator: the price month, {month_label(price_month)}, is still to come."
    else:
        wanted = describe_months([*months, price_month])
        lack = f"No deflator: no price index ({', '.join(indices)}) covers {wanted}."
    return Deflator(dict.fromkeys(months, 1.0), lack=lack)
