"""Which series belong to which bank, and each series' closes under all of its names."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import month_end
from solidez.models.srisk.listed import BY_SYMBOL, LISTED, YAHOO, ListedBank
from solidez.models.srisk.settings import SriskSettings

# An index of many shares can close twice at one level by chance, but hardly three times.
_FROZEN_CLOSES = 3
# So long that a vendor's gap does not change the class that values a bank.
_STILL_QUOTED = pd.Timedelta(days=366)


@dataclass(frozen=True)
class Listing:
    """A share class or index up to the month's end. It may have no closes."""

    ticker: str
    """The name under which it last traded."""
    dates: np.ndarray
    """The trading days, oldest first, as datetime64[D]."""
    closes: np.ndarray
    """Unadjusted closes, in pesos a share or index points."""
    seams: np.ndarray
    """The days on which the ticker changed: the first day under each later name."""
    frozen: bool = False
    """Whether the vendor went on repeating the last close."""


class Exchange:
    """Prices and share counts as they were at a month's end.

    Parameters
    ----------
    prices : DataFrame
        Columns `date`, `ticker` and `close` (pesos a share, or index points).
    shares : DataFrame
        Columns `date`, `ticker`, `bank` and `shares` (the count in force from that date).
        A listed bank with no row here gets the tickers that Solidez knows, and no count.
    month : Timestamp
        The first day of the month.
    settings : SriskSettings
        Gives the `splices` between tickers.
    """

    def __init__(
        self,
        prices: pd.DataFrame,
        shares: pd.DataFrame,
        month: pd.Timestamp,
        settings: SriskSettings,
    ) -> None:
        self.month, self.end, self._settings = month, month_end(month), settings
        quoted = dict(iter(prices[prices["date"] <= self.end].groupby("ticker")))
        # Prices, `shares` and the settings may each write a ticker with Yahoo's suffix, or without.
        bare = {ticker.removesuffix(YAHOO): rows for ticker, rows in quoted.items()}
        self._prices = bare | {ticker + YAHOO: rows for ticker, rows in bare.items()} | quoted
        shares = shares[shares["bank"] != SYSTEM].sort_values(["date", "ticker"])
        spliced = {name for splice in settings.splices for name in (splice.old, splice.new)}
        shares = shares.replace(
            {"ticker": {s: t for s, t in BY_SYMBOL.items() if s not in spliced}}
        )
        self._in_force = shares[shares["date"] <= self.end]
        # A row with a later date identifies a ticker's bank only if no row in force does.
        owners = pd.concat([shares[::-1], self._in_force])
        self._banks = {
            settings.names_of(ticker): bank
            for ticker, bank in zip(owners["ticker"], owners["bank"], strict=True)
        }
        self.known = self._known_banks(shares)
        """The listed banks for which `shares` has no row."""
        self._banks |= {self._main_class(listed): bank for bank, listed in self.known.items()}

    def _known_banks(self, shares: pd.DataFrame) -> dict[str, ListedBank]:
        banks = set(shares["bank"])
        taken = {name.removesuffix(YAHOO) for names in self._banks for name in names}
        free = [b for b in LISTED if b.bank not in banks and taken.isdisjoint(b.tickers)]
        # Once the list is in use, a bank with no prices is shown, so that the system's gap is seen.
        in_use = shares.empty or any(t in self._prices for b in free for t in b.tickers)
        return {listed.bank: listed for listed in free if in_use}

    def _main_class(self, listed: ListedBank) -> tuple[str, ...]:
        """The names of the first class that is still quoted, or else that ever was."""

        def standing(ticker: str) -> tuple[bool, bool]:
            dates = self.listing(ticker).dates
            return bool((dates > self.end - _STILL_QUOTED).any()), bool(len(dates))

        return self._settings.names_of(max(listed.tickers, key=standing))

    def banks(self) -> list[str]:
        """The banks that have a close or a share count by the month's end, and the known ones."""
        seen = {*self._prices, *self._in_force["ticker"]}
        given = {bank for names, bank in self._banks.items() if seen.intersection(names)}
        return sorted({*given, *self.known})

    def classes(self, bank: str) -> list[Listing]:
        """The bank's share classes."""
        return [self.listing(n[-1]) for n, owner in sorted(self._banks.items()) if owner == bank]

    def listing(self, ticker: str) -> Listing:
        """Join the closes of a series under all of its names.

        Parameters
        ----------
        ticker : str
            Any name of the series.

        Returns
        -------
        Listing
            It is empty if there are no prices. Where two names overlap, the later one is used.
            It lacks the days on which a vendor only repeated a frozen close.
        """
        dates, closes = np.empty(0, "datetime64[D]"), np.empty(0)
        seams = dates
        for name in self._settings.names_of(ticker):
            if name not in self._prices:
                continue
            rows = self._prices[name]
            days = rows["date"].to_numpy().astype("datetime64[D]")
            order = np.argsort(days)
            earlier = dates < days.min()
            if earlier.any():
                seams = np.append(seams, days.min())
            dates = np.r_[dates[earlier], days[order]]
            closes = np.r_[closes[earlier], rows["close"].to_numpy(float)[order]]
            ticker = name
        freeze = _FROZEN_CLOSES if self._is_market(ticker) else self._settings.max_flat_days + 2
        quoted = ~_frozen(closes, freeze)
        return Listing(ticker, dates[quoted], closes[quoted], seams, frozen=not quoted[-1:].all())

    def _is_market(self, ticker: str) -> bool:
        return ticker in self._settings.names_of(self._settings.market)

    def count(self, listing: Listing) -> tuple[float, pd.Timestamp] | None:
        """Find the number of shares in force at the month's end.

        Parameters
        ----------
        listing : Listing
            A share class. Only one of its names is counted, and the current one is preferred.

        Returns
        -------
        tuple of (float, Timestamp), or None
            The number of shares and the date from which it applies. None if there is no count.
        """
        names = self._settings.names_of(listing.ticker)
        current = names.index(listing.ticker)
        for name in (*names[current::-1], *names[current + 1 :]):
            rows = self._in_force[self._in_force["ticker"] == name]
            if len(rows):
                return float(rows["shares"].iloc[-1]), rows["date"].iloc[-1]
        return None

    def age(self, day: np.datetime64) -> int:
        """Calendar days from that day to the month's end."""
        return int((self.end - pd.Timestamp(day)).days)


def equal_runs(closes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The position at which each run of equal closes starts, and its length."""
    starts = np.flatnonzero(np.diff(closes, prepend=np.nan) != 0)
    return starts, np.diff(starts, append=len(closes))


def _frozen(closes: np.ndarray, freeze: int) -> np.ndarray:
    """True for each close of a run of equal ones but the first, if it has `freeze` or more."""
    starts, lengths = equal_runs(closes)
    frozen = np.repeat(lengths >= freeze, lengths)
    frozen[starts] = False
    return frozen


def actions_of(
    listing: Listing, actions: pd.DataFrame, until: pd.Timestamp, settings: SriskSettings
) -> pd.DataFrame:
    """The listing's corporate actions up to that day, under any of its names."""
    bare = {name.removesuffix(YAHOO) for name in settings.names_of(listing.ticker)}
    names = bare | {name + YAHOO for name in bare}
    events = zip(actions["ticker"].tolist(), actions["date"].tolist(), strict=True)
    rows = actions.take(
        [i for i, (name, day) in enumerate(events) if name in names and day <= until]
    )
    return rows.sort_values(["date", "ticker"]).drop_duplicates("date") if len(rows) > 1 else rows
