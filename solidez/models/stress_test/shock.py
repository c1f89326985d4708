"""A scenario as a path of arrears, yields and income, and the three built-in scenarios."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from solidez.core.entities import MODALITIES
from solidez.models.stress_test.settings import StressTestSettings
from solidez.tables.stress_test import BASELINE, CRISIS, DOWNTURN, QUARTERS

# The system's logit of each modality at each quarter's end, minus that of the December before.
# The figures are written here so that every project has them, whatever its files and month.
_1998 = {
    "commercial": (0.23, 0.27, 0.39, 0.52, 0.82, 0.83, 0.78, 0.65),
    "consumer": (0.11, 0.24, 0.32, 0.51, 0.72, 0.81, 0.65, 0.47),
    "housing": (0.11, 0.11, 0.24, 0.45, 0.80, 0.78, 0.94, 1.22),
}
_1998["micro"] = _1998["consumer"]  # Microcredit was not reported until 2002.
_2023 = {
    "commercial": (0.15, 0.24, 0.27, 0.23, 0.28, 0.31, 0.36, 0.28),
    "consumer": (0.22, 0.34, 0.37, 0.43, 0.46, 0.41, 0.35, 0.24),
    "housing": (0.03, 0.08, 0.13, 0.21, 0.24, 0.31, 0.36, 0.36),
    "micro": (0.12, 0.20, 0.32, 0.46, 0.64, 0.59, 0.58, 0.47),
}
REPLAYED_UNTIL = {CRISIS: pd.Timestamp("1999-12-01"), DOWNTURN: pd.Timestamp("2024-12-01")}


@dataclass(frozen=True, eq=False)
class Shock:
    """A scenario's effects in each future quarter, measured from the month."""

    arrears: np.ndarray
    """The change in the logit of the past-due ratio, shape (quarter, modality)."""
    yield_rise: np.ndarray
    """The rise in yields, as a fraction: 0.03 is three points."""
    income_cut: np.ndarray
    """The fall in income before provisions and tax, as a fraction."""

    @classmethod
    def stored(cls, rows: pd.DataFrame) -> Self:
        """From a scenario's rows of `stress_shocks`."""
        rows = rows.sort_values("quarter")
        return cls(*(rows[n].to_numpy(float) for n in ([*MODALITIES], "yield_rise", "income_cut")))

    @property
    def rows(self) -> pd.DataFrame:
        """Its rows of `stress_shocks`."""
        return pd.DataFrame(self.arrears, columns=list(MODALITIES)).assign(
            quarter=range(1, len(self.arrears) + 1),
            yield_rise=self.yield_rise,
            income_cut=self.income_cut,
        )

    def times(self, multiple: float) -> "Shock":
        """Multiply the harmful values only. The cut in income stops at 100%."""
        arrears, rise, cut = (
            np.where(part > 0, multiple * part, part)
            for part in (self.arrears, self.yield_rise, self.income_cut)
        )
        return Shock(arrears, rise, np.minimum(cut, 1))


def built_in(settings: StressTestSettings) -> dict[str, Shock]:
    """Build the baseline, which has no shock, and the two historical scenarios.

    Parameters
    ----------
    settings : StressTestSettings
        Gives `income_cut` and `crisis_yield_rise`.

    Returns
    -------
    dict of str to Shock
        By name. In 2023 yields fell and income did not, so that scenario moves only arrears.
    """
    calm, cut = np.zeros(QUARTERS), np.full(QUARTERS, settings.income_cut)
    crisis, downturn = (np.array([path[m] for m in MODALITIES]).T for path in (_1998, _2023))
    rise = settings.crisis_yield_rise * np.minimum(np.arange(1, QUARTERS + 1) / 4, 1)
    return {
        BASELINE: Shock(np.zeros_like(crisis), calm, calm),
        CRISIS: Shock(crisis, rise, cut),
        DOWNTURN: Shock(downturn, calm, calm),
    }
