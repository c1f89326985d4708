"""The minimums and buffers of Decree 2555 of 2010, and how far capital is from them."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.lending import in_system
from solidez.models.capital.settings import SolvencySettings

_TIER1_BEFORE_PHASE_IN = 0.045
# A ratio that is exactly at its requirement can miss it in floating point.
_DECIMALS = 12


def against_requirements(
    rows: pd.DataFrame, month: pd.Timestamp, settings: SolvencySettings
) -> pd.DataFrame:
    """Compute the month's requirements, and each entity's distance from them.

    Parameters
    ----------
    rows : DataFrame
        By `bank`: `cet1`, `tier1`, `capital` and `rwa` in pesos, `capital_source`, `rwa_source`,
        and the flags `whole` (`capital` includes Tier 2) and `credit_only`.
    month : Timestamp
        The first day of the month.
    settings : SolvencySettings
        The minimums, the buffers and their phase-in.

    Returns
    -------
    DataFrame
        Those columns of `solvency` that depend on the requirements, on the index of `rows`.

    Notes
    -----
    Only CET1 that no minimum uses meets the buffers (articles 2.1.1.4.1 to 2.1.1.4.3). CET1 fills
    what the other tiers leave of each minimum, so, as shares of risk-weighted assets::

        spare            = min(CET1 - 4.5%, Tier 1 - 6%, capital - 9%)
        buffer_shortfall = max(buffers - spare, 0)

    Each known term is an upper limit of `spare`, and so can prove a shortfall. To prove that there
    is none needs CET1, which is a lower limit of the other two.
    """
    banks, rwa = rows.index.to_series(), rows["rwa"]
    share = settings.phased_in(month)
    systemic = rwa.where(banks.isin(settings.systemic_in(month)), 0)
    systemic = systemic.mask(banks == SYSTEM, systemic[in_system(banks)].sum())
    conservation = share * settings.conservation_buffer * rwa
    buffers = conservation + share * settings.systemic_buffer * systemic
    tier1 = _TIER1_BEFORE_PHASE_IN + share * (settings.tier1_minimum - _TIER1_BEFORE_PHASE_IN)
    minimums = pd.Series(
        {"cet1": settings.cet1_minimum, "tier1": tier1, "capital": settings.minimum}
    ).where([share > 0, share > 0, True])

    held = rows[minimums.index].astype(float)
    needed = np.outer(rwa, minimums)
    spare = (held - needed).min(axis=1)
    held["tier1"] = held["tier1"].where(rows["capital_source"] != "proxy")
    held["capital"] = held["capital"].where(rows["whole"].astype(bool))
    at_most = (held - needed).min(axis=1)
    at_least = (held.ffill(axis=1) - needed).min(axis=1, skipna=False)
    proved, possible = (((buffers - x) / rwa).round(_DECIMALS) for x in (at_most, at_least))
    # Risk-weighted assets that omit a risk can hide a shortfall, but cannot make one.
    met = (possible <= 0) & ~rows["credit_only"]
    shortfall = proved.where(proved > 0).mask(met, 0)
    return pd.DataFrame(
        {
            "excess_over_minimum": rows["capital"] - settings.minimum * rwa,
            "excess_over_conservation": spare - conservation,
            "excess_over_buffers": spare - buffers,
            "minimum_with_buffers": settings.minimum + buffers / rwa,
            "tier1_minimum": minimums["tier1"],
            "cet1_minimum": minimums["cet1"],
            "buffer_shortfall": shortfall.where((rows["rwa_source"] == "reported") & (share > 0)),
        }
    )
