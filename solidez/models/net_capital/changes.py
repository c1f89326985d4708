"""The monthly changes in net capital and in the macro series (Sánchez-Quinto, 2021, note 16).

Financial series use first differences of their monthly means, and the others use differences of
logs. Net capital can be negative, so its change is divided by the previous month's liabilities.
Changes are computed only between consecutive months.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system
from solidez.models.net_capital.deflators import price_indices
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.models.riskmap.series import every_month
from solidez.models.srisk.basis import basis_of
from solidez.models.srisk.listings import Listing
from solidez.tables.status import Status

NET = "net_capital"
SERIES = ("vix", "cds", "tes_10y", "market", "unemployment", "ise", "gross_loans")
_LOGGED = ("unemployment", "ise", "gross_loans")
_MIN_SEASONS = 3


@dataclass(frozen=True)
class Changes:
    """Net capital and `SERIES` on every month of the calendar, NaN where a change is unknown."""

    frame: pd.DataFrame
    """Net capital and the logged series are fractions. Financial series keep their own units."""
    deflator: str | None
    """The name of the price index used, or None if amounts are in current pesos."""
    notes: dict[str, str]
    """Warnings, by column."""


def series_changes(
    macro: pd.DataFrame, index: Listing, balance_sheets: pd.DataFrame
) -> dict[str, pd.Series]:
    """Compute the change in each of `SERIES`, before deflating and seasonal adjustment.

    Parameters
    ----------
    macro : DataFrame
        Columns `month`, `series` and `value`.
    index : Listing
        The daily closes of the stock index, which give the series `market`.
    balance_sheets : DataFrame
        Columns `month`, `bank` and `gross_loans` (pesos). If it has loans, they replace the macro
        series `gross_loans`.

    Returns
    -------
    dict of str to Series
        The changes, indexed by month. A series with no data is empty.
    """
    published, names = macro.set_index("month")["value"], macro["series"].array
    levels = {name: published[names == name] for name in SERIES}
    levels["market"] = _monthly_index(index)
    changes = {}
    for name, level in levels.items():
        values = (np.log(level[level > 0]) if name in _LOGGED else level).astype(float)
        changes[name] = values.reindex(every_month(values.index.to_numpy())).diff()
    if len(sheets := balance_sheets[balance_sheets["gross_loans"] > 0]):
        changes["gross_loans"] = _loan_growth(sheets)
    return changes


def _monthly_index(index: Listing) -> pd.Series:
    """Monthly means in the points of the latest ticker, and NaN where the ticker changed."""
    closes = index.closes.copy()
    # Changes are in points, so without scaling a ticker with a higher level would dominate.
    for first in np.searchsorted(index.dates, index.seams):
        if 0 < first < len(closes):
            closes[:first] *= closes[first] / closes[first - 1]
    means = pd.Series(closes).groupby(index.dates.astype("datetime64[M]")).mean()
    return means.mask(means.index.isin(index.seams.astype("datetime64[M]")))


def _loan_growth(sheets: pd.DataFrame) -> pd.Series:
    """Log growth of the system's loans, or else of the entities that report in both months."""
    loans = sheets.pivot(index="month", columns="bank", values="gross_loans")
    loans = loans.reindex(every_month(sheets["month"]))
    parts = loans[[bank for bank in loans if counts_in_system(bank)]]
    matched = parts.notna() & parts.shift().notna()
    now, before = (x.where(matched).sum(axis=1, min_count=1) for x in (parts, parts.shift()))
    given = loans.reindex(columns=[SYSTEM])[SYSTEM]
    return np.log((given / given.shift()).fillna(now / before))


def monthly_changes(
    net_capital: pd.DataFrame,
    others: dict[str, pd.Series],
    macro: pd.DataFrame,
    month: pd.Timestamp,
    settings: NetCapitalSettings,
) -> Changes:
    """Put all changes on one calendar, deflate them, and adjust them for seasons.

    Parameters
    ----------
    net_capital : DataFrame
        The history of the table `net_capital`, at one k.
    others : dict of str to Series
        The result of `series_changes`.
    macro : DataFrame
        Columns `month`, `series` and `value`. It gives the price indices.
    month : Timestamp
        The first day of the last month to include.
    settings : NetCapitalSettings
        Gives `deflators`, `min_coverage` and `seasonal_series`.

    Returns
    -------
    Changes
        Only net capital and gross loans are deflated. A seasonal series is adjusted if every
        calendar month has three changes. Otherwise it gets a note.
    """
    starts = [s.index.min() for s in others.values() if len(s)]
    first = min(month, net_capital["month"].min(), *starts)
    calendar = every_month(pd.Series([first, month]))
    banks = net_capital[(net_capital["status"] == Status.OK) & (net_capital["bank"] != SYSTEM)]
    banks = banks.assign(basis=pd.factorize(basis_of(banks))[0])
    net, debt, basis = (
        banks.pivot(index="month", columns="bank", values=name).reindex(calendar).astype(float)
        for name in (NET, "liabilities", "basis")
    )
    # A bank that joins, leaves, is reorganised or switches to other liabilities is not a shock.
    matched = net.notna() & net.shift().notna() & (basis == basis.shift())
    name, inflation = _inflation(macro, matched.any(axis=1), settings)
    moved = (net.div(inflation, axis=0) - net.shift()).where(matched).sum(axis=1, min_count=1)
    before = debt.shift().where(matched).sum(axis=1)
    frame = {NET: moved / before.where(before > 0)}
    notes = {} if name else {NET: "Net capital is in current pesos: there is no deflator."}
    for series in SERIES:
        change = others[series].reindex(calendar)
        if series == "gross_loans":
            change -= np.log(inflation)
        if series in settings.seasonal_series and change.notna().any():
            seasons = change.groupby(calendar.month)
            if (seasons.count() >= _MIN_SEASONS).sum() == 12:
                change -= seasons.transform("median")
            else:
                notes[series] = f"{series} is too short to adjust for seasons."
        frame[series] = change
    return Changes(pd.DataFrame(frame), name, notes)


def _inflation(
    macro: pd.DataFrame, wanted: pd.Series, settings: NetCapitalSettings
) -> tuple[str | None, pd.Series]:
    """The price index that covers most wanted months, and its ratio to the previous month."""
    calendar = wanted.index
    indices = price_indices(macro, settings.deflators, calendar[-1])
    ratios = {n: (p := index.reindex(calendar)) / p.shift() for n, index in indices.items()}
    covered = {name: ratio[wanted].count() for name, ratio in ratios.items()}
    best = max(covered, key=covered.__getitem__, default=None)
    if best is None or covered[best] < max(settings.min_coverage * wanted.sum(), 1):
        return None, pd.Series(1.0, calendar)
    return best, ratios[best]


def varies(values: pd.Series) -> bool:
    """Whether the known values differ by more than rounding."""
    return bool(values.std() > 1e-12 * max(values.abs().max(), 1))
