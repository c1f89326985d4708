"""Builds the series that the equations use, from the loan book and the macro series.

Logs are multiplied by 100 and yearly changes are in percent, so every change is in points.
"""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import add_months, month_label, months_between
from solidez.models.capital.lending import in_system, macro_growth
from solidez.models.riskmap.seasonal import seasonally_adjusted
from solidez.models.riskmap.settings import LOANS, RiskMapSettings, Sector, Variable
from solidez.tables.status import NoResult, Status

# If the lenders that report in only one of two months have more of the loans, the change is a gap.
_MAX_UNMATCHED = 0.2
# If they have less than this share, their effect is too small to tell from a month's growth.
_MIN_UNMATCHED = 0.002
_FLAT = 1e-9


def sector_book(loan_book: pd.DataFrame, sector: Sector) -> pd.DataFrame:
    """Compute a sector's past-due ratio and loans for the whole system, by month.

    Parameters
    ----------
    loan_book : DataFrame
        `month`, `bank`, `modality`, and `gross` and `past_due` in pesos.
    sector : Sector
        Gives the modalities to add up.

    Returns
    -------
    DataFrame
        Indexed by consecutive months, with NaN where a figure is unknown. It has `ratio` (a
        fraction), `gross` (pesos), and the monthly `logit_change` of the ratio and `gross_change`
        of log loans. `matched` marks the changes that cover only the lenders of both months.

    Notes
    -----
    The rows of the bank `system` are used where they exist, and otherwise the lenders are summed.
    The two differ in coverage, so a change is never taken between one and the other.
    """
    modalities = set(sector.modalities)
    rows = loan_book[loan_book["modality"].isin(modalities)]
    months = every_month(rows["month"])
    system, lenders = (
        _Books.of(rows[chosen], len(modalities), months)
        for chosen in (rows["bank"] == SYSTEM, in_system(rows["bank"]))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        given, (summed, matched) = _totals(system), _lenders_sums(lenders)
    book = {name: np.where(np.isnan(given[name]), summed[name], given[name]) for name in given}
    return pd.DataFrame(book | {"matched": matched & np.isnan(given["gross_change"])}, months)


def sector_books(
    loan_book: pd.DataFrame, month: pd.Timestamp, settings: RiskMapSettings
) -> dict[str, pd.DataFrame]:
    """Return every sector's `sector_book` up to the month, by its name."""
    known = loan_book[loan_book["month"] <= month]
    return {name: sector_book(known, sector) for name, sector in settings.sectors.items()}


class _Books(NamedTuple):
    """Amounts as (month, bank and modality), NaN where there is no row."""

    gross: np.ndarray
    past_due: np.ndarray
    complete: np.ndarray
    """The months that have every modality."""

    @classmethod
    def of(cls, rows: pd.DataFrame, modalities: int, months: pd.DatetimeIndex) -> Self:
        """Sorted, so that sums do not depend on the order of the rows."""
        (bank, banks), (kind, _) = (pd.factorize(rows[n], sort=True) for n in ("bank", "modality"))
        amounts = np.full((2, len(months), len(banks), modalities), np.nan)
        place = months.get_indexer(rows["month"])
        amounts[:, place, bank, kind] = rows[["gross", "past_due"]].to_numpy(float).T
        gross, past_due = amounts.reshape(2, len(months), len(banks) * modalities)
        return cls(gross, past_due, np.isfinite(amounts[0]).any(axis=1).all(axis=1))


def _lenders_sums(books: _Books) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Sum the lenders, and mark the months whose change omits those that enter or leave.

    After a merger, the totals are comparable, but the sums of the remaining lenders are not. When a
    report is missing, the opposite is true. So the growth that is nearer the median book's is used.
    """
    summed, gross, before = _totals(books), books.gross, _before(books.gross)
    both = ~np.isnan(gross + before)
    entered, left = (np.nansum(x, 1, where=~both) / np.nansum(x, 1) for x in (gross, before))
    now, then = (
        _logs(*(np.nansum(amounts, 1, where=both) for amounts in pair))
        for pair in ((gross, books.past_due), (before, _before(books.past_due)))
    )
    growth = np.log(np.where((gross > 0) & (before > 0), gross / before, np.nan))
    usual = pd.DataFrame(growth).median(axis=1).to_numpy()
    changes = {name: now[name] - then[name] for name in now}
    nearer = abs(changes["gross_change"] - usual) < abs(summed["gross_change"] - usual)
    broken = (entered > _MAX_UNMATCHED) | (left > _MAX_UNMATCHED)
    matched = nearer & (entered + left > _MIN_UNMATCHED) & ~broken
    for name, change in changes.items():
        summed[name] = np.select([broken, matched], [np.nan, change], summed[name])
    summed["ratio"][left > _MAX_UNMATCHED] = np.nan
    return summed, matched


def every_month(months: pd.Series) -> pd.DatetimeIndex:
    """List every month from the earliest of `months` to the latest."""
    if months.empty:
        return pd.DatetimeIndex([], name="month")
    # Ten times faster than pandas' `date_range`.
    known = months.to_numpy().astype("datetime64[M]")
    every = np.arange(known.min(), known.max() + 1)
    return pd.DatetimeIndex(every.astype(months.dtype), name="month")


def _before(values: np.ndarray) -> np.ndarray:
    return np.concatenate([np.full_like(values[:1], np.nan), values[:-1]])


def _totals(books: _Books) -> dict[str, np.ndarray]:
    gross, past_due = np.nansum(books.gross, 1), np.nansum(books.past_due, 1)
    gross = np.where(books.complete & (gross > 0), gross, np.nan)
    changes = {name: logs - _before(logs) for name, logs in _logs(gross, past_due).items()}
    return changes | {"ratio": past_due / gross, "gross": gross}


def _logs(gross: np.ndarray, past_due: np.ndarray) -> dict[str, np.ndarray]:
    """The ratio's logit and the log of gross loans, under the names of their changes."""
    gross = np.where(gross > 0, gross, np.nan)
    ratio = past_due / gross
    odds = np.where((ratio > 0) & (ratio < 1), ratio / (1 - ratio), np.nan)
    return {"logit_change": np.log(odds), "gross_change": np.log(gross)}


def ratio_logit(book: pd.DataFrame, month: pd.Timestamp, settings: RiskMapSettings) -> pd.Series:
    """Compute the logit of the past-due ratio over the consecutive months that end at `month`.

    Parameters
    ----------
    book : DataFrame
        The result of `sector_book`, with no month after `month`.
    month : Timestamp
        The first day of the month.
    settings : RiskMapSettings
        Gives `min_months`.

    Returns
    -------
    Series
        The logit, by month.

    Raises
    ------
    NoResult
        If the month has no ratio, a recent ratio is 0 or 1, or the series is too short or constant.

    Notes
    -----
    y = ln(ratio / (1 - ratio)) (Capera and others, 2012, equation 3). Earlier months are chained
    back from `month` by `logit_change`, so a change of coverage causes no jump.
    """
    ratio = book["ratio"]
    if pd.isna(ratio.get(month)):
        note = f"The loan book lacks the sector's total for {month_label(month)}."
        raise NoResult(Status.MISSING_INPUT, note)
    recent = ratio[add_months(month, -settings.min_months) :]
    if (at_bound := recent[(recent <= 0) | (recent >= 1)]).size:
        when, value = month_label(at_bound.index[-1]), at_bound.iloc[-1]
        note = f"The past-due ratio is {value:.0%} in {when}, and has no logit."
        raise NoResult(Status.ZERO_RATIO, note)
    logit = _chained(book["logit_change"], np.log(ratio[month] / (1 - ratio[month])))
    return _usable(logit[ratio.first_valid_index() :], "The past-due ratio", month, settings)


def _chained(changes: pd.Series, last: float) -> pd.Series:
    """The levels that end at `last`. They are NaN before the latest change that is unknown."""
    later = changes.shift(-1, fill_value=0.0)
    return last - later[::-1].cumsum(skipna=False)[::-1]


def variable_levels(
    variable: Variable,
    book: pd.DataFrame,
    macro: pd.DataFrame,
    month: pd.Timestamp,
    settings: RiskMapSettings,
) -> pd.Series:
    """Deflate, transform and seasonally adjust a variable, as its settings ask.

    Parameters
    ----------
    variable : Variable
        The series and its form.
    book : DataFrame
        The result of `sector_book`, for the series `loans`.
    macro : DataFrame
        `month`, `series` and `value`. The caller must remove later months here and from `book`.
    month : Timestamp
        The first day of the month.
    settings : RiskMapSettings
        Gives `deflator`, `min_months` and `max_months_behind`.

    Returns
    -------
    Series
        The months after the latest gap, which may end before `month`. The unit is the series' own,
        100 times its log, or percent for a yearly change.

    Raises
    ------
    NoResult
        If the series or its deflator is absent or has ended, if the result is too short or
        constant, or if the seasonal adjustment fails.
    """
    if variable.series == LOANS:
        values = _chained(book["gross_change"], np.log(book["gross"].iloc[-1])).apply(np.exp)
    else:
        values = _published(macro, variable.series, month, settings)
    if variable.real:
        prices = _published(macro, settings.deflator, month, settings)
        prices = prices.where(prices > 0)
        values = values * prices.iloc[-1] / prices.reindex(values.index)
    if variable.transform == "log":
        values = 100 * values.where(values > 0).apply(np.log)
    elif variable.transform == "yearly_change":
        rows = values.rename("value").reset_index().assign(series=variable.series)
        values = 100 * macro_growth(rows, variable.series).reindex(values.index)
    levels = _usable(values[values.first_valid_index() :], variable.series, month, settings)
    if variable.seasonal:
        return pd.Series(seasonally_adjusted(levels.to_numpy()), levels.index)
    return levels


def _published(
    macro: pd.DataFrame, series: str, month: pd.Timestamp, settings: RiskMapSettings
) -> pd.Series:
    rows = macro[macro["series"] == series]
    if rows.empty:
        raise NoResult(Status.MISSING_INPUT, f"There is no series {series}.")
    _require_current(rows["month"].max(), series, month, settings)
    return rows.set_index("month")["value"].reindex(every_month(rows["month"]))


def _require_current(
    last: pd.Timestamp, name: str, month: pd.Timestamp, settings: RiskMapSettings
) -> None:
    if months_between(last, month) > settings.max_months_behind:
        raise NoResult(Status.MISSING_INPUT, f"{name} ends in {month_label(last)}.")


def _usable(
    values: pd.Series, name: str, month: pd.Timestamp, settings: RiskMapSettings
) -> pd.Series:
    """Return the values after the latest gap, if they are current, long enough and not constant."""
    known = values.dropna()
    if known.empty:
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{name} has no value that can be used.")
    _require_current(known.index[-1], name, month, settings)
    span = values[: known.index[-1]]
    holes = span.index[span.isna()]
    run = span[add_months(holes[-1], 1) :] if len(holes) else span
    if len(run) <= settings.min_months:
        have = f"{len(run) - 1} monthly changes of the {settings.min_months} needed"
        if len(holes):
            since = month_label(run.index[0])
            raise NoResult(Status.GAP, f"{name} has a gap before {since}, which leaves {have}.")
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{name} has {have}.")
    if np.ptp(np.diff(run.to_numpy())) <= _FLAT * max(1.0, run.abs().max()):
        raise NoResult(Status.CONSTANT_SERIES, f"{name} is constant, or changes at a fixed pace.")
    return run
