import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from solidez.models.srisk.margin import fit_margin
from solidez.models.srisk.settings import MarginSettings
from solidez.tables.status import NoResult, Status
from tests.models.srisk.processes import gjr_returns


def fit(returns, **settings):
    return fit_margin(returns, MarginSettings(**settings), max_persistence=1.01)


def shocks(days, seed=3):
    return np.random.default_rng(seed).standard_normal(days)


def values(margin):
    return [estimate.value for estimate in margin.estimates.values()]


def test_the_published_garch_benchmark(shared):
    """Fiorentini, Calzolari and Panattoni (1996), on the Deutschmark against the pound."""
    returns = pd.read_csv(shared / "reference/dmbp.csv")["V1"].to_numpy()
    margin = fit(returns, ar_lags=(), asymmetric=False, first_variance="sample")
    assert values(margin) == pytest.approx([-0.00619041, 0.0107613, 0.153134, 0.805974], abs=3e-5)


def test_estimates_errors_and_volatilities_are_those_of_arch_left_to_itself():
    returns = gjr_returns(shocks(3000), ar={1: 0.1})
    peer = arch_model(returns, mean="AR", lags=[1, 4], o=1).fit(disp="off", tol=1e-10)
    margin = fit(returns, ar_lags=(1, 4))
    assert values(margin) == pytest.approx(peer.params.to_numpy(), abs=1e-4)
    errors = [estimate.std_error for estimate in margin.estimates.values()]
    assert errors == pytest.approx(peer.std_err.to_numpy(), rel=0.02)
    assert margin.volatilities == pytest.approx(peer.conditional_volatility[4:], rel=1e-3)
    tomorrow = peer.forecast(horizon=1).residual_variance.iloc[-1, 0]
    assert margin.next_variance == pytest.approx(tomorrow, rel=1e-3)


@pytest.mark.parametrize("targeting", [False, True])
def test_an_arma_mean_is_recovered(targeting):
    returns = gjr_returns(shocks(20_000), ar={1: 0.5, 9: 0.1}, ma=-0.25)
    margin = fit(
        returns, ar_lags=(1, 9), moving_average=True, constant=False, variance_targeting=targeting
    )
    truth = {"ar1": 0.5, "ar9": 0.1, "ma1": -0.25, "alpha": 0.05, "gamma": 0.1, "beta": 0.85}
    for name, value in truth.items():
        estimate = margin.estimates[name]
        assert abs(estimate.value - value) < 3 * estimate.std_error < 0.09


def test_targeting_gives_the_sample_variance_in_the_long_run():
    returns = gjr_returns(shocks(2000))
    omega, alpha, gamma, beta = fit(returns, ar_lags=(), variance_targeting=True).garch
    assert omega / (1 - alpha - gamma / 2 - beta) == pytest.approx(returns.var())


def test_the_automatic_choice_finds_the_planted_lags():
    margin = fit(gjr_returns(shocks(5000), ar={2: 0.15, 7: -0.15}), automatic_lags=True)
    assert {"ar2", "ar7"} <= set(margin.estimates)
    assert np.count_nonzero(margin.ar) <= 3


def test_the_cumulative_return_is_that_of_the_arma_recursion():
    returns = gjr_returns(shocks(2000), ar={1: 0.5, 3: 0.2}, ma=0.3) + 0.2
    margin = fit(returns, ar_lags=(1, 3), moving_average=True)
    path, previous, future = list(returns), margin.residuals[-1], shocks(10, seed=4)
    for residual in future:
        mean = margin.constant + margin.ar[0] * path[-1] + margin.ar[2] * path[-3]
        path.append(mean + margin.ma * previous + residual)
        previous = residual
    drift, weights = margin.cumulative_return(10)
    assert drift + weights @ future == pytest.approx(sum(path[-10:]))


@pytest.mark.parametrize("seed", range(5))
def test_constant_volatility_is_not_mistaken_for_explosive(seed):
    assert fit(2 * shocks(1000, seed)).next_variance == pytest.approx(4, rel=0.3)


@pytest.mark.parametrize(
    ("returns", "status"),
    [
        (gjr_returns(shocks(600), garch=(0.1, 0.5, 0.0, 0.62)), Status.EXPLOSIVE),
        (np.zeros(600), Status.CONSTANT_SERIES),
    ],
)
def test_an_unusable_series_has_a_status(returns, status):
    with pytest.raises(NoResult) as failure:
        fit(returns)
    assert failure.value.status == status
