"""How often the ratio fell inside the bands that were predicted for it a horizon earlier."""

from collections.abc import Mapping

import pandas as pd

from solidez.core.months import add_months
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
    rows = []
    for name, book in (books or sector_books(loan_book, month, settings)).items():
        ratio = book["ratio"]
        for method in _METHODS:
            made = final[(final["sector"] == name) & (final["method"] == method)]
            due = pd.DatetimeIndex([add_months(origin, horizon) for origin in made["month"]])
            scored = made.assign(
                start=ratio.reindex(made["month"]).to_numpy(), outcome=ratio.reindex(due).to_numpy()
            )
            scored = scored.set_axis(due).dropna(subset="outcome").sort_index()
            for band, (low, high) in _BANDS.items():
                key = {"sector": name, "method": method, "band": band}
                rows.append(key | _score(scored, low, high, month, horizon))
    return pd.DataFrame(rows)


def _score(
    scored: pd.DataFrame, low: str, high: str, month: pd.Timestamp, horizon: int
) -> dict[str, object]:
    if scored.empty:
        note = f"No stored map has its outcome yet, which takes {horizon} months."
        return {**NoResult(Status.TOO_LITTLE_HISTORY, note).columns}
    outcome = scored["outcome"]
    below, above = int((outcome < scored[low]).sum()), int((outcome > scored[high]).sum())
    latest = scored[["outcome", low, high]].reindex([month]).iloc[0]
    return {
        "forecasts": len(scored),
        "below": below,
        "above": above,
        "coverage": 1 - (below + above) / len(scored),
        "mean_width": (scored[high] - scored[low]).mean(),
        "median_error": (outcome - scored["q50"]).abs().mean(),
        "no_change_error": (outcome - scored["start"]).abs().mean(),
        "ratio": latest["outcome"],
        "low": latest[low],
        "high": latest[high],
        "note": f"The forecasts overlap: they hold about {len(scored) / horizon:.1f} "
        "independent outcomes.",
    }
