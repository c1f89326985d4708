"""How far the past-due ratio has risen in the years in which a variable moved against borrowers.

    d12 y[t] = c + b d12 x[t] + a d12 y[t-12] + u[t]        y is the ratio's logit

It is an association over the same twelve months, and not the effect of the variable alone.
"""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.special import expit

from solidez.models.outlook.inputs import YEAR, Reading, SectorSeries
from solidez.models.overlapping import fit_overlapping
from solidez.models.riskmap.damage import Row
from solidez.models.status import NoResult, Status, joined

NO_EFFECT = "No adverse effect found."
# A one-sided test at 5%.
_CLEAR = 1.645


def sensitivity(data: SectorSeries, name: str) -> Row:
    """A row of `risk_sensitivity`, for one of the sector's shocked variables."""
    variable, reading = data.sector.variables[name], data.named(name)
    row = _regress(data, reading, up=variable.shock == "up")
    notes = [None if row["adverse"] else NO_EFFECT, reading.note]
    if reading.stand_in:
        # The stand-in may move arrears less than the series did, which the reader must see.
        with suppress(NoResult):
            own = _regress(data, data.ended(variable), up=variable.shock == "up")
            row |= {"own_series_damage": own["damage"], "own_series_clear": own["clear"]}
    in_logs = variable.transform == "log" and not reading.stand_in
    return row | reading.columns | {"in_logs": in_logs, "note": joined(*notes)}


def _regress(data: SectorSeries, reading: Reading, *, up: bool) -> Row:
    settings, moves, changes = data.settings, reading.levels.diff(YEAR), data.logit.diff(YEAR)
    sample = pd.concat([changes, moves, changes.shift(YEAR)], axis=1).dropna().to_numpy()
    if len(sample) < settings.min_outcomes:
        have = f"{len(sample)} yearly changes of the {settings.min_outcomes} needed"
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{reading.series} and the ratio have {have}.")
    tail = settings.shock_quantile if up else 1 - settings.shock_quantile
    usual, bad = np.quantile(sample[:, 1], [0.5, tail])
    if bad == usual:
        raise NoResult(Status.CONSTANT_SERIES, f"{reading.series} hardly ever moves adversely.")
    fit = fit_overlapping(sample[:, 0], sample[:, 1:], YEAR)
    effect, error = fit.estimates[1] * (bad - usual), fit.std_errors[1] * abs(bad - usual)
    now, adverse = data.logit.iloc[-1], bool(effect > 0)
    stressed = expit(now + effect)
    return {
        "shock_size": bad - usual,
        "damage": stressed - expit(now) if adverse else None,
        "adverse": adverse,
        "std_error": stressed * (1 - stressed) * error if adverse else None,
        "clear": bool(effect > _CLEAR * error),
        "coefficient": fit.estimates[1],
        "usual_change": usual,
        "latest_change": moves.iloc[-1],
        "observations": len(sample),
    }
