"""One bank-month of LRMES by both models, beside frds and beside `arch` on its own."""

from collections.abc import Iterator
from importlib import import_module

import numpy as np
import pandas as pd
from arch import arch_model

from benchmarks.measure import Measurement, best_time
from solidez.models.srisk.beta import beta_lrmes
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


def _has_compiled_frds() -> bool:
    """Without its C++ code frds is far slower, and no fair baseline."""
    try:
        import_module("frds.measures.measures_ext")
    except ImportError:
        return False
    return True


def _frds(returns: PairedReturns, settings: SriskSettings) -> float:
    """The paper's model by the package frds, on the same returns, horizon, crisis and paths."""
    from frds.measures import LongRunMarginalExpectedShortfall

    simple = (np.expm1(series / 100) for series in (returns.bank, returns.market))
    model = LongRunMarginalExpectedShortfall(*simple)
    return float(model.estimate(settings.horizon, settings.paths, settings.crisis_return))


def run(scale: int = 1) -> Iterator[Measurement]:
    """Time the fit and the simulation. `scale` multiplies the returns and the paths."""
    days, paths = 4700 * scale, 50_000 * scale
    returns, rng = _returns(days), np.random.default_rng(1)
    settings = SriskSettings(paths=paths, max_paths=paths)
    models = [arch_model(r, mean="AR", lags=1, o=1) for r in (returns.market, returns.bank)]
    pair, peer = fit_pair(returns, settings), models[0].fit(disp="off")

    def both_models() -> None:
        beta_lrmes(returns, simulate_lrmes(fit_pair(returns, settings), settings, rng), settings)

    def arch_paths() -> None:
        for _ in range(scale):
            peer.forecast(horizon=settings.horizon, method="bootstrap", simulations=paths // scale)

    arch_simulation = best_time(arch_paths)
    arch_fits = best_time(lambda: [model.fit(disp="off").std_err for model in models])
    work = f"LRMES by both models, fit on {days:,} returns and {paths:,} paths"
    seconds = best_time(both_models, 7)
    peers = "arch, two margins from one start and the market's paths, without DCC"
    yield Measurement(work, seconds, peers, arch_fits + arch_simulation)
    if scale == 1 and _has_compiled_frds():
        yield Measurement(work, seconds, "frds", best_time(lambda: _frds(returns, settings), 2))
    elif scale == 1:
        print("  frds with its C++ code is absent. `make bench` installs it.")
    crisis = simulate_lrmes(pair, settings, rng)
    yield Measurement(
        "LRMES, the second model alone",
        best_time(lambda: beta_lrmes(returns, crisis, settings), 5),
        "both models",
        seconds,
    )
    yield Measurement(
        f"LRMES, {paths:,} paths alone",
        best_time(lambda: simulate_lrmes(pair, settings, rng), 5),
        "arch, the market's paths",
        arch_simulation,
    )
