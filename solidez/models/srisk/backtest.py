"""The backtest of both LRMES models, on the market falls that followed each stored month.

A fall as deep as the crisis is too rare for a test. So each month's beta is applied to the smaller
fall that did follow.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.srisk.listed import with_known_splices
from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.outcomes import Row, returns_after
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import Z90
from solidez.models.srisk.spin_offs import with_spin_offs
from solidez.models.track_record import track_record
from solidez.tables.srisk import LRMES_BACKTEST, LRMES_BACKTEST_CASES, LRMES_MODELS
from solidez.tables.status import Status, joined

_TRADING_DAYS_A_MONTH = 21
_FORECAST = [
    "month",
    "bank",
    "implied_beta",
    "residual_std",
    "beta",
    "beta_std_error",
    "beta_residual_std",
]


@dataclass(frozen=True)
class LrmesBacktest:
    """The rows of `lrmes_backtest` and `lrmes_backtest_cases`."""

    record: pd.DataFrame
    cases: pd.DataFrame


def monthly_lrmes_backtest(
    lrmes: pd.DataFrame,
    prices: pd.DataFrame,
    shares: pd.DataFrame,
    actions: pd.DataFrame,
    month: pd.Timestamp,
    settings: SriskSettings,
    reorganisations: pd.DataFrame | None = None,
) -> LrmesBacktest:
    """Score every stored month of `lrmes` whose horizon has passed by the month's end.

    Parameters
    ----------
    lrmes : DataFrame
        The history of the table `lrmes`.
    prices, shares, actions : DataFrame
        The tables `prices`, `shares` and `corporate_actions`, as for `monthly_lrmes`.
    month : Timestamp
        The first day of the month. Later data is ignored.
    settings : SriskSettings
        A month is scored if the index then returned less than `backtest_return`.
    reorganisations : DataFrame, optional
        The user's events, as for `monthly_srisk`. The fall on the day of a spin-off is left out.

    Returns
    -------
    LrmesBacktest
        The record of each bank and model, and its cases. Returns and errors are arithmetic, as
        fractions. A bank that has since collapsed or stopped trading keeps its cases.

    Notes
    -----
    The forecast is (1 + market return)^beta - 1, and its 90% band is normal in logs. This test is
    Solidez's own, and is not in the paper.
    """
    settings = with_known_splices(settings, shares)
    exchange, lrmes = Exchange(prices, shares, month, settings), lrmes[lrmes["month"] <= month]
    actions = with_spin_offs(actions, reorganisations, exchange, settings)
    made = lrmes[(lrmes["status"] == Status.OK) & lrmes["beta"].notna()]
    rows: list[Row] = []
    for ticker, own in made.sort_values(["month", "bank"]).groupby("ticker"):
        outcomes = returns_after(exchange, ticker, own["month"], actions, settings)
        for origin, seen in zip(own[_FORECAST].to_dict("records"), outcomes, strict=True):
            if seen and seen["market_return"] < settings.backtest_return:
                rows += _cases(origin, seen)
    cases = pd.DataFrame(rows, columns=LRMES_BACKTEST_CASES.names).assign(month=month)
    record = []
    judged = cases.assign(naive=cases["market_return"])
    for bank in [*sorted(set(lrmes["bank"])), SYSTEM]:
        own = (judged["bank"] == bank) | (bank == SYSTEM)
        for model in LRMES_MODELS:
            key = {"month": month, "bank": bank, "model": model}
            record.append(key | _record(judged, own & (judged["model"] == model), settings))
    return LrmesBacktest(pd.DataFrame(record, columns=LRMES_BACKTEST.names), cases)


def _cases(origin: Row, seen: Row) -> Iterator[Row]:
    """Each model's forecast, from a row of `lrmes` and the returns that followed it."""
    market = np.log1p(seen["market_return"])
    beta_spread = np.hypot(origin["beta_residual_std"], origin["beta_std_error"] * market)
    lines = {
        "paper": (origin["implied_beta"], origin["residual_std"]),
        "beta": (origin["beta"], beta_spread),
    }
    for model, (beta, spread) in lines.items():
        case = {"origin": origin["month"], "bank": origin["bank"], "model": model} | seen
        if seen["status"] == Status.OK:
            ends = np.expm1(beta * market + Z90 * spread * np.array([0, -1, 1]))
            case |= dict(zip(("forecast", "low", "high"), ends, strict=True))
        yield case


def _record(cases: pd.DataFrame, chosen: pd.Series, settings: SriskSettings) -> Row:
    scored = cases[chosen & (cases["status"] == Status.OK)]
    months_ahead = -(-settings.horizon // _TRADING_DAYS_A_MONTH)
    record = {"status": Status.OK.value} | track_record(
        scored, "rmse", months_ahead, settings.backtest_min_months
    )
    lacking = int(chosen.sum()) - len(scored)
    caution = lacking and f"Cases with no outcome, in {LRMES_BACKTEST_CASES.name}: {lacking}."
    return record | {"note": joined(record.get("note"), caution)}
