"""How often the ratio fell inside the bands that were predicted for it a horizon earlier."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solidez.models.riskmap.series import sector_books
from solidez.models.riskmap.settings import RiskMapSettings
from solidez.tables.status import NoResult, Status

_BANDS = {0.5: ("q25", "q75"), 0.9: ("q05", "q95")}
_METHODS = ("held", "simulated")


def monthly_backtest(
    bands: pd.DataFrame,
    loan_book: pd.DataFrame,
    month: pd.Timestamp,
    settings: RiskMapSettings,
    books: Mapping[str, pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """Score every stored band whose outcome is known by the month.

    Parameters
    ----------
    bands : DataFrame
        The stored months of `risk_bands`.
    loan_book : DataFrame
        Rows of `loan_book`. Later months are ignored.
    month : Timestamp
        The first day of the month.
    settings : RiskMapSettings
        Gives the horizon and the sectors.
    books : mapping of str to DataFrame, optional
        The result of `sector_books`, if the caller already has it.

    Returns
    -------
    DataFrame
        Rows of `risk_backtest`, by sector, method and band. Widths and errors are fractions.
    """
    horizon = settings.horizon
    final = bands[(bands["step"] == horizon) & (bands["status"] == Status.OK)]
    origins = pd.DatetimeIndex(final["month"])
    due = origins + pd.DateOffset(months=horizon)
    made = {name: final[name].to_numpy(float) for name in ("q05", "q25", "q50", "q75", "q95")}
    sectors, methods = final["sector"].to_numpy(), final["method"].to_numpy()
    rows = []
    for name, book in (books or sector_books(loan_book, month, settings)).items():
        start, outcome = (book["ratio"].reindex(months).to_numpy() for months in (origins, due))
        cases = made | {"due": due.to_numpy(), "start": start, "outcome": outcome}
        for method in _METHODS:
            chosen = np.flatnonzero((sectors == name) & (methods == method) & ~np.isnan(outcome))
            chosen = chosen[cases["due"][chosen].argsort()]
            scored = {column: values[chosen] for column, values in cases.items()}
            for band, (low, high) in _BANDS.items():
                key = {"sector": name, "method": method, "band": band}
                rows.append(key | _score(scored, low, high, month, horizon))
    return pd.DataFrame(rows)


def _score(
    scored: Mapping[str, np.ndarray], low: str, high: str, month: pd.Timestamp, horizon: int
) -> dict[str, object]:
    outcome = scored["outcome"]
    if not (count := len(outcome)):
        note = f"No stored map has its outcome yet, which takes {horizon} months."
        return {**NoResult(Status.TOO_LITTLE_HISTORY, note).columns}
    below, above = int((outcome < scored[low]).sum()), int((outcome > scored[high]).sum())
    is_due = scored["due"][-1] == month
    latest = {name: scored[name][-1] if is_due else np.nan for name in ("outcome", low, high)}
    return {
        "forecasts": count,
        "below": below,
        "above": above,
        "coverage": 1 - (below + above) / count,
        "mean_width": pd.Series(scored[high] - scored[low]).mean(),
        "median_error": pd.Series(abs(outcome - scored["q50"])).mean(),
        "no_change_error": pd.Series(abs(outcome - scored["start"])).mean(),
        "ratio": latest["outcome"],
        "low": latest[low],
        "high": latest[high],
        "note": f"The forecasts overlap: they hold about {count / horizon:.1f} "
        "independent outcomes.",
    }
