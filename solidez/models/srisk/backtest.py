"""Both models of LRMES against what the shares did when the market then fell.

A fall as deep as the crisis is too rare to test on. So each stored month's beta is applied to the
fall that did follow: the share's forecast return is (1 + the market's)^beta - 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.entities import SYSTEM
from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.outcomes import Row, returns_after
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import Z90
from solidez.models.status import Status, joined
from solidez.models.track_record import track_record
from solidez.tables.srisk import LRMES_BACKTEST, LRMES_BACKTEST_CASES, LRMES_MODELS

_TRADING_DAYS_A_MONTH = 21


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
) -> LrmesBacktest:
    """Score every stored month of `lrmes` whose horizon has passed by the month's end.

    A bank that has since collapsed or stopped trading stays in the record.
    """
    exchange, lrmes = Exchange(prices, shares, month, settings), lrmes[lrmes["month"] <= month]
    made = lrmes[(lrmes["status"] == Status.OK) & lrmes["beta"].notna()]
    rows = [
        row
        for ticker, own in made.sort_values(["month", "bank"]).groupby("ticker")
        for row in _cases(own, returns_after(exchange, ticker, own["month"], actions, settings))
    ]
    cases = pd.DataFrame(rows, columns=LRMES_BACKTEST_CASES.names).assign(month=month)
    cases = cases[cases["market_return"] < settings.backtest_return].reset_index(drop=True)
    record = [
        {"month": month, "bank": bank, "model": model}
        | _record(own[own["model"] == model], settings)
        for bank in [*sorted(set(lrmes["bank"])), SYSTEM]
        for own in [cases if bank == SYSTEM else cases[cases["bank"] == bank]]
        for model in LRMES_MODELS
    ]
    return LrmesBacktest(pd.DataFrame(record, columns=LRMES_BACKTEST.names), cases)


def _cases(made: pd.DataFrame, outcomes: Iterator[Row | None]) -> Iterator[Row]:
    for row, seen in zip(made.to_dict("records"), outcomes, strict=True):
        if seen is None:
            continue
        market = np.log1p(seen["market_return"])
        beta_spread = np.hypot(row["beta_residual_std"], row["beta_std_error"] * market)
        lines = {
            "paper": (row["implied_beta"], row["residual_std"]),
            "beta": (row["beta"], beta_spread),
        }
        for model, (beta, spread) in lines.items():
            case = {"origin": row["month"], "bank": row["bank"], "model": model} | seen
            if seen["status"] == Status.OK:
                ends = np.expm1(beta * market + Z90 * spread * np.array([0, -1, 1]))
                case |= dict(zip(("forecast", "low", "high"), ends, strict=True))
            yield case


def _record(cases: pd.DataFrame, settings: SriskSettings) -> Row:
    scored = cases[cases["status"] == Status.OK]
    months_ahead = -(-settings.horizon // _TRADING_DAYS_A_MONTH)
    record = {"status": Status.OK.value} | track_record(
        scored.assign(naive=scored["market_return"]),
        "rmse",
        months_ahead,
        settings.backtest_min_months,
    )
    lacking = len(cases) - len(scored)
    caution = lacking and f"Cases with no outcome, in {LRMES_BACKTEST_CASES.name}: {lacking}."
    return record | {"note": joined(record.get("note"), caution)}
