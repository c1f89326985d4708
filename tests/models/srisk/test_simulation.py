from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, trim_mean
from scipy.stats.mstats import trimmed_stde

from solidez.models.srisk.dcc import Dcc
from solidez.models.srisk.margin import Margin
from solidez.models.srisk.pair import FittedPair, fit_pair
from solidez.models.srisk.returns import PairedReturns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import simulate_lrmes, trimmed_mean
from solidez.tables.status import NoResult, Status
from tests.models.srisk.processes import dcc_shocks, gjr_returns


def simulate(pair, seed=0, **settings):
    return simulate_lrmes(pair, SriskSettings(**settings), np.random.default_rng(seed))


def constant_pair(market_sd, bank_sd, rho, days=20_000):
    """Normal innovations with exactly zero mean, unit variance and no correlation."""
    half = np.random.default_rng(5).standard_normal((days // 2, 2))
    z, xi = np.sqrt(days) * np.linalg.qr(np.r_[half, -half])[0].T

    def margin(sd, shocks):
        garch, e = np.array([sd**2, 0, 0, 0]), sd * shocks
        return Margin(e, 0.0, np.empty(0), 0.0, garch, e, np.full(days, sd), sd**2, 0.0, {})

    q = np.array([1, 1, rho])
    return FittedPair(
        pd.date_range("1960", periods=days),
        margin(market_sd, z),
        margin(bank_sd, rho * z + np.sqrt(1 - rho**2) * xi),
        Dcc(0.0, 0.0, q, q, np.full(days, rho), 0.0, {}),
    )


@pytest.fixture(scope="module")
def pair():
    market, bank = (gjr_returns(z, ar={1: 0.1}) for z in dcc_shocks(2000))
    returns = PairedReturns("AAA", pd.bdate_range("2010", periods=2000), market, bank)
    return fit_pair(returns, SriskSettings())


@pytest.mark.parametrize("rho", [0.7, 0.0, -0.4])
def test_the_closed_form_under_constant_volatility_and_correlation(rho):
    """For normal log returns, E[e^b | m < c] = e^(sb^2/2) N(c/sm - rho sb) / N(c/sm)."""
    sm, sb = np.sqrt(63) * np.array([0.02, 0.025])
    c = np.log(1 - 0.225) / sm
    exact = 1 - np.exp(sb**2 / 2) * norm.cdf(c - rho * sb) / norm.cdf(c)
    result = simulate(constant_pair(2.0, 2.5, rho), trim=0, paths=400_000)
    assert abs(result.lrmes - exact) < 3 * result.std_error < 0.006
    assert result.crisis_paths / result.paths == pytest.approx(norm.cdf(c), rel=0.03)


def test_the_papers_algorithm_followed_step_by_step_agrees(pair):
    z, xi = pair.innovations()
    days = np.random.default_rng(9).integers(len(z), size=(63, 100_000))

    def arithmetic_returns(margin, shocks):
        omega, alpha, gamma, beta = margin.garch
        variance, last, total = margin.next_variance, margin.returns[-1], 0
        for shock in shocks:
            e = np.sqrt(variance) * shock
            last = margin.constant + margin.ar[0] * last + e
            total, variance = (
                total + last,
                omega + (alpha + gamma * (e < 0)) * e**2 + beta * variance,
            )
        return np.exp(total / 100) - 1

    days = days[:, arithmetic_returns(pair.market, z[days]) < -0.225]
    a, b, q, shocks = pair.dcc.a, pair.dcc.b, pair.dcc.next_q[:, None], []
    for m, own in zip(z[days], xi[days], strict=True):
        rho = q[2] / np.sqrt(q[0] * q[1])
        shocks.append(s := rho * m + np.sqrt(1 - rho**2) * own)
        q = (1 - a - b) * pair.dcc.target[:, None] + a * np.array([m * m, s * s, m * s]) + b * q
    expected = -trim_mean(arithmetic_returns(pair.bank, shocks), 0.01)
    result = simulate(pair, paths=100_000)
    assert abs(result.lrmes - expected) < 3 * np.sqrt(2) * result.std_error


@pytest.mark.parametrize("settings", [{"target_std_error": 1}, {"target_std_error": 0.006}])
def test_the_standard_error_is_the_spread_across_seeds(pair, settings):
    results = [simulate(pair, seed, paths=3000, **settings) for seed in range(300)]
    spread = np.std([result.lrmes for result in results], ddof=1)
    assert np.mean([result.std_error for result in results]) == pytest.approx(spread, rel=0.12)


def test_the_trimmed_mean_is_scipys():
    values = np.random.default_rng(1).standard_t(3, 1000)
    expected = trim_mean(values, 0.05), trimmed_stde(values, (0.05, 0.05))
    assert trimmed_mean(values, 0.05) == pytest.approx(expected)


def test_drawing_goes_on_to_the_target_or_the_cap(pair):
    assert simulate(pair, paths=2000).std_error <= 0.003
    capped = simulate(pair, paths=2000, max_paths=5001)
    assert capped.paths == 5001 and capped.std_error > 0.003


def test_a_calm_market_has_no_crisis_path():
    with pytest.raises(NoResult) as failure:
        simulate(constant_pair(0.2, 2.0, 0.5), max_paths=100_000)
    assert failure.value.status == Status.NO_CRISIS_PATH


def test_runaway_paths_are_explosive(pair):
    runaway = replace(pair, bank=replace(pair.bank, garch=np.array([1.0, 0.9, 0.5, 0.9])))
    with pytest.raises(NoResult) as failure:
        simulate(runaway)
    assert failure.value.status == Status.EXPLOSIVE


def test_the_markets_fall_and_the_banks_spread_match_their_closed_forms():
    """The market's log return is a truncated normal, and the bank's beta is 0.6 x 2 / 1.5."""
    found = simulate(constant_pair(1.5, 2.0, 0.6), paths=600_000, trim=0)
    sd, own = 0.015 * 63**0.5, 0.8 * 0.02 * 63**0.5
    limit = np.log(0.775) / sd

    def kept(power):
        return np.exp((power * sd) ** 2 / 2) * norm.cdf(limit - power * sd) / norm.cdf(limit)

    assert found.market_fall == pytest.approx(1 - kept(1), abs=4 * found.market_fall_std_error)
    error = ((kept(2) - kept(1) ** 2) / found.crisis_paths) ** 0.5
    assert found.market_fall_std_error == pytest.approx(error, rel=0.05)
    implied = (np.log(kept(0.8)) + own**2 / 2) / np.log(kept(1))
    assert found.implied_beta == pytest.approx(implied, abs=0.02)
    assert found.residual_std == pytest.approx(own, rel=0.04)
