import numpy as np
import pytest
from scipy.stats import norm

from solidez.models.srisk.covar import next_day_covar
from tests.models.srisk.processes import known_pair


@pytest.mark.parametrize(("rho", "quantile"), [(0.6, 0.05), (-0.3, 0.01)])
def test_normal_innovations_give_the_closed_form(rho, quantile):
    z, xi = np.random.default_rng(0).standard_normal((2, 200_000))
    result = next_day_covar(known_pair(z, xi, rho, (1.5, 2.0), (0.2, 0.4)), quantile)
    tail = -norm.ppf(quantile)
    assert result.correlation == pytest.approx(rho)
    assert result.value_at_risk == pytest.approx(0.02 * tail - 0.004, rel=0.02)
    assert result.delta_covar == pytest.approx(rho * 0.015 * tail, rel=0.02)
    covar = 0.015 * (rho + np.sqrt(1 - rho**2)) * tail - 0.002
    assert result.covar == pytest.approx(covar, rel=0.02)


def test_skewed_innovations_give_their_own_quantiles():
    shocks = 1 - np.random.default_rng(0).exponential(size=200_000)
    # The bank's innovation, 0.6 z + 0.8 xi, is then `shocks`: median less 5% quantile is log 10.
    result = next_day_covar(known_pair(0.6 * shocks, 0.8 * shocks), 0.05)
    assert result.delta_covar == pytest.approx(0.6 * 0.015 * np.log(10), rel=0.02)
