"""Conversion to real pesos, with the price indices known in the month."""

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
    """The factors that convert each month's pesos to pesos of `price_month`."""

    factors: dict[pd.Timestamp, float]
    """The multiplier for each month. All are 1 if there is no index."""
    name: str | None = None
    price_month: pd.Timestamp | None = None
    lack: str = ""
    """The reason why there is no index, or an empty string."""

    @property
    def columns(self) -> dict[str, object]:
        """The columns that identify the deflator in a result row."""
        return {"deflator": self.name, "price_month": self.price_month}


def choose_deflator(
    indices: dict[str, pd.Series], months: Collection[pd.Timestamp], price_month: pd.Timestamp
) -> Deflator:
    """Choose the first index that has all the months needed. Two indices are never mixed.

    Parameters
    ----------
    indices : dict of str to Series
        The result of `price_indices`, with the preferred index first.
    months : collection of Timestamp
        The months whose amounts will be converted.
    price_month : Timestamp
        The month to whose pesos they are converted.

    Returns
    -------
    Deflator
        If no index has all the months, its `name` is None and `lack` says why.
    """
    for name, index in indices.items():
        if all(month in index.index for month in (*months, price_month)):
            return Deflator({m: index[price_month] / index[m] for m in months}, name, price_month)
    if price_month > max(months):
        lack = f"No deflator: the price month, {month_label(price_month)}, is still to come."
    else:
        wanted = describe_months([*months, price_month])
        lack = f"No deflator: no price index ({', '.join(indices)}) covers {wanted}."
    return Deflator(dict.fromkeys(months, 1.0), lack=lack)
