"""Reads a sector's series as they were known in a month."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import pandas as pd

from solidez.core.months import month_label, months_between
from solidez.models.outlook.settings import OutlookSettings
from solidez.models.riskmap.series import available_levels, ratio_logit, sector_book
from solidez.models.riskmap.settings import RiskMapSettings, Sector, Variable
from solidez.models.stand_ins import Source, or_stand_in


@dataclass(frozen=True, kw_only=True)
class Reading(Source):
    """A variable's levels on the ratio's months, and the series that they come from."""

    levels: pd.Series
    """In points, by month, with NaN where the variable is unknown."""
    in_logs: bool = False


class SectorSeries:
    """A sector's past-due ratio and variables, with no data from after the month.

    Parameters
    ----------
    loan_book : DataFrame
        `month`, `bank`, `modality`, and `gross` and `past_due` in pesos.
    macro : DataFrame
        `month`, `series` and `value`, in the publisher's unit.
    month : Timestamp
        The first day of the month.
    sector : Sector
        The sector's modalities and variables.
    riskmap : RiskMapSettings
        The horizon and the requirements on the data.
    settings : OutlookSettings
        Names the lending rate and its replacement.
    """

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
        self._read: dict[tuple[Variable, pd.Timestamp], Reading] = {}

    @cached_property
    def logit(self) -> pd.Series:
        """The past-due ratio's logit, over the consecutive months that end at this one."""
        return ratio_logit(self.book, self.month, self.riskmap)

    def read(self, variable: Variable, until: pd.Timestamp | None = None) -> Reading:
        """Read a variable, with no seasonal adjustment.

        Parameters
        ----------
        variable : Variable
            The series and its form.
        until : Timestamp, optional
            The month in which the series must be current. The default is the month itself.

        Returns
        -------
        Reading
            Its levels on the ratio's months, or those of its series' stand-in.

        Raises
        ------
        NoResult
            If the variable or the ratio cannot be used.
        """
        # A change over twelve months has no seasonal part.
        key = variable.model_copy(update={"seasonal": False, "shock": None}), until or self.month
        if key not in self._read:
            months, in_logs = self.logit.index, variable.transform == "log"
            levels, source = available_levels(key[0], self.book, self._macro, key[1], self.riskmap)
            self._read[key] = Reading(
                **asdict(source), levels=levels.reindex(months), in_logs=in_logs
            )
        return self._read[key]

    def named(self, name: str) -> Reading:
        """Read one of the sector's variables, and replace a lending rate that cannot be used.

        Parameters
        ----------
        name : str
            The variable. If the sector has none of that name, `rate_stand_in` is read.

        Returns
        -------
        Reading
            A replacement covers the whole sample, and has `stand_in` and a note.

        Raises
        ------
        NoResult
            If neither the variable nor a replacement can be used.
        """
        stand_in = Variable(series=self.settings.rate_stand_in)
        if name not in self.sector.variables:
            return self.read(stand_in)
        own = self.sector.variables[name]
        if name != self.settings.rate_variable:
            return self.read(own)
        reading, source = or_stand_in(
            own.series, lambda s: self.read(own if s == own.series else stand_in), stand_in.series
        )
        return replace(reading, **asdict(source)) if source.stand_in else reading

    def ended(self, variable: Variable) -> Reading | None:
        """Read a series that has ended, up to its last month. None if it is current or absent."""
        last = self._macro["month"][self._macro["series"].array == variable.series].max()
        if pd.isna(last) or months_between(last, self.month) <= self.riskmap.max_months_behind:
            return None
        note = f"Fitted on {variable.series} up to {month_label(last)}, where it ends."
        return replace(self.read(variable, last), note=note)
