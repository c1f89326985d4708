"""The rank of each system indicator in its own history."""

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.soundness.settings import SoundnessSettings
from solidez.tables.soundness import WORSE_WHEN
from solidez.tables.status import NoResult, Status

# The loan book's lenders add up to its total, so for these a sum and a total are alike.
_OF_LOANS = ("past_due_ratio", "risky_ratio")


def monthly_heat_map(
    history: pd.DataFrame, is_sum: pd.DataFrame, month: pd.Timestamp, settings: SoundnessSettings
) -> pd.DataFrame:
    """Rank each of the system's indicators among its values up to the month.

    Parameters
    ----------
    history, is_sum : DataFrame
        The two results of `indicator_history`.
    month : Timestamp
        The first day of the month.
    settings : SoundnessSettings
        Gives `min_history`.

    Returns
    -------
    DataFrame
        A row of `soundness_heat_map` for each indicator that has a value in the month. `percentile`
        and `heat` are between 0 and 1, and a high `heat` is bad.

    Notes
    -----
    The percentile is (rank - 1/2) / n, so a short history cannot give an extreme value. Published
    totals and sums of entities cover different lenders, so they are ranked separately, except for
    the past-due and risky ratios.
    """
    system = history[history.index.get_level_values("bank") == SYSTEM].droplevel("bank")
    system = system[system.index <= month]
    is_sum = is_sum.reindex(index=system.index, columns=list(WORSE_WHEN), fill_value=False)
    rows = []
    for name, worse in WORSE_WHEN.items():
        values = system[name].dropna()
        if month not in values.index:
            continue
        if name not in _OF_LOANS:
            values = values[is_sum[name].reindex(values.index) == is_sum[name][month]]
        row = {
            "indicator": name,
            "value": values[month],
            "observations": len(values),
            "first_month": values.index[0],
            "summed": name not in _OF_LOANS and bool(is_sum[name][month]),
        }
        if len(values) < settings.min_history:
            note = f"Ranking needs {settings.min_history} months with this figure."
            rows.append(row | NoResult(Status.TOO_LITTLE_HISTORY, note).columns)
            continue
        # Figures that differ only by the rounding of pesos are ties.
        percentile = (values.round(6).rank()[month] - 0.5) / len(values)
        heat = {"high": percentile, "low": 1 - percentile, "extreme": abs(2 * percentile - 1)}
        rows.append(row | {"percentile": percentile, "heat": heat[worse]})
    return pd.DataFrame(rows)
