"""From the loan book and the macro series to the series that the equations use.

Logs are multiplied by 100 and yearly changes are in percent, so every change reads as points.
"""

import numpy as np
import pandas as pd

from solidez.entities import SYSTEM
from solidez.models.capital.lending import in_system, macro_growth
from solidez.models.riskmap.seasonal import seasonally_adjusted
from solidez.models.riskmap.settings import LOANS, RiskMapSettings, Sector, Variable
from solidez.models.status import NoResult, Status
from solidez.months import add_months, month_label, months_between

# Past this share of loans, lenders that report in only one of two months are not just mergers.
_MAX_UNMATCHED = 0.2
# Under this share, they are lost in a month's growth.
_MIN_UNMATCHED = 0.002
_FLAT = 1e-9


def sector_book(loan_book: pd.DataFrame, sector: Sector) -> pd.DataFrame:
    """By month: the system's `ratio`, and the changes of its `logit` and of log `gross` loans.

    The system's given totals come first, then the lenders' sums. The two differ in coverage, so a
    change is never taken from one to the other. `matched` marks the changes that are taken over
    the lenders that report in both months.
    """
    modalities = set(sector.modalities)
    rows = loan_book[loan_book["modality"].isin(modalities)].sort_values(["bank", "modality"])
    months = _every_month(rows["month"])
    given = _totals(rows[rows["bank"] == SYSTEM], len(modalities), months)
    summed, matched = _lenders_sums(rows[in_system(rows["bank"])], len(modalities), months)
    return given.fillna(summed).assign(matched=matched & given["gross_change"].isna())


def sector_books(
    loan_book: pd.DataFrame, month: pd.Timestamp, settings: RiskMapSettings
) -> dict[str, pd.DataFrame]:
    """Every sector's book up to the month."""
    known = loan_book[loan_book["month"] <= month]
    return {name: sector_book(known, sector) for name, sector in settings.sectors.items()}


def _lenders_sums(
    rows: pd.DataFrame, modalities: int, months: pd.DatetimeIndex
) -> tuple[pd.DataFrame, pd.Series]:
    """The lenders' totals, and the months whose changes leave out those that come or go.

    After a merger the totals are still comparable, and the remaining lenders' sums are not. With a
    report missing it is the other way round. The one that grows more like the median book is taken.
    """
    summed = _totals(rows, modalities, months)
    gross, past_due = (
        rows.pivot(index="month", columns=["bank", "modality"], values=name)
        .reindex(months)
        .astype(float)
        for name in ("gross", "past_due")
    )
    before = gross.shift()
    both = gross.notna() & before.notna()
    entered, left = (x.mask(both).sum(axis=1) / x.sum(axis=1) for x in (gross, before))
    now, then = (
        _logs(gross.shift(lag).where(both).sum(axis=1), past_due.shift(lag).where(both).sum(axis=1))
        for lag in (0, 1)
    )
    changes = now - then
    usual = gross.where(gross > 0).apply(np.log).diff().median(axis=1)
    nearer = (changes["gross_change"] - usual).abs() < (summed["gross_change"] - usual).abs()
    broken = (entered > _MAX_UNMATCHED) | (left > _MAX_UNMATCHED)
    matched = nearer & (entered + left > _MIN_UNMATCHED) & ~broken
    summed.loc[matched, changes.columns] = changes[matched]
    summed.loc[broken, changes.columns] = np.nan
    summed.loc[left > _MAX_UNMATCHED, "ratio"] = np.nan
    return summed, matched


def _every_month(months: pd.Series) -> pd.DatetimeIndex:
    if months.empty:
        return pd.DatetimeIndex([], name="month")
    # Ten times faster than pandas' `date_range`.
    known = months.to_numpy().astype("datetime64[M]")
    every = np.arange(known.min(), known.max() + 1)
    return pd.DatetimeIndex(every.astype(months.dtype), name="month")


def _totals(rows: pd.DataFrame, modalities: int, months: pd.DatetimeIndex) -> pd.DataFrame:
    by_month = rows.groupby("month")
    sums = by_month[["gross", "past_due"]].sum()[by_month["modality"].nunique() == modalities]
    sums = sums.reindex(months).astype(float)
    gross = sums["gross"].where(sums["gross"] > 0)
    changes = _logs(gross, sums["past_due"]).diff()
    return changes.assign(ratio=sums["past_due"] / gross, gross=gross)


def _logs(gross: pd.Series, past_due: pd.Series) -> pd.DataFrame:
    """The ratio's logit and the log of gross loans, under the names of their changes."""
    gross = gross.where(gross > 0)
    ratio = past_due / gross
    odds = (ratio / (1 - ratio)).where((ratio > 0) & (ratio < 1))
    return pd.DataFrame({"logit_change": odds, "gross_change": gross}).apply(np.log)


def ratio_logit(book: pd.DataFrame, month: pd.Timestamp, settings: RiskMapSettings) -> pd.Series:
    """y = ln(ratio / (1 - ratio)) (equation 3), over the unbroken months that end at `month`."""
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
    """The transformed variable over its latest unbroken months, which may end before `month`."""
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
    return rows.set_index("month")["value"].reindex(_every_month(rows["month"]))


def _require_current(
    last: pd.Timestamp, name: str, month: pd.Timestamp, settings: RiskMapSettings
) -> None:
    if months_between(last, month) > settings.max_months_behind:
        raise NoResult(Status.MISSING_INPUT, f"{name} ends in {month_label(last)}.")


def _usable(
    values: pd.Series, name: str, month: pd.Timestamp, settings: RiskMapSettings
) -> pd.Series:
    """The latest unbroken run of values, if it is current, long enough and not constant."""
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
