import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from solidez.models.srisk.mes import Backtest, backtest_mes, mes_scores
from solidez.models.srisk.pair import fit_pair
from solidez.models.srisk.returns import PairedReturns
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult, Status
from tests.models.srisk.processes import dcc_shocks, gjr_returns, known_pair

SETTINGS = SriskSettings()


@pytest.fixture(scope="module")
def fitted():
    series = [gjr_returns(z, (0.08, 0.08, 0.12, 0.83), {1: 0.1}) for z in dcc_shocks(3000)]
    return fit_pair(PairedReturns("A", pd.bdate_range("2000", periods=3000), *series), SETTINGS)


def test_under_constant_normal_moments_all_three_find_the_closed_form():
    z, xi = np.random.default_rng(0).standard_normal((2, 100_000))
    result = backtest_mes(known_pair(z, xi), SETTINGS)
    mes = 0.6 * 0.02 * norm.pdf(-2 / 1.5) / norm.cdf(-2 / 1.5)
    for forecasts in result.forecasts.values():
        assert forecasts.mean() == pytest.approx(mes, rel=0.03)


def test_each_forecast_is_that_of_its_definition_day_by_day(fitted):
    market, bank, dates = fitted.market.returns[1:], fitted.bank.returns[1:], fitted.dates
    z, xi = fitted.innovations()
    day, expected = np.arange(len(dates)), []
    for t in np.flatnonzero(market < -2):
        window = (market < -2) & (day < t) & (dates >= dates[t] - pd.DateOffset(years=4))
        if window.sum() < 5:
            continue
        rho, (m, b) = fitted.dcc.correlations[t], (fitted.market, fitted.bank)
        markets = market[t] - m.residuals[t] + m.volatilities[t] * z
        tail = (markets < -2) & (day != t)
        own = (1 - rho**2) ** 0.5 * xi * (tail.sum() >= 5)
        banks = bank[t] - b.residuals[t] + b.volatilities[t] * (rho * z + own)
        s = np.sqrt(np.mean(market[:t] ** 2))
        beta = market[:t] @ bank[:t] / (market[:t] @ market[:t])
        static = beta * s * norm.pdf(-2 / s) / norm.cdf(-2 / s)
        dynamic = -banks[tail].mean()
        expected.append([-bank[t], dynamic, static, -bank[window].mean()])
    result = backtest_mes(fitted, SETTINGS)
    found = np.column_stack([result.losses, *result.forecasts.values()])
    assert found == pytest.approx(np.array(expected) / 100)


def test_the_true_model_beats_the_simpler_ones(fitted):
    rmse = {row["model"]: row["rmse"] for row in mes_scores([backtest_mes(fitted, SETTINGS)])}
    assert min(rmse, key=rmse.get) == "dcc"


def test_a_fall_with_no_peer_is_forecast_at_the_threshold():
    z = np.r_[np.zeros(8), -2.0, -5.0]
    pair = known_pair(z, np.ones(10))
    pair.market.volatilities[-1] = 0.5
    result = backtest_mes(pair, SriskSettings(mes_min_days=1))
    assert result.forecasts["dcc"] == pytest.approx([0.6 * 0.02 * 2 / 0.5])


def test_one_lucky_day_in_the_tail_does_not_forecast_a_gain():
    pair = known_pair(np.r_[np.full(6, -2.0), -5.0, -5.0], np.r_[np.zeros(6), 9.0, 0.0])
    pair.market.volatilities[-1], pair.market.residuals[-1] = 0.5, -2.5
    pair.market.returns[-1] = -2.5
    result = backtest_mes(pair, SriskSettings(mes_min_days=2))
    assert result.forecasts["dcc"][-1] == pytest.approx(0.6 * 0.02 * 5)


def test_scores_pool_the_days_and_say_what_is_in_sample():
    forecasts = {"dcc": np.array([0.02]), "static": np.array([0.01]), "rolling_mean": np.zeros(1)}
    dcc, static, rolling = mes_scores([Backtest(np.array([x]), forecasts) for x in (0.01, 0.05)])
    assert dcc["relative_mse"] == pytest.approx((0.5**2 + 1.5**2) / 2)
    assert static["rmse"] == pytest.approx(0.04 / np.sqrt(2))
    assert [row["in_sample"] for row in (dcc, static, rolling)] == [True, False, False]
    assert np.isnan(rolling["relative_mse"]) and "No loss" in rolling["note"]


def test_too_few_falls_have_a_status(fitted):
    with pytest.raises(NoResult) as failure:
        backtest_mes(fitted, SriskSettings(mes_threshold=-0.4))
    assert failure.value.status == Status.TOO_LITTLE_HISTORY
