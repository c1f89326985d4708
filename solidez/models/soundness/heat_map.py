"""The rank of each system indicator in its own history."""

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.soundness.settings import SoundnessSettings
from solidez.tables.soundness import OF_LOAN_BOOK, WORSE_WHEN
from solidez.tables.status import NoResult, Status

# The loan book's lenders add up to its total, so for these a sum and a total are alike.
_ALIKE = ("past_due_ratio", "risky_ratio")
_OF_LOANS = (*OF_LOAN_BOOK, "past_due_with_write_offs", "credit_cost", "loans_to_deposits")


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
    the past-due and risky ratios. A ranking starts again at a reorganisation of the system, and
    leaves out the months in which its balance sheet is doubtful.
    """
    system = history[history.index.get_level_values("bank") == SYSTEM].droplevel("bank")
    system = system[system.index <= month]
    is_sum = is_sum.reindex(index=system.index, columns=list(WORSE_WHEN), fill_value=False)
    rows = []
    for name, worse in WORSE_WHEN.items():
        values = system[name].dropna()
        if month not in values.index:
            continue
        if name not in _ALIKE:
            values = values[is_sum[name].reindex(values.index) == is_sum[name][month]]
        doubtful = system["doubtful"][values.index] & (name not in OF_LOAN_BOOK)
        values = values[~doubtful | (values.index == month)]
        since = system["loans_reorganised_in" if name in _OF_LOANS else "reorganised_in"][month]
        in_all, values = len(values), values[~(values.index < since)]
        row = {
            "indicator": name,
            "value": values[month],
            "observations": len(values),
            "first_month": values.index[0],
            "summed": name not in _ALIKE and bool(is_sum[name][month]),
        }
        if doubtful[month]:
            note = "Balance sheets that matter to the system await confirmation."
            rows.append(row | NoResult(Status.INCOMPLETE, note).columns)
            continue
        if len(values) < settings.min_history:
            status, note = Status.TOO_LITTLE_HISTORY, "with this figure"
            if in_all >= settings.min_history:
                status, note = Status.REORGANISED, f"since the reorganisation of {since:%Y-%m}"
            note = f"Ranking needs {settings.min_history} months {note}."
            rows.append(row | NoResult(status, note).columns)
            continue
        # Figures that differ only by the rounding of pesos are ties.
        percentile = (values.round(6).rank()[month] - 0.5) / len(values)
        heat = {"high": percentile, "low": 1 - percentile, "extreme": abs(2 * percentile - 1)}
        rows.append(row | {"percentile": percentile, "heat": heat[worse]})
    return pd.DataFrame(rows)
