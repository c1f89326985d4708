"""The economy that all the synthetic banks share, monthly from 2005.

A latent cycle moves prices, interest rates, unemployment, sales and credit. Each modality's
past-due ratio p follows from them, in the form that the risk map estimates:

    d logit(p)[t] = PERSISTENCE d logit(p)[t-1] + sum of size x d driver[t - lag] + noise

so that the effects in `SEGMENTS` are known answers for it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from solidez.core.entities import MODALITIES
from solidez.demo.paths import carried, lagged, noise, through
from solidez.demo.system import BANKS, BASE_MONTH, CYCLE, MONTHS

PERSISTENCE = 0.3
_PAST_DUE_NOISE = 0.008
_TREND_INFLATION = 4.0
_TREND_REAL_CREDIT_GROWTH = 0.05


class Effect(NamedTuple):
    """A point more of a column of `risk_factors` adds `size` to the logit, `lag` months later."""

    driver: str
    lag: int
    size: float


@dataclass(frozen=True)
class Segment:
    """How one modality of credit behaves across the system."""

    past_due_ratio: float
    """In the base month."""
    cyclicality: float
    """Yearly real growth for each unit of the cycle."""
    effects: tuple[Effect, ...]


def _on_households(of_rate: float, of_unemployment: float) -> tuple[Effect, ...]:
    return (
        Effect("rate_households", 2, of_rate),
        Effect("unemployment", 1, of_unemployment),
        Effect("inflation", 2, 0.015),
        Effect("house_price_gap", 1, -0.005),
        Effect("household_credit_gap", 0, -0.006),
    )


_ON_FIRMS = (
    Effect("rate_firms", 2, 0.070),
    Effect("producer_inflation", 3, 0.008),
    Effect("sales_gap", 1, -0.015),
    Effect("industrial_confidence", 2, -0.003),
    Effect("commercial_credit_gap", 0, -0.007),
)

SEGMENTS = {
    "commercial": Segment(0.032, 0.070, _ON_FIRMS),
    "consumer": Segment(0.048, 0.090, _on_households(0.065, 0.045)),
    "housing": Segment(0.033, 0.045, _on_households(0.045, 0.035)),
    "micro": Segment(0.068, 0.060, _on_households(0.045, 0.035)),
}


def drivers() -> pd.DataFrame:
    """By month: the cycle, `cpi` and `ppi` (100 in the base month), and the rest in percent.

    Inflation is the yearly change in an index, and a gap is 100 times the log of a series over
    its trend. No series has a seasonal pattern.
    """
    cycle = through(CYCLE, MONTHS) + noise(0.12, 0.8, "cycle")
    pace = _TREND_INFLATION + 1.6 * lagged(cycle, 4) + noise(1.0, 0.4, "inflation")
    log_cpi = (pace / 1200).cumsum()
    inflation = 100 * np.expm1(log_cpi.diff(12).bfill())
    log_ppi = ((pace + 1.5 * lagged(cycle, 2) + noise(5.0, 0.3, "ppi")) / 1200).cumsum()
    policy_rate = (
        5.5
        + 0.9 * (inflation - _TREND_INFLATION)
        + 0.9 * lagged(cycle, 5)
        + noise(0.5, 0.9, "policy_rate")
    )
    return pd.DataFrame(
        {
            "cycle": cycle,
            "cpi": 100 * np.exp(log_cpi - log_cpi[BASE_MONTH]),
            "inflation": inflation,
            "policy_rate": policy_rate,
            "rate_households": policy_rate + 11 + noise(0.5, 0.85, "rate_households"),
            "rate_firms": policy_rate + 4.5 + noise(0.4, 0.85, "rate_firms"),
            "unemployment": 10.5 - 1.3 * lagged(cycle, 2) + noise(0.35, 0.8, "unemployment"),
            "ppi": 100 * np.exp(log_ppi - log_ppi[BASE_MONTH]),
            "producer_inflation": 100 * np.expm1(log_ppi.diff(12).bfill()),
            "house_price_gap": 1.5 * lagged(cycle, 3) + noise(2.0, 0.95, "house_prices"),
            "sales_gap": 2.5 * lagged(cycle, 1) + noise(1.8, 0.85, "sales"),
            "industrial_confidence": 2 + 5 * cycle + noise(3.5, 0.8, "confidence"),
        }
    )


def system_loans() -> pd.DataFrame:
    """Gross loans in pesos, by month, with a column for each modality."""
    economy = drivers()
    base = sum(bank.loans * np.array(bank.model.loan_mix) for bank in BANKS)
    real_growth = pd.DataFrame(
        {
            modality: _TREND_REAL_CREDIT_GROWTH
            + SEGMENTS[modality].cyclicality * economy["cycle"]
            + noise(0.03, 0.3, "credit", modality)
            for modality in MODALITIES
        }
    )
    log_real = (real_growth / 12).cumsum()
    return np.exp(log_real - log_real.loc[BASE_MONTH]).mul(economy["cpi"] / 100, axis=0) * base


def risk_factors() -> pd.DataFrame:
    """The drivers, and the gaps of real household and commercial credit."""
    economy, loans = drivers(), system_loans()
    books = {"household": loans["consumer"] + loans["housing"], "commercial": loans["commercial"]}
    for name, book in books.items():
        growth = 100 * np.log(book / economy["cpi"]).diff()
        economy[f"{name}_credit_gap"] = (growth - growth.mean()).fillna(0).cumsum()
    return economy


def past_due_ratios() -> pd.DataFrame:
    """The system's past-due ratio by month, with a column for each modality."""
    changes = risk_factors().diff()
    ratios = {}
    for modality, segment in SEGMENTS.items():
        shocks = noise(_PAST_DUE_NOISE, 0.0, "past_due", modality)
        for driver, lag, size in segment.effects:
            shocks += size * changes[driver].shift(lag).fillna(0)
        logit = carried(shocks, PERSISTENCE).cumsum()
        base_odds = segment.past_due_ratio / (1 - segment.past_due_ratio)
        odds = base_odds * np.exp(logit - logit[BASE_MONTH])
        ratios[modality] = odds / (1 + odds)
    return pd.DataFrame(ratios)
