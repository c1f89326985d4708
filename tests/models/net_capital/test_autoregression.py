import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.api import VAR

from solidez.models.net_capital import autoregression as var
from solidez.tables.status import NoResult

NOISE = np.random.default_rng(0).standard_normal((121, 3))
VALUES = (NOISE[1:] + 0.6 * NOISE[:-1, ::-1]) * [0.01, 1, 30] + 5


def test_agrees_with_statsmodels():
    fit, peer = var.fit_var(VALUES, 3, 20), VAR(VALUES).fit(3)
    responses = peer.irf(12).orth_cum_effects.transpose(0, 2, 1)
    assert var.cumulative_responses(fit, 12) == pytest.approx(responses, rel=1e-7)
    assert fit.largest_root == pytest.approx(1 / np.abs(peer.roots).min())
    whiteness = peer.test_whiteness(10, adjusted=True)
    expected = whiteness.test_statistic, whiteness.pvalue, whiteness.df
    assert var.portmanteau(fit, 10) == pytest.approx(expected)
    assert var.granger(fit, 0, 2)[0] == pytest.approx(peer.test_causality(2, 0).test_statistic)
    equation = OLS(VALUES[3:, 0], peer.endog_lagged).fit()
    assert var.granger(fit, 1, 0)[1] == pytest.approx(equation.f_test(np.eye(10)[2::3]).pvalue)


def test_a_bootstrap_draw_is_statsmodels_on_the_rebuilt_history():
    peer, rebuilt = VAR(VALUES).fit(3), VALUES.copy()
    picks = np.random.default_rng(5).integers(117, size=(2, 117), dtype=np.int32)[1]
    for t, shock in enumerate(peer.resid[picks] * np.sqrt(117 / 107), 3):
        rebuilt[t] = peer.forecast(rebuilt[t - 3 : t], 1)[0] + shock
    drawn = var.bootstrap_responses(var.fit_var(VALUES, 3, 20), 6, 2, np.random.default_rng(5))
    expected = VAR(rebuilt).fit(3).irf(6).orth_cum_effects.transpose(0, 2, 1)
    assert drawn[1] == pytest.approx(expected, rel=1e-7)


def test_no_lag_reaches_across_a_gap():
    values = VALUES.copy()
    values[50, 1] = np.nan
    fit = var.fit_var(values, 3, 20)
    assert fit.rows.tolist() == [*range(3, 50), *range(54, 120)]
    assert np.isfinite(var.bootstrap_responses(fit, 6, 20, np.random.default_rng(0))).all()


@pytest.mark.parametrize("extra", [np.ones(120), 2 * VALUES[:, 0], np.roll(VALUES[:, 1], 1)])
def test_a_variable_with_no_shock_of_its_own_is_refused(extra):
    with pytest.raises(NoResult, match="constant_series"):
        var.fit_var(np.c_[VALUES, extra], 3, 20)
