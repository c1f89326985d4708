"""A sector's series as they stood in a month."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from solidez.core.months import month_label, months_between
from solidez.models.outlook.settings import OutlookSettings
from solidez.models.riskmap.series import ratio_logit, sector_book, variable_levels
from solidez.models.riskmap.settings import RiskMapSettings, Sector, Variable
from solidez.tables.status import NoResult


@dataclass(frozen=True)
class Reading:
    """A variable's levels on the ratio's months, and the series that they come from."""

    levels: pd.Series
    series: str
    stand_in: bool = False
    note: str | None = None

    @property
    def columns(self) -> dict[str, object]:
        """What a result row says of its source."""
        return {"series": self.series, "stand_in": self.stand_in, "note": self.note}


class SectorSeries:
    """Nothing after the month is kept."""

    def __init__(
        self,
        loan_book: pd.DataFrame,
        macro: pd.DataFrame,
        month: pd.Timestamp,
        sector: Sector,
        riskmap: RiskMapSettings,
        settings: OutlookSettings,
    ) -> None:
        self.month, self.sector, self.riskmap, self.settings = month, sector, riskmap, settings
        self.loans = loan_book[loan_book["month"] <= month]
        self.book = sector_book(self.loans, sector)
        self._macro = macro[macro["month"] <= month]
        self._levels: dict[tuple[Variable, pd.Timestamp], pd.Series] = {}

    @cached_property
    def logit(self) -> pd.Series:
        """The past-due ratio's, over the unbroken months that end at this one."""
        return ratio_logit(self.book, self.month, self.riskmap)

    def read(self, variable: Variable, until: pd.Timestamp | None = None) -> Reading:
        """The variable, if it is usable in the month, or was in the month `until`."""
        # A change over twelve months holds no season.
        key = variable.model_copy(update={"seasonal": False, "shock": None}), until or self.month
        if key not in self._levels:
            months = self.logit.index
            levels = variable_levels(key[0], self.book, self._macro, key[1], self.riskmap)
            self._levels[key] = levels.reindex(months)
        return Reading(self._levels[key], variable.series)

    def named(self, name: str) -> Reading:
        """One of the sector's variables. The stand-in replaces a lending rate in every month."""
        stand_in = Variable(series=self.settings.rate_stand_in)
        if name not in self.sector.variables:
            return self.read(stand_in)
        try:
            return self.read(self.sector.variables[name])
        except NoResult as reason:
            if name != self.settings.rate_variable:
                raise
            try:
                levels = self.read(stand_in).levels
            except NoResult as other:
                raise NoResult(reason.status, f"{reason.note} {other.note}") from None
            note = f"{reason.note} {stand_in.series} stands in for it over the whole sample."
            return Reading(levels, stand_in.series, True, note)

    def ended(self, variable: Variable) -> Reading | None:
        """The variable up to its last month, if that is too long ago for it to be current."""
        last = self._macro.loc[self._macro["series"] == variable.series, "month"].max()
        if pd.isna(last) or months_between(last, self.month) <= self.riskmap.max_months_behind:
            return None
        note = f"Fitted on {variable.series} up to {month_label(last)}, where it ends."
        return replace(self.read(variable, last), note=note)
