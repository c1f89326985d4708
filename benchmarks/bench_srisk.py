"""One bank-month of LRMES, beside `arch` on its own."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from arch import arch_model

from benchmarks.measure import Measurement, best_time
from solidez.models.srisk.pair import fit_pair
from solidez.models.srisk.returns import PairedReturns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import simulate_lrmes


def _returns(days: int) -> PairedReturns:
    """Two GJR-GARCH series with a correlation that wanders, near the paper's estimates."""
    rho = 0.6 + 0.2 * np.sin(np.arange(days) / 150)
    z, own = np.random.default_rng(0).standard_normal((2, days))
    series = np.column_stack([z, rho * z + np.sqrt(1 - rho**2) * own])
    variance = np.ones(2)
    for day in series:
        day *= np.sqrt(variance)
        variance = np.array([0.07, 0.2]) + (0.1 + 0.13 * (day < 0)) * day**2 + 0.79 * variance
    return PairedReturns("BANK", pd.date_range("1900", periods=days), *series.T.copy())


def run(scale: int = 1) -> Iterator[Measurement]:
    """Time the fit and the simulation. `scale` multiplies the returns and the paths."""
    days, paths = 4700 * scale, 50_000 * scale
    returns, rng = _returns(days), np.random.default_rng(1)
    settings = SriskSettings(paths=paths, max_paths=paths)
    models = [arch_model(r, mean="AR", lags=1, o=1) for r in (returns.market, returns.bank)]
    pair, peer = fit_pair(returns, settings), models[0].fit(disp="off")

    def arch_paths() -> None:
        for _ in range(scale):
            peer.forecast(horizon=settings.horizon, method="bootstrap", simulations=paths // scale)

    arch_simulation = best_time(arch_paths)
    arch_fits = best_time(lambda: [model.fit(disp="off").std_err for model in models])
    yield Measurement(
        f"LRMES, fit on {days:,} returns and {paths:,} paths",
        best_time(lambda: simulate_lrmes(fit_pair(returns, settings), settings, rng), 5),
        "arch, two margins from one start and the market's paths, without DCC",
        arch_fits + arch_simulation,
        "Goal: about 0.12 s on 4,700 returns and 50,000 paths.",
    )
    yield Measurement(
        f"LRMES, {paths:,} paths alone",
        best_time(lambda: simulate_lrmes(pair, settings, rng), 5),
        "arch, the market's paths",
        arch_simulation,
    )
