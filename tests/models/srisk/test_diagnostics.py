import numpy as np
import pandas as pd
import pytest
from scipy.linalg import sqrtm
from statsmodels.api import OLS
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR
from statsmodels.tsa.tsatools import lagmat

from solidez.models.srisk.diagnostics import diagnostics, engle_sheppard, joint_ljung_box
from solidez.models.srisk.pair import fit_pair
from solidez.models.srisk.returns import PairedReturns
from solidez.models.srisk.settings import SriskSettings
from tests.models.srisk.processes import dcc_shocks, gjr_returns


@pytest.mark.parametrize("degrees", [np.inf, 8])
def test_engle_sheppard_rejects_a_constant_correlation_one_time_in_twenty(degrees):
    rng, shape = np.random.default_rng(0), (1500, 2, 1000)
    samples = rng.standard_normal(shape) if degrees == np.inf else rng.standard_t(degrees, shape)
    mixing = sqrtm(np.array([[1, 0.6], [0.6, 1]]))
    size = np.mean([engle_sheppard(mixing @ z, 5).p_value < 0.05 for z in samples])
    assert size == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / len(samples)))


def test_engle_sheppard_finds_a_moving_correlation():
    samples = np.split(dcc_shocks(40 * 2500, a=0.05, b=0.93), 40, axis=1)
    power = np.mean([engle_sheppard(z, 5).p_value < 0.05 for z in samples])
    assert power > 0.8


def test_engle_sheppard_is_the_wald_statistic_of_its_regression():
    z = dcc_shocks(800)
    product = np.linalg.solve(sqrtm(np.cov(z)), z - z.mean(axis=1, keepdims=True)).prod(axis=0)
    past, present = lagmat(product, 3, trim="both", original="sep")
    fit = OLS(present, np.c_[np.ones(len(past)), past]).fit()
    wald = fit.wald_test(np.eye(4), use_f=False, scalar=True).statistic
    assert engle_sheppard(z, 3).statistic == pytest.approx(wald)


def test_the_joint_test_is_the_portmanteau_of_statsmodels():
    fit = VAR(dcc_shocks(500).T).fit(1)
    peer = fit.test_whiteness(nlags=10, adjusted=True)
    result = joint_ljung_box(fit.resid.T, 10, fitted=4)
    assert result[:2] == pytest.approx((peer.test_statistic, peer.pvalue))


def test_the_true_model_removes_what_the_returns_show():
    series = [gjr_returns(z, ar={1: 0.2}) for z in dcc_shocks(4000)]
    settings = SriskSettings(ljung_box_lags=(1, 10))
    pair = fit_pair(PairedReturns("A", pd.bdate_range("2000", periods=4000), *series), settings)
    rows = pd.DataFrame(diagnostics(pair, settings))
    planted = (rows["sample"] == "returns") | (rows["test"] == "engle_sheppard")
    assert (rows["p_value"][planted] < 0.01).all()
    assert (rows["p_value"][~planted].dropna() > 0.001).all()
    short, long = rows.query("series == 'bank' and test == 'ljung_box'").to_dict("records")
    assert short["status"] == "infeasible"
    peer = acorr_ljungbox(pair.bank.standardised, [10], model_df=1)
    assert long["p_value"] == pytest.approx(peer["lb_pvalue"].item())
