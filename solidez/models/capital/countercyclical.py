"""The paper's two countercyclical rules (its sections 3.4 and 3.5)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import add_months, month_label, months_between
from solidez.models.capital.lending import in_system, loan_growth, loan_totals, macro_growth
from solidez.models.capital.rows import annotated, withheld
from solidez.models.capital.settings import BufferSettings, GrowthSettings
from solidez.models.reorganisations import of_accounts, with_known
from solidez.tables.status import NoResult, Status


def band(z_score: float, settings: BufferSettings) -> float:
    """Look up a z-score in the paper's table 6.

    Parameters
    ----------
    z_score : float
        Real loan growth, in standard deviations from its mean. A value on a threshold belongs to
        the band of lower growth.
    settings : BufferSettings
        Gives `thresholds`, `levels` and `releases`.

    Returns
    -------
    float
        The level to reach or, if negative, the release, as a share of risk-weighted assets. It is 0
        if the z-score is 0.
    """
    if z_score > 0:
        return settings.levels[bisect_left(settings.thresholds, z_score)]
    if z_score < 0:
        return -settings.releases[bisect_right(settings.thresholds, -z_score)]
    return 0.0


def replay(bands: Iterable[float]) -> list[float]:
    """Compute the buffer month by month, starting from zero.

    Parameters
    ----------
    bands : iterable of float
        Each month's result of `band`, oldest first.

    Returns
    -------
    list of float
        The buffer after each month, as a share of risk-weighted assets.

    Notes
    -----
    A level above the buffer raises the buffer to that level. After a release, the buffer is its
    peak less the largest release since the peak, and at least zero. The peak changes only when the
    buffer rises, so growth that stays near the mean does not repeat the same release.
    """
    held, peak, path = 0.0, 0.0, []
    for value in bands:
        if value > held:
            held = peak = value
        elif value <= 0:
            held = max(0.0, min(held, round(peak + value, 12)))
        path.append(held)
    return path


def real_growth(totals: pd.DataFrame, macro: pd.DataFrame, deflator: str) -> pd.Series:
    """The real yearly growth of the system's loans, in the months where it is known."""
    nominal = loan_growth(totals)[SYSTEM]
    return ((1 + nominal) / (1 + macro_growth(macro, deflator).reindex(nominal.index)) - 1).dropna()


def buffer_path(growth: pd.Series, settings: BufferSettings) -> pd.DataFrame:
    """Compute the z-score and the buffer for every month.

    Parameters
    ----------
    growth : Series
        Real yearly loan growth as a fraction, indexed by month, oldest first.
    settings : BufferSettings
        With `expanding`, months that have too little history for the estimates are dropped.

    Returns
    -------
    DataFrame
        By month: `z_score`, and the fractions `real_growth`, `mean`, `deviation`, `band` and
        `buffer`.

    Notes
    -----
    z = (growth - mean) / deviation (Gutiérrez, González and Estrada, 2010, equation 12).
    """
    path = growth.to_frame("real_growth").assign(mean=settings.mean, deviation=settings.deviation)
    if settings.expanding:
        seen = growth.expanding(settings.min_months)
        path = path.assign(mean=seen.mean(), deviation=seen.std())
        path = path[path["deviation"] > 1e-9]
    path["z_score"] = (path["real_growth"] - path["mean"]) / path["deviation"]
    path["band"] = [band(z_score, settings) for z_score in path["z_score"]]
    return path.assign(buffer=replay(path["band"]))


def monthly_buffer(
    totals: pd.DataFrame, macro: pd.DataFrame, month: pd.Timestamp, settings: BufferSettings
) -> pd.DataFrame:
    """Compute one month's countercyclical buffer from the whole history of loans.

    Parameters
    ----------
    totals : DataFrame
        The result of `loan_totals`, for all months so far.
    macro : DataFrame
        Columns `month`, `series` and `value`. It needs the series `settings.deflator`.
    month : Timestamp
        The first day of the month.
    settings : BufferSettings
        The z-score's parameters and the bands.

    Returns
    -------
    DataFrame
        One row of `countercyclical_buffer`, with the columns of `buffer_path`. It has only a status
        and a note if the month's growth is unknown or the history is too short. It has no `buffer`
        if that depends on what was held before the first month, which no file tells.
    """
    growth = real_growth(totals, macro, settings.deflator).loc[:month]
    if month not in growth.index:
        note = (
            f"Needs {settings.deflator} and the system's loans, this month and a year before."
            " A sum serves unless a lender starts or stops reporting."
        )
        return pd.DataFrame([NoResult(Status.MISSING_INPUT, note).columns])
    path = buffer_path(growth, settings)
    if month not in path.index:
        note = f"Expanding estimates need {settings.min_months} months of varying growth."
        return pd.DataFrame([NoResult(Status.TOO_LITTLE_HISTORY, note).columns])
    gaps = months_between(path.index[0], month) + 1 - len(path)
    note = f"Replayed from {month_label(path.index[0])}"
    note += f", without {gaps} months of unknown growth." if gaps else "."
    row = path.tail(1).reset_index(drop=True)
    # No opening buffer gives less than an empty one does, or more than a full one.
    least, most = row["buffer"].item(), replay([max(settings.levels), *path["band"]])[-1]
    if least == most:
        return row.assign(note=note)
    note += f" It is between {least:.2%} and {most:.2%}, depending on loan growth before then."
    return row.assign(buffer=None, **NoResult(Status.TOO_LITTLE_HISTORY, note).columns)


def monthly_requirement(
    loan_book: pd.DataFrame,
    sheets: pd.DataFrame,
    month: pd.Timestamp,
    settings: GrowthSettings,
    minimum: float,
    events: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Compute the capital ratio that each lender's growth and funding require.

    Parameters
    ----------
    loan_book, sheets : DataFrame
        The tables `loan_book` and `balance_sheets`, for the month and a year before. `sheets` also
        needs `deposits` and `demand_deposits`.
    month : Timestamp
        The first day of the month.
    settings : GrowthSettings
        The formula's parameters and the cap.
    minimum : float
        The minimum solvency ratio, as a fraction.
    events : DataFrame, optional
        The user's rows of `reorganisations`. Those that Solidez ships are added.

    Returns
    -------
    DataFrame
        Rows of `growth_requirement` for each entity and the system. All figures are fractions. An
        entity that was reorganised within the year has a status.

    Notes
    -----
    FDS is the share of deposits that are not on demand, and growth is nominal::

        formula     = kappa + slope (growth FDS / usual_funding - kappa)
        requirement = max(min(formula, cap), minimum)

    Equation 13 of Gutiérrez, González and Estrada (2010) prints min for the minimum, but the text
    and figure 5 describe max. The cap is Solidez's own.
    """
    funding = sheets[sheets["month"] == month].set_index("bank")[["deposits", "demand_deposits"]]
    members = funding[in_system(funding.index.to_series())]
    summed = SYSTEM not in funding.index
    if summed:
        funding.loc[SYSTEM] = members.sum(skipna=False)
    on_demand = funding["demand_deposits"] / funding["deposits"].where(funding["deposits"] > 0)
    secondary = (1 - on_demand).where(on_demand <= 1)
    by_month = loan_growth(loan_totals(loan_book, sheets))
    growth = by_month.reindex(index=[month], columns=funding.index).iloc[0]
    weighted = growth * secondary / settings.usual_funding
    formula = settings.kappa + settings.slope * (weighted - settings.kappa)
    cap = max(settings.cap, minimum)
    rows = pd.DataFrame(
        {
            "loan_growth": growth,
            "secondary_funding": secondary,
            "formula": formula,
            "requirement": formula.clip(lower=minimum, upper=cap),
        }
    )
    is_sum = (rows.index.to_series() == SYSTEM) & summed
    cautions = {
        f"Deposits are the sum of {len(members)} entities.": is_sum,
        "Loans more than doubled: a merger, or a new lender.": growth > 1,
        f"The requirement is capped at {100 * cap:g}%: see `formula`.": formula > cap,
    }
    rows = annotated(rows, cautions)
    for lacking, note in (
        (growth.isna(), "Needs loans this month and a year before."),
        (secondary.isna(), "Needs deposits, and the part of them that is on demand."),
    ):
        rows = withheld(rows, lacking, Status.MISSING_INPUT, note)
    known = of_accounts(with_known(events, month))
    moved = known.loc[known["month"] > add_months(month, -12), "bank"]
    changed = rows.index.to_series().isin(moved)
    note = "It was reorganised within the year, so the change in its loans is not growth."
    return withheld(rows, changed, Status.REORGANISED, note).reset_index()
