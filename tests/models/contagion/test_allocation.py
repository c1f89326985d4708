import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose
from scipy.stats.mstats import hdquantiles, hdquantiles_sd

from solidez.models.contagion.allocation import allocate_capital
from solidez.models.contagion.incremental import incremental_risk, system_losses
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.tails import quantile_with_error
from tests.models.contagion.systems import SEEDS, SIZES, random_system, system_of

DEFAULTS = ContagionSettings()


def test_the_quantile_and_its_error_match_scipy():
    losses = np.random.default_rng(1).lognormal(size=2000)
    expected = hdquantiles(losses, [0.99])[0], hdquantiles_sd(losses, [0.99])[0]
    assert_allclose(quantile_with_error(losses, 0.01), expected, rtol=1e-8)


@settings(max_examples=15)
@given(SEEDS, SIZES)
def test_skipping_scenarios_changes_no_increment(seed, n):
    system, shocks = random_system(seed, n, scenarios=1000)
    shocks /= 4
    risks = [hdquantiles(system_losses(system, shocks, i), [0.99])[0] for i in range(-1, n)]
    found = incremental_risk(system, shocks, "harrell_davis", DEFAULTS)
    assert_allclose(found.increments, risks[0] - np.array(risks[1:]), atol=1e-7)


@pytest.mark.parametrize(("floor", "expected"), [(0.09, [9, 12.75, 38.25]), (0, [0, 15, 45])])
def test_comonotone_losses_share_capital_in_proportion(floor, expected):
    shocks = np.outer(np.linspace(0, 5, 500), [0, 1, 3])
    chosen = ContagionSettings(floor=floor, tolerance=1e-6)
    found = allocate_capital(system_of([20, 20, 20]), shocks, chosen)
    assert_allclose(found.best.capital, expected, atol=1e-3)


@settings(max_examples=15)
@given(SEEDS, SIZES)
def test_every_iterate_keeps_the_total_and_the_floor(seed, n):
    system, shocks = random_system(seed, n, scenarios=200)
    for each in allocate_capital(system, shocks, ContagionSettings(max_iterations=12)).history:
        assert_allclose([each.capital.sum(), each.target.sum()], system.capital.sum())
        assert (each.capital >= 0.09 * system.rwa - 1e-9).all()
