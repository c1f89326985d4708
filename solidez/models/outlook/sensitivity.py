"""How far the past-due ratio has risen in the years in which a variable moved against borrowers.

    d12 y[t] = c + b d12 x[t] + a d12 y[t-12] + u[t]        y is the ratio's logit

It is an association over the same twelve months, and not the effect of the variable alone.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.special import expit, stdtrit

from solidez.core.months import YEAR, add_months
from solidez.models.outlook.inputs import Reading, SectorSeries
from solidez.models.overlapping import fit_overlapping
from solidez.models.riskmap.damage import SHORT_SAMPLE, SHORT_SAMPLE_NOTE, Row
from solidez.models.riskmap.series import calm_sample
from solidez.models.riskmap.settings import Variable
from solidez.tables.outlook import ENDED
from solidez.tables.status import NoResult, Status, joined

_WRONG_SIGN = NoResult(Status.WRONG_SIGN, "The fit makes a bad year lower the ratio.")
_CONFIDENCE = 0.95


def sensitivities(data: SectorSeries) -> Iterator[Row]:
    """Estimate how much higher the ratio has been after a bad year of each shocked variable.

    Parameters
    ----------
    data : SectorSeries
        The sector.

    Yields
    ------
    dict
        A row of `risk_sensitivity`, with a status if the regression cannot be fitted or has the
        wrong sign. `shock_size` is in points, and `damage` is a fraction.

    Notes
    -----
    The module's docstring has the regression. The shock is the adverse quantile of d12 x minus its
    median, and damage = expit(y + b shock) - expit(y), at the month's y.

    A lending rate that has ended gets a second row, fitted on the months that it has. The reader
    needs both, because the replacement may have a much weaker effect.
    """
    for name, variable in data.sector.variables.items():
        if not variable.shock:
            continue
        try:
            row = _regress(data, variable, data.named(name))
        except NoResult as reason:
            row = {**reason.columns}
        yield {"shock": name} | row
        if name == data.settings.rate_variable:
            with suppress(NoResult):
                if ended := data.ended(variable):
                    yield {"shock": name + ENDED} | _regress(data, variable, ended)


def _regress(data: SectorSeries, variable: Variable, reading: Reading) -> Row:
    settings, moves, changes = data.settings, reading.levels.diff(YEAR), data.logit.diff(YEAR)
    sample = np.column_stack([changes, moves, changes.shift(YEAR)])
    known = ~np.isnan(sample).any(axis=1)
    sample = np.asfortranarray(sample[known])
    if len(sample) < settings.min_outcomes:
        have = f"{len(sample)} yearly changes of the {settings.min_outcomes} needed"
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{reading.series} and the ratio have {have}.")
    tail = settings.shock_quantile if variable.shock == "up" else 1 - settings.shock_quantile
    usual, bad = np.quantile(sample[:, 1], [0.5, tail])
    if bad == usual:
        raise NoResult(Status.CONSTANT_SERIES, f"{reading.series} hardly ever moves adversely.")
    fit = fit_overlapping(sample[:, 0], sample[:, 1:], YEAR)
    effect, error = fit.estimates[1] * (bad - usual), fit.std_errors[1] * abs(bad - usual)
    first, last = changes.index[known][[0, -1]]
    calm = calm_sample(data.logit.loc[add_months(first, -YEAR) : last], data.riskmap)
    # The record scores the estimate of a year before on `latest_change`, whatever this one's sign.
    source = reading.columns | {"last_month": last, "latest_change": moves.iloc[-1]}
    if effect <= 0:
        why = calm or _WRONG_SIGN
        reason = {**why.columns, "note": joined(why.note, reading.note)}
        return source | {"adverse": False, "clear": False} | reason
    now = data.logit.iloc[-1]
    stressed, short = expit(now + effect), len(sample) < SHORT_SAMPLE
    significant = effect > stdtrit(fit.degrees_of_freedom, _CONFIDENCE) * error
    return source | {
        "shock_size": bad - usual,
        "damage": stressed - expit(now),
        "adverse": True,
        "std_error": stressed * (1 - stressed) * error,
        "clear": bool(significant and not short and not calm),
        "coefficient": fit.estimates[1],
        "usual_change": usual,
        "observations": len(sample),
        "short_sample": short,
        "in_logs": reading.in_logs,
        "note": joined(reading.note, short and SHORT_SAMPLE_NOTE, calm and calm.note),
    }
