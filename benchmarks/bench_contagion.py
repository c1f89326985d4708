"""Clearing against a numpy loop over scenarios, a whole month, and how time grows with banks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Measurement, best_time
from solidez.models.capital.settings import SolvencySettings
from solidez.models.contagion.clearing import clear
from solidez.models.contagion.incremental import incremental_risk
from solidez.models.contagion.monthly import monthly_contagion
from solidez.models.contagion.scenarios import draw_scores, normal_shocks
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import BankingSystem, build_system
from solidez.models.threads import thread_limit
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK

_MONTH, _SOLVENCY, _LOOPED = pd.Timestamp("2024-12-01"), SolvencySettings(), 500


def run(scale: int = 1) -> Iterator[Measurement]:
    """20,000 times `scale` scenarios, on systems of 14, 30 and 300 banks."""
    settings = ContagionSettings(scenarios=20_000 * scale)
    system, shocks = _shocked(14, settings)
    looped = [_numpy_price(system, shock) for shock in shocks[:_LOOPED]]
    np.testing.assert_allclose(clear(system, shocks[:_LOOPED]).price, looped, atol=1e-9)
    with thread_limit(1):
        yield Measurement(
            "Clearing a scenario of 14 banks, on one core",
            best_time(lambda: clear(system, shocks)) / len(shocks),
            "a numpy loop",
            best_time(lambda: [_numpy_price(system, each) for each in shocks[:_LOOPED]]) / _LOOPED,
            "Goal: a ratio of 100.",
        )

    def month(banks: int) -> float:
        inputs = *_frames(banks), pd.DataFrame(), _MONTH, settings, _SOLVENCY, 1
        return best_time(lambda: monthly_contagion(*inputs), repeats=2)

    def iteration(banks: int) -> float:
        inputs = _shocked(banks, settings)
        return best_time(lambda: incremental_risk(*inputs, "harrell_davis", settings), repeats=2)

    yield Measurement("A month of 30 banks", month(30), "14 banks", month(14), "Goal: under 10 s.")
    yield Measurement("An iteration at 300 banks", iteration(300), "30 banks", iteration(30))


def _frames(banks: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    stream, names = np.random.default_rng(1), [f"bank {i:03}" for i in range(banks)]
    assets = stream.lognormal(30, 1.5, banks)
    equity = assets * stream.uniform(0.09, 0.16, banks)
    columns = {
        "total_assets": assets,
        "equity": equity,
        "liabilities": assets - equity,
        "gross_loans": assets * stream.uniform(0.55, 0.75, banks),
        "market_securities": assets * stream.uniform(0.02, 0.2, banks),
    }
    sheets = pd.DataFrame({"bank": names, **columns}).reindex(columns=BALANCE_SHEETS.names)
    links = pd.MultiIndex.from_product([names, names], names=["lender", "borrower"]).to_frame(False)
    amounts = 0.01 * np.outer(assets, assets).ravel() / assets.sum()
    links = links.assign(amount=amounts, source="estimated", status="ok")
    return sheets, pd.DataFrame(columns=LOAN_BOOK.names), links


def _shocked(banks: int, settings: ContagionSettings) -> tuple[BankingSystem, np.ndarray]:
    system = build_system(*_frames(banks), settings, _SOLVENCY)
    return system, normal_shocks(system, draw_scores(system.banks, _MONTH, settings, 1), settings)


def _numpy_price(system: BankingSystem, shock: np.ndarray) -> float:
    debt, held, alpha = system.debt, system.securities, system.alpha
    price, unpaid = 1.0, np.zeros(len(shock))
    while True:
        worth = system.capital - shock - (1 - price) * held - unpaid @ system.owed
        spare = worth / system.minimum - np.maximum(system.fixed_rwa - shock, 0)
        sales = np.clip(held - spare / (price * system.market_weight), 0, held)
        lower, more = np.exp(-alpha * sales.sum()), np.clip(-worth / debt, 0, 1)
        if max(price - lower, np.abs(more - unpaid).max()) <= 1e-12:
            return lower
        price, unpaid = lower, more
