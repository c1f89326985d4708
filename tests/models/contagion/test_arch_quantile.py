import numpy as np
import pytest

from solidez.models.contagion.arch_quantile import arch_var
from solidez.tables.status import NoResult


@pytest.mark.parametrize("lags", [0, 1, 3])
def test_independent_normal_losses_give_the_normal_quantile(lags):
    result = arch_var(np.random.default_rng(1).normal(5e12, 1e12, 20_000), 0.01, lags)
    # The quantile's standard error is 0.026 deviations.
    assert result.value_at_risk == pytest.approx(7.326e12, abs=3 * 0.026e12)
    assert min(result.kupiec_p, result.christoffersen_p) > 0.01


def test_a_lag_absorbs_the_clustering_of_an_arch_process():
    losses = np.random.default_rng(2).standard_normal(20_000)
    for t in range(1, len(losses)):
        losses[t] *= 1 + 0.6 * abs(losses[t - 1])
    with_lag = arch_var(losses, 0.05, 1)
    mean_scale = 1 / (1 - 0.6 * np.sqrt(2 / np.pi))
    assert with_lag.value_at_risk == pytest.approx(1.645 * mean_scale, rel=0.04)
    assert arch_var(losses, 0.05, 0).christoffersen_p < 1e-6 < 0.01 < with_lag.christoffersen_p


@pytest.mark.parametrize("loss", [0.0, 7e11])
def test_a_certain_loss_is_its_own_value_at_risk(loss):
    assert arch_var(np.full(500, loss), 0.01, 2).value_at_risk == pytest.approx(loss)


def test_an_empty_tail_gives_a_status():
    with pytest.raises(NoResult, match="none in a tail"):
        arch_var(np.arange(50.0), 0.01, 1)
