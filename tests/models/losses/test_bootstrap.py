import itertools

import numpy as np
import pytest
from scipy import stats

from solidez.models.losses.bootstrap import defaulted_shares, sample_size
from solidez.models.losses.draws import BLOCK, binomial_quantiles, resampled_sums
from solidez.models.losses.settings import LossSettings


@pytest.fixture
def stream():
    return np.random.default_rng(0)


# With p = 0.05, n0 = 2.576^2 x 475 = 3151.99.
@pytest.mark.parametrize(
    ("loans", "defaults", "size"), [(500_000, 25_000, 3133), (1000, 50, 760), (1, 0, 1), (9, 9, 1)]
)
def test_sample_size(loans, defaults, size):
    assert sample_size(loans, defaults, LossSettings()) == size


def test_equal_balances_give_the_binomial(stream):
    defaults = defaulted_shares(np.full(50, 7.0), np.full(950, 7.0), 203, 100_000, stream) * 203
    assert defaults == pytest.approx(defaults.round(), abs=1e-9)
    grid = np.arange(204)
    found = np.searchsorted(np.sort(defaults.round()), grid, "right") / 100_000
    assert np.abs(found - stats.binom.cdf(grid, 203, 0.05)).max() < 1.63 / 100_000**0.5
    assert abs(np.corrcoef(defaults[1:], defaults[:-1])[0, 1]) < 0.013


def test_unequal_balances_match_every_possible_resample(stream):
    balances = np.array([1.0, 16, 0, 3, 40])
    drawn = np.array(list(itertools.product(range(5), repeat=6)))
    exact = (balances[drawn] * (drawn < 2)).sum(1) / np.maximum(balances[drawn].sum(1), 1)
    found = defaulted_shares(balances[:2], balances[2:], 6, 100_000, stream)
    assert stats.ks_2samp(found, exact).statistic < 1.63 / 100_000**0.5


@pytest.mark.parametrize("length", [3, 30_000, BLOCK, 2 * BLOCK + 50_000])
@pytest.mark.parametrize("count", [1, 2, 3, 4, 41])
def test_sums_have_the_moments_of_independent_draws(stream, length, count):
    values = np.arange(length, dtype=float)
    sums = resampled_sums(values, np.full(50_000, count), stream)
    assert sums.mean() == pytest.approx(
        count * values.mean(), abs=4 * (count * values.var() / 50_000) ** 0.5
    )
    assert sums.var() == pytest.approx(count * values.var(), rel=4 * (2 / 50_000) ** 0.5)


@pytest.mark.parametrize("p", [0.001, 0.13, 0.5, 0.999])
def test_binomial_draws_are_scipys_quantiles(stream, p):
    from scipy.stats import binom

    trials = stream.choice([0, 1, 7, 400, 3_100, 70_000], 5_000)
    uniforms = stream.random(len(trials))
    drawn = binomial_quantiles(trials, p, uniforms, np.argsort(trials))
    assert drawn.tolist() == binom.ppf(uniforms, trials, p).tolist()
