"""The economy by quarter, as the satellites see it. Quarters are counted back from the month."""

import numpy as np
import pandas as pd

from solidez.core.months import YEAR, add_months, month_label
from solidez.models.stress_test.settings import SatelliteSettings
from solidez.tables.status import NoResult, Status

_LEVELS = ("growth", "unemployment", "policy_rate")
_RATE_LAG = 2
_MONTHS_BEHIND = 3
# The quarters of levels that the first coming quarter's drivers rest on.
_NEEDED = {"unemployment": 4, "policy_rate": 4 + _RATE_LAG}


def quarterly(
    macro: pd.DataFrame, month: pd.Timestamp, settings: SatelliteSettings
) -> pd.DataFrame:
    """Each quarter's mean yearly growth, unemployment and policy rate, by its last month."""
    names = (settings.activity, settings.unemployment, settings.policy_rate)
    rows = macro[macro["series"].isin(names) & (macro["month"] <= month)]
    if absent := [name for name in names if not (rows["series"] == name).any()]:
        raise NoResult(Status.MISSING_INPUT, f"There is no series {', '.join(absent)}.")
    wide = rows.pivot(index="month", columns="series", values="value")[list(names)]
    wide = wide.set_axis(list(_LEVELS), axis=1).reindex(
        pd.date_range(wide.index[0], month, freq="MS")
    )
    activity = wide["growth"].where(wide["growth"] > 0)
    wide["growth"] = 100 * (activity / activity.shift(YEAR) - 1)
    means = wide.ffill(limit=_MONTHS_BEHIND).rolling(3).mean()
    return means[::-3][::-1]


def continued(past: pd.DataFrame, path: pd.DataFrame) -> pd.DataFrame:
    """The past quarters, and then those of a user's scenario."""
    month = past.index[-1]
    for name, quarters in _NEEDED.items():
        if past[name].tail(quarters).count() < quarters:
            span = f"the {quarters} quarters up to {month_label(month)}"
            raise NoResult(Status.MISSING_INPUT, f"The series of {name} lacks some of {span}.")
    ends = [add_months(month, 3 * quarter) for quarter in path["quarter"]]
    return pd.concat([past, path[list(_LEVELS)].set_axis(pd.DatetimeIndex(ends))]).sort_index()


def unchanged(past: pd.DataFrame, quarters: int) -> pd.DataFrame:
    """A path with the usual growth, the last year's unemployment and the last policy rate."""
    path = {
        "quarter": range(1, quarters + 1),
        "growth": past["growth"].median(),
        "unemployment": np.resize(past["unemployment"].tail(4), quarters),
        "policy_rate": past["policy_rate"].iloc[-1],
    }
    return pd.DataFrame(path)


def drivers(levels: pd.DataFrame) -> pd.DataFrame:
    """The satellites' terms: yearly growth, two yearly changes, and whether December is in."""
    return levels.assign(
        unemployment=levels["unemployment"].diff(4),
        policy_rate=levels["policy_rate"].diff(4).shift(_RATE_LAG),
        december=np.isin(pd.DatetimeIndex(levels.index).month, (12, 1, 2)).astype(float),
    )
