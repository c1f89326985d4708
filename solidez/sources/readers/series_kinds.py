"""The kind, plausible range and usual move of each known macro series."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from math import inf

CPI_BASE = date(2018, 12, 1)
"""The month in which DANE's current index is 100."""


class SeriesKind(StrEnum):
    """What a series' figures are, in words for a message."""

    INDEX = "an index"
    AMOUNT = "an amount"
    RATE = "a rate in percent"
    SPREAD = "a spread in basis points"
    POINTS = "a volatility in percentage points"
    BALANCE = "a balance of answers in percentage points"


@dataclass(frozen=True)
class Meaning:
    """A series' kind, range and usual move."""

    kind: SeriesKind
    example: float
    lowest: float
    highest: float
    usual_move: float
    """The largest usual change between two values, as a fraction (in points for a balance)."""
    floors: dict[int, float] = field(default_factory=dict)
    """The lowest value from each year on. It rises because old values of an index are near 0."""

    @property
    def is_level(self) -> bool:
        """Whether it is an index or an amount, whose base or unit the publisher chooses."""
        return self.kind in (SeriesKind.INDEX, SeriesKind.AMOUNT)

    def floor(self, month: date) -> float:
        """The lowest plausible value in that month."""
        return max([self.lowest, *(low for year, low in self.floors.items() if month.year >= year)])

    def admits(self, month: date, value: float) -> bool:
        """Whether the value is in the range."""
        return self.floor(month) <= value <= self.highest


# Each floor is above any yearly growth rate of its time, but low enough to allow a later base.
_CONSUMER_PRICES = Meaning(SeriesKind.INDEX, 105.4, 0.001, 2000, 0.10, {2000: 15, 2015: 30})
_UNEMPLOYMENT = Meaning(SeriesKind.RATE, 10.5, 2, 45, 1.0)

# The ranges and moves accept 1998-99 and 2020, and the seasonal changes of an unadjusted series.
MEANINGS = {
    "cpi": _CONSUMER_PRICES,
    "cpi_ex_food": _CONSUMER_PRICES,
    "ppi": Meaning(SeriesKind.INDEX, 113.7, 0.001, 2000, 0.10, {2000: 15, 2015: 40}),
    "house_prices": Meaning(SeriesKind.INDEX, 325.9, 0.001, 20_000, 0.10, {2000: 15, 2015: 30}),
    "ise": Meaning(SeriesKind.INDEX, 110.2, 30, 500, 0.25),
    "sales_index": Meaning(SeriesKind.INDEX, 110.2, 0.001, 2000, 0.60, {2000: 15, 2015: 25}),
    "gdp_real": Meaning(SeriesKind.AMOUNT, 221_857, 30, inf, 0.20),
    "unemployment": _UNEMPLOYMENT,
    "unemployment_13_cities": _UNEMPLOYMENT,
    "rate_households": Meaning(SeriesKind.RATE, 15.1, 3, 80, 0.5),
    "rate_firms": Meaning(SeriesKind.RATE, 10.1, 2, 75, 0.5),
    "policy_rate": Meaning(SeriesKind.RATE, 9.25, 0.5, 70, 1.0),
    "tes_10y": Meaning(SeriesKind.RATE, 7.2, 1, 40, 0.5),
    "cds": Meaning(SeriesKind.SPREAD, 214, 20, 5000, 2.5),
    "vix": Meaning(SeriesKind.POINTS, 18.5, 5, 150, 2.5),
    "industrial_confidence": Meaning(SeriesKind.BALANCE, -21.3, -80, 70, 50),
}
