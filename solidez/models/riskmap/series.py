"""Builds the series that the equations use, from the loan book and the macro series.

Logs are multiplied by 100 and yearly changes are in percent, so every change is in points.
"""

from collections.abc import Collection
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system
from solidez.core.months import YEAR, add_months, month_label, months_between
from solidez.models.riskmap.seasonal import seasonally_adjusted
from solidez.models.riskmap.settings import LOANS, RiskMapSettings, Sector, Variable
from solidez.models.stand_ins import Source, or_stand_in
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
    rows = LoanRows.of(loan_book, modalities)
    months = every_month(rows.month)
    is_system = np.array([bank == SYSTEM for bank in rows.banks.tolist()], bool)
    is_lender = np.array([counts_in_system(bank) for bank in rows.banks.tolist()], bool)
    system, lenders = (
        _Books.of(rows, chosen[rows.bank], len(modalities), months)
        for chosen in (is_system, is_lender)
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


class LoanRows(NamedTuple):
    """The loan book's rows of some modalities, as arrays.

    Banks and modalities are numbered in sorted order, so no sum depends on the order of the rows.
    """

    banks: pd.Index
    """The id of each bank's number."""
    month: np.ndarray
    bank: np.ndarray
    modality: np.ndarray
    amounts: np.ndarray
    """Gross and past-due loans in pesos, shape (2, rows)."""

    @classmethod
    def of(cls, loan_book: pd.DataFrame, modalities: Collection[str]) -> Self:
        """Take the rows of these modalities."""
        (bank, banks), (kind, kinds) = (
            loan_book[name].factorize(sort=True, use_na_sentinel=False)
            for name in ("bank", "modality")
        )
        kept = np.array([name in modalities for name in kinds.tolist()], bool)[kind]
        amounts = np.array(
            [loan_book[name].to_numpy(float)[kept] for name in ("gross", "past_due")]
        )
        return cls(banks, loan_book["month"].to_numpy()[kept], bank[kept], kind[kept], amounts)


class _Books(NamedTuple):
    """Amounts as (month, bank and modality), NaN where there is no row."""

    gross: np.ndarray
    past_due: np.ndarray
    complete: np.ndarray
    """The months that have every modality."""

    @classmethod
    def of(
        cls, rows: LoanRows, chosen: np.ndarray, modalities: int, months: pd.DatetimeIndex
    ) -> Self:
        (bank, banks), (kind, _) = (
            pd.factorize(numbers[chosen], sort=True) for numbers in (rows.bank, rows.modality)
        )
        amounts = np.full((2, len(months), len(banks), modalities), np.nan)
        place = months.to_numpy().searchsorted(rows.month[chosen])
        amounts[:, place, bank, kind] = rows.amounts[:, chosen]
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
    usual = _row_medians(growth)
    changes = {name: now[name] - then[name] for name in now}
    nearer = abs(changes["gross_change"] - usual) < abs(summed["gross_change"] - usual)
    broken = (entered > _MAX_UNMATCHED) | (left > _MAX_UNMATCHED)
    matched = nearer & (entered + left > _MIN_UNMATCHED) & ~broken
    for name, change in changes.items():
        summed[name] = np.select([broken, matched], [np.nan, change], summed[name])
    summed["ratio"][left > _MAX_UNMATCHED] = np.nan
    return summed, matched


def _row_medians(values: np.ndarray) -> np.ndarray:
    """Like `np.nanmedian(values, 1)`, but faster, and with no warning for a row with no value."""
    ordered = np.sort(np.column_stack([values, np.full(len(values), np.nan)]))
    rows, count = np.arange(len(values)), np.sum(~np.isnan(values), 1)
    return np.asarray((ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2)


def every_month(months: pd.Series | np.ndarray) -> pd.DatetimeIndex:
    """List every month from the earliest of `months` to the latest."""
    if not len(known := np.asarray(months)):
        return pd.DatetimeIndex([], name="month")
    # Ten times faster than pandas' `date_range`.
    first, last = np.array([known.min(), known.max()], "datetime64[M]")
    return pd.DatetimeIndex(np.arange(first, last + 1).astype(known.dtype), name="month")


def _before(values: np.ndarray) -> np.ndarray:
    return np.concatenate([np.full_like(values[:1], np.nan), values[:-1]])


def _totals(books: _Books) -> dict[str, np.ndarray]:
    gross, past_due = np.nansum(books.gross, 1), np.nansum(books.past_due, 1)
    gross = np.where(books.complete & (gross > 0), gross, np.nan)
    changes = {name: logs - _before(logs) for name, logs in _logs(gross, past_due).items()}
    return changes | {"ratio": past_due / gross, "gross": gross}


def _logs(gross: np.ndarray, past_due: np.ndarray) -> dict[str, np.ndarray]:
    """The ratio's logit and the log of gross loans, under the names of their changes."""
    gross = _positive(gross)
    ratio = past_due / gross
    odds = np.where((ratio > 0) & (ratio < 1), ratio / (1 - ratio), np.nan)
    return {"logit_change": np.log(odds), "gross_change": np.log(gross)}


def calm_sample(logit: pd.Series, settings: RiskMapSettings) -> NoResult | None:
    """Why the months with this logit of the ratio cannot show what a shock does, if they cannot.

    Without a crisis in the sample, the shocks' signs and order depend on where it starts. More
    calm years do not settle them.
    """
    if (swing := np.exp(np.ptp(logit.to_numpy()))) >= settings.min_swing:
        return None
    return NoResult(
        Status.CALM_SAMPLE,
        f"The sample from {month_label(logit.index[0])} has no crisis: its highest past-due odds "
        f"are {swing:.2f} times the lowest, and {settings.min_swing:g} are needed. "
        "Add earlier years of the loan book and the series.",
    )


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
    ratios, months = ratio.to_numpy(), book.index
    recent = months >= add_months(month, -settings.min_months)
    if (at_bound := np.flatnonzero(recent & ((ratios <= 0) | (ratios >= 1)))).size:
        when, value = month_label(months[at_bound[-1]]), ratios[at_bound[-1]]
        note = f"The past-due ratio is {value:.0%} in {when}, and has no logit."
        raise NoResult(Status.ZERO_RATIO, note)
    logit = _chained(book["logit_change"], np.log(ratio[month] / (1 - ratio[month])))
    first = _first_known(ratios)
    return _usable(logit[first:], months[first:], "The past-due ratio", month, settings)


def _chained(changes: pd.Series, last: float) -> np.ndarray:
    """The levels that end at `last`. They are NaN before the latest change that is unknown."""
    later = np.append(changes.to_numpy()[1:], 0.0)
    return last - later[::-1].cumsum()[::-1]


def _first_known(values: np.ndarray) -> int:
    return int(np.isnan(values).argmin())


def _positive(values: np.ndarray) -> np.ndarray:
    return np.where(values > 0, values, np.nan)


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
        months = book.index
        values = np.exp(_chained(book["gross_change"], np.log(book["gross"].iloc[-1])))
    else:
        published = _published(macro, variable.series, month, settings)
        months, values = published.index, published.to_numpy()
    if variable.real:
        prices = _published(macro, settings.deflator, month, settings)
        latest = _positive(prices.to_numpy())[-1]
        values = values * latest / _positive(prices.reindex(months).to_numpy())
    if variable.transform == "log":
        values = 100 * np.log(_positive(values))
    elif variable.transform == "yearly_change":
        values = _positive(values)
        values = 100 * (values / np.append(np.full(YEAR, np.nan), values)[:-YEAR] - 1)
    first = _first_known(values)
    levels = _usable(values[first:], months[first:], variable.series, month, settings)
    if variable.seasonal:
        return pd.Series(seasonally_adjusted(levels.to_numpy()), levels.index)
    return levels


def available_levels(
    variable: Variable,
    book: pd.DataFrame,
    macro: pd.DataFrame,
    month: pd.Timestamp,
    settings: RiskMapSettings,
) -> tuple[pd.Series, Source]:
    """Return the `variable_levels` of the variable's series or its stand-in, and which it is."""

    def levels(series: str) -> pd.Series:
        named = variable.model_copy(update={"series": series})
        return variable_levels(named, book, macro, month, settings)

    return or_stand_in(variable.series, levels)


def _published(
    macro: pd.DataFrame, series: str, month: pd.Timestamp, settings: RiskMapSettings
) -> pd.Series:
    chosen = np.asarray(macro["series"].array == series, bool)
    if not chosen.any():
        raise NoResult(Status.MISSING_INPUT, f"There is no series {series}.")
    known = macro["month"].to_numpy()[chosen]
    months = every_month(known)
    _require_current(months[-1], series, month, settings)
    return pd.Series(macro["value"].to_numpy(float)[chosen], known).reindex(months)


def _require_current(
    last: pd.Timestamp, name: str, month: pd.Timestamp, settings: RiskMapSettings
) -> None:
    if months_between(last, month) > settings.max_months_behind:
        raise NoResult(Status.MISSING_INPUT, f"{name} ends in {month_label(last)}.")


def _usable(
    values: np.ndarray, months: pd.Index, name: str, month: pd.Timestamp, settings: RiskMapSettings
) -> pd.Series:
    """Return the values after the latest gap, if they are current, long enough and not constant."""
    known = np.flatnonzero(~np.isnan(values))
    if not known.size:
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{name} has no value that can be used.")
    _require_current(months[known[-1]], name, month, settings)
    holes = np.flatnonzero(np.isnan(values[: known[-1]]))
    span = slice(holes[-1] + 1 if holes.size else 0, known[-1] + 1)
    run = values[span]
    if len(run) <= settings.min_months:
        have = f"{len(run) - 1} monthly changes of the {settings.min_months} needed"
        if holes.size:
            since = month_label(months[span.start])
            raise NoResult(Status.GAP, f"{name} has a gap before {since}, which leaves {have}.")
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{name} has {have}.")
    if np.ptp(np.diff(run)) <= _FLAT * max(1.0, np.abs(run).max()):
        raise NoResult(Status.CONSTANT_SERIES, f"{name} is constant, or changes at a fixed pace.")
    return pd.Series(run, months[span])
