"""The choice of the VAR's series, and the principal component of the financial series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from solidez.core.months import month_label, months_between
from solidez.models.net_capital.autoregression import fitted_rows
from solidez.models.net_capital.changes import NET, Changes, varies
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.tables.status import NoResult, Status

FINANCIAL = "financial"


@dataclass(frozen=True)
class VarSample:
    """The VAR's variables in order, by month. An incomplete month is NaN throughout."""

    frame: pd.DataFrame
    component: list[dict[str, Any]]
    """Each financial series' loading, or why it has none."""
    notes: list[str]


def first_component(changes: pd.DataFrame) -> tuple[pd.Series, np.ndarray, float]:
    """Compute the first principal component of the standardised columns.

    Parameters
    ----------
    changes : DataFrame
        A row for each month and a column for each series. It has no NaN and no constant column.

    Returns
    -------
    scores : Series
        The component by month. Its sign makes it rise with the first column.
    loadings : ndarray, shape (series,)
        The weights, whose squares sum to 1.
    explained : float
        The component's share of the total variance, as a fraction.
    """
    standard = (changes - changes.mean()) / changes.std()
    variances, vectors = np.linalg.eigh(standard.cov())
    loadings = vectors[:, -1] * (-1 if vectors[0, -1] < 0 else 1)
    return standard @ loadings, loadings, float(variances[-1] / variances.sum())


def var_sample(changes: Changes, settings: NetCapitalSettings) -> VarSample:
    """Select the series that have enough recent data, and build the financial component.

    Parameters
    ----------
    changes : Changes
        The result of `monthly_changes`.
    settings : NetCapitalSettings
        Gives the variables, their order, and the least data that each needs.

    Returns
    -------
    VarSample
        The variables, with a note for each series that is left out.

    Raises
    ------
    NoResult
        With `too_little_history`, `constant_series`, or `missing_input` if only net capital
        remains.
    """
    known = changes.frame[changes.frame[NET].notna()]
    _require_history(changes.frame[NET].notna(), "the change in net capital", settings)
    if not varies(known[NET]):
        raise NoResult(Status.CONSTANT_SERIES, "The change in net capital does not vary.")
    financial = settings.financial_series if FINANCIAL in settings.ordering else ()
    wanted = [*(name for name in settings.ordering if name != FINANCIAL), *financial]
    unfit = {name: fault for name in wanted if (fault := _fault(known[name], settings))}
    notes = [f"Leaves out {name}: {fault.note}" for name, fault in unfit.items()]
    kept = [name for name in wanted if name not in unfit]
    if kept == [NET]:
        raise NoResult(Status.MISSING_INPUT, " ".join(["No series to relate it to.", *notes]))
    complete = changes.frame[kept].notna().all(axis=1)
    _require_history(complete, "every variable", settings)
    frame = changes.frame.loc[complete, kept]
    component: list[dict[str, Any]] = [
        {"series": name} | unfit[name].columns for name in financial if name in unfit
    ]
    if members := [name for name in financial if name not in unfit]:
        if not all(varies(frame[name]) for name in members):
            raise NoResult(Status.CONSTANT_SERIES, "A financial series is constant in the sample.")
        frame[FINANCIAL], loadings, explained = first_component(frame[members])
        component += [
            {"series": name, "loading": loading, "explained": explained}
            for name, loading in zip(members, loadings, strict=True)
        ]
    frame = frame[[name for name in settings.ordering if name in frame]].asfreq("MS")
    if gaps := frame[NET].isna().sum():
        notes.append(f"{gaps} months within the sample are incomplete.")
    return VarSample(
        frame, component, notes + [changes.notes[n] for n in kept if n in changes.notes]
    )


def _require_history(complete: pd.Series, what: str, settings: NetCapitalSettings) -> None:
    count = len(fitted_rows(complete.to_numpy(), settings.lags))
    if count < settings.min_var_months:
        raise NoResult(
            Status.TOO_LITTLE_HISTORY,
            f"{count} months have {what} and its {settings.lags} lags; "
            f"{settings.min_var_months} are needed.",
        )


def _fault(change: pd.Series, settings: NetCapitalSettings) -> NoResult | None:
    if not (count := change.count()):
        return NoResult(Status.MISSING_INPUT, "it has no data in these months.")
    last = change.dropna().index[-1]
    if months_between(last, change.index[-1]) > settings.max_delay_months:
        return NoResult(Status.INCOMPLETE, f"it ends in {month_label(last)}.")
    if count < settings.min_coverage * len(change):
        return NoResult(Status.INCOMPLETE, f"it covers {count} of {len(change)} months.")
    return None if varies(change) else NoResult(Status.CONSTANT_SERIES, "its change is constant.")
