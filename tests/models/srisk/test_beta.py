import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from solidez.models.srisk.beta import beta_lrmes
from solidez.models.srisk.returns import PairedReturns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import Lrmes

CRISIS = Lrmes(0.1, 0.003, 2000, 50_000, market_fall=0.3, market_fall_std_error=0.002)


def late_share(days, seed=1):
    """It takes 0.5 of the market's move on the day, and 0.6 on the next."""
    market, noise = np.random.default_rng(seed).standard_normal((2, days + 1))
    bank = 0.5 * market[1:] + 0.6 * market[:-1] + 0.8 * noise[1:]
    return PairedReturns("AAA", pd.date_range("1900", periods=days), market[1:], bank)


@pytest.mark.parametrize(("days", "beta"), [(1, 0.5), (21, 0.5 + 0.6 * 20 / 21)])
def test_longer_returns_recover_the_late_reaction_that_daily_ones_miss(days, beta):
    found = beta_lrmes(late_share(60_000), CRISIS, SriskSettings(beta_days=days))
    assert found.beta == pytest.approx(beta, abs=0.04)
    assert found.lrmes_beta == pytest.approx(1 - 0.7**beta, abs=0.01)
    if days > 1:
        assert found.beta_residual_std == pytest.approx(0.008 * 63**0.5, rel=0.05)


def test_beta_and_its_error_agree_with_statsmodels_across_a_volatile_spell():
    returns = late_share(1500)
    returns.market[700:900] *= 6
    returns.bank[700:900] *= 6
    prices = pd.DataFrame({"y": returns.bank, "x": returns.market}).cumsum()
    changes = pd.concat([prices.iloc[:1] * 0, prices]).diff(21).dropna()
    peer = sm.OLS(changes["y"], sm.add_constant(changes["x"]))
    peer = peer.fit(cov_type="HAC", cov_kwds={"maxlags": 63})
    found = beta_lrmes(returns, CRISIS, SriskSettings())
    assert [found.beta, found.beta_std_error] == pytest.approx([peer.params["x"], peer.bse["x"]])


@pytest.mark.parametrize("fall_error", [0.0, 0.02])
def test_the_standard_error_is_the_spread_under_draws_of_beta_and_of_the_fall(fall_error):
    crisis = Lrmes(0.1, 0.003, 2000, 50_000, market_fall=0.3, market_fall_std_error=fall_error)
    found, stream = beta_lrmes(late_share(1500), crisis, SriskSettings()), np.random.default_rng(3)
    betas = stream.normal(found.beta, found.beta_std_error, 200_000)
    falls = stream.normal(0.3, fall_error, 200_000)
    assert found.lrmes_beta_std_error == pytest.approx(np.std((1 - falls) ** betas), rel=0.01)
