"""The default rate against GDP growth (González, Mendoza and Piñeros, 2010, figure 5)."""

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import add_months
from solidez.models.capital.lending import macro_growth
from solidez.models.losses.settings import LossSettings
from solidez.tables.status import NoResult, Status


def annual_growth(macro: pd.DataFrame, series: str) -> pd.Series:
    """Compute a macro series' growth over 12 months.

    Parameters
    ----------
    macro : DataFrame
        Rows of `macro`: `month`, `series` and `value`.
    series : str
        The name of the series, such as "gdp_real".

    Returns
    -------
    Series
        Growth as a fraction, by month. A quarter's figure is repeated in the next two months.
    """
    growth = macro_growth(macro, series).dropna().sort_index()
    if growth.empty:
        return growth
    months = pd.date_range(growth.index[0], add_months(growth.index[-1], 2), freq="MS")
    return growth.reindex(months).ffill(limit=2)


def monthly_cycle(
    cohorts: pd.DataFrame, macro: pd.DataFrame, month: pd.Timestamp, settings: LossSettings
) -> pd.DataFrame:
    """Relate the system's default rate, by balance, to annual GDP growth in each modality.

    Parameters
    ----------
    cohorts : DataFrame
        Rows of `loss_cohorts` up to the month, with their `month`.
    macro : DataFrame
        Rows of `macro` up to the month.
    month : Timestamp
        The first day of the month.
    settings : LossSettings
        Gives `growth_series` and `min_cycle_cohorts`.

    Returns
    -------
    DataFrame
        Rows of `default_cycle`, with Pearson's correlation and the least-squares slope. A modality
        has a status if growth is missing, cohorts are too few, or a series does not vary.
    """
    growth = annual_growth(macro, settings.growth_series)
    system = cohorts[(cohorts["bank"] == SYSTEM) & (cohorts["status"] == Status.OK.value)]
    rows = []
    for modality, history in system.groupby("modality"):
        rates = history.set_index("month")["balance_default_rate"].sort_index()
        pairs = pd.DataFrame({"rate": rates, "growth": growth.reindex(rates.index)}).dropna()
        row = {
            "modality": modality,
            "default_rate": rates.get(month),
            "gdp_growth": growth.get(month),
            "cohorts": len(pairs),
        }
        try:
            if growth.empty:
                raise NoResult(
                    Status.MISSING_INPUT, f"no annual growth of {settings.growth_series}"
                )
            rows.append({**row, **_relation(pairs, settings.min_cycle_cohorts)})
        except NoResult as reason:
            rows.append({**row, **reason.columns})
    return pd.DataFrame(rows)


def _relation(pairs: pd.DataFrame, fewest: int) -> dict[str, float]:
    if len(pairs) < fewest:
        raise NoResult(Status.TOO_LITTLE_HISTORY, f"{len(pairs)} of the {fewest} cohorts needed")
    if (pairs.std() < 1e-12).any():
        raise NoResult(Status.CONSTANT_SERIES, "the default rate or growth does not vary")
    (rate, both), (_, growth) = np.cov(pairs["rate"], pairs["growth"])
    return {"correlation": both / np.sqrt(rate * growth), "slope": both / growth}
