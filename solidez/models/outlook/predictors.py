"""The outlook's predictors. A higher value of each means more arrears in the future."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from solidez.core.months import YEAR, month_label
from solidez.models.outlook.inputs import Reading, SectorSeries
from solidez.models.riskmap.settings import LOANS, RATIO, Variable
from solidez.tables.status import NoResult, Status, joined

_DECADE = 10 * YEAR


def read_predictors(data: SectorSeries) -> dict[str, Reading | NoResult]:
    """Build the nine predictors that docs/methods/outlook.md defines.

    Parameters
    ----------
    data : SectorSeries
        The sector.

    Returns
    -------
    dict of str to Reading or NoResult
        Each predictor on the ratio's months, or why it cannot be used. The first three come from
        the ratio and are in logits. The others are in points.

    Raises
    ------
    NoResult
        If the ratio itself cannot be used.
    """
    settings, ratio = data.settings, Reading(RATIO, levels=data.logit)

    def macro(**variable: object) -> Callable[[], Reading]:
        return lambda: data.read(Variable.model_validate(variable))

    def yearly(levels: pd.Series) -> pd.Series:
        return levels.diff(YEAR)

    credit = macro(series=LOANS, transform="log", real=True)
    recipes: dict[str, tuple[Callable[[], Reading], Callable[[pd.Series], pd.Series]]] = {
        "yearly_change": (lambda: ratio, yearly),
        "recent_change": (lambda: ratio, _adjusted_quarter),
        "below_mean": (lambda: ratio, lambda y: y.rolling(_DECADE, _DECADE // 2).mean() - y),
        "past_credit_growth": (credit, lambda x: x.diff(2 * YEAR).shift(YEAR)),
        "credit_slowdown": (credit, lambda x: -yearly(yearly(x))),
        "unemployment": (macro(series=settings.unemployment, transform="log"), yearly),
        "inflation": (macro(series=data.riskmap.deflator, transform="yearly_change"), yearly),
        "confidence": (macro(series=settings.confidence), lambda x: -yearly(x)),
        "interest_rate": (lambda: data.named(settings.rate_variable), yearly),
    }
    found: dict[str, Reading | NoResult] = {}
    for name, (read, form) in recipes.items():
        try:
            reading = read()
            found[name] = _current(replace(reading, levels=form(reading.levels)), data)
        except NoResult as reason:
            found[name] = reason
    return found


def _adjusted_quarter(logit: pd.Series) -> pd.Series:
    """Compute the 3-month change, minus the usual seasonal part of those calendar months."""
    changes = logit.diff()
    season = changes.groupby(logit.index.month).transform("mean") - changes.mean()
    return (changes - season).rolling(3).sum()


def _current(reading: Reading, data: SectorSeries) -> Reading:
    """Use the latest value for the month, if the series is only a little behind."""
    values, months = reading.levels.to_numpy(copy=True), reading.levels.index
    known = np.flatnonzero(~np.isnan(values))
    if not known.size or known[-1] < len(values) - 1 - data.riskmap.max_months_behind:
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{reading.series} is too short to give it.")
    if months[known[-1]] == data.month:
        return reading
    values[-1] = values[known[-1]]
    levels = pd.Series(values, months)
    note = joined(reading.note, f"The value is that of {month_label(months[known[-1]])}.")
    return replace(reading, levels=levels, note=note)
