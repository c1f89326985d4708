"""Where the alerts, the loss distributions and the stress test start a lender's next year.

The latest quarter weighs more than the rest of the last year, and what is unusual fades:

    pace = weight x the quarter x 4 + (1 - weight) x the year
    start = pace + fade x (the peers' figure - pace)
"""

import pandas as pd
from pydantic import Field

from solidez.core.entities import SYSTEM, is_bank
from solidez.core.settings_section import SettingsSection


class StartingPointSettings(SettingsSection):
    """Where the alerts, the loss distributions and the stress test start a lender's next year."""

    quarter_weight: float = Field(default=0.67, ge=0, le=1)
    """The weight of the latest quarter, where it is known. The last year has the rest."""
    fade: float = Field(default=0.3, ge=0, le=1)
    """The share of a lender's distance from its peers that disappears."""
    min_peers: int = Field(default=5, ge=2)
    """The number of banks, or of other lenders, needed for a result to fade toward theirs."""

    def pace(self, year: pd.Series, quarter: pd.Series) -> pd.Series:
        """Weigh a year's flow and the latest quarter's, both for twelve months. It may be NaN."""
        return year + self.quarter_weight * (quarter - year).fillna(0)

    def result(self, year: pd.Series, quarter: pd.Series, assets: pd.Series) -> pd.Series:
        """The yearly profit or loss from which a projection starts.

        Parameters
        ----------
        year, quarter : Series
            The result of the last year and of the latest quarter, both for twelve months, in pesos
            by entity. `quarter` may be NaN.
        assets : Series
            Total assets, on the same index.

        Returns
        -------
        Series
            Pesos. The peers' figure is the median return on assets of the banks, or of the other
            entities. With too few of them, and for `system`, nothing fades.
        """
        pace, entity = self.pace(year, quarter), year.index != SYSTEM
        returns = (pace / assets).where((assets > 0) & entity).groupby(year.index.map(is_bank))
        enough = (returns.transform("count") >= self.min_peers) & entity
        usual = returns.transform("median").where(enough) * assets
        return pace + self.fade * (usual - pace).fillna(0)
