"""The quantile grid against statsmodels' QuantReg, and a month's map for both sectors."""

import warnings
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Measurement, best_time
from solidez.demo import accounts, macro
from solidez.demo.system import LAST_MONTH
from solidez.models.quantile_regression import quantile_regression
from solidez.models.riskmap.monthly import monthly_map
from solidez.models.riskmap.settings import RiskMapSettings

_MAP_BUDGET = 2.0


def run(scale: int = 1) -> Iterator[Measurement]:
    """97 quantiles on 142 x `scale` months, and a map with 10,000 x `scale` simulated paths."""
    from statsmodels.regression.quantile_regression import QuantReg
    from statsmodels.tools.sm_exceptions import IterationLimitWarning

    stream, months = np.random.default_rng(1), 142 * scale
    x = np.c_[np.ones(months), stream.standard_normal((months, 12))]
    y = x @ stream.standard_normal(13) + stream.standard_t(5, months)
    grid = np.arange(2, 99) / 100

    def iterated() -> None:
        with warnings.catch_warnings(action="ignore", category=IterationLimitWarning):
            for quantile in grid:
                QuantReg(y, x).fit(quantile)

    yield Measurement(
        f"97 quantiles on {months} x 13",
        best_time(lambda: quantile_regression(x, y, grid), 5),
        "statsmodels' QuantReg",
        best_time(iterated, 2),
        "Goal: ratio 50." if scale == 1 else "",
    )
    settings = RiskMapSettings(simulations=10_000 * scale)
    inputs = (accounts.loan_book(), macro.macro(), macro.scenarios())
    yield Measurement(
        f"A month's map, both sectors, 20 years, {settings.simulations:,} paths",
        best_time(lambda: monthly_map(*inputs, LAST_MONTH, settings, seed=1)),
        "the budget",
        _MAP_BUDGET,
        "Goal: under 2 s." if scale == 1 else "",
    )
