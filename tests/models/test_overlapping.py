import numpy as np
import pytest
from numpy.testing import assert_allclose

from solidez.models.overlapping import fit_overlapping
from solidez.tables.status import NoResult
from tests.models.peers import overlapping_errors


def sums(values, window):
    return np.convolve(values, np.ones(window), "valid")


@pytest.mark.parametrize(("seed", "robust_is_larger"), [(1, False), (2, True)])
def test_it_agrees_with_statsmodels_and_with_the_explicit_covariance(seed, robust_is_larger):
    daily = np.random.default_rng(seed).standard_normal((3, 300))
    daily[:, 100:140] *= 1 + 5 * robust_is_larger
    y, *x = (sums(each, 12) for each in daily)
    x = np.column_stack(x)
    fit, (peer, implied) = fit_overlapping(y, x, 12), overlapping_errors(y, x, 12)
    assert_allclose(fit.estimates, peer.params)
    assert_allclose(fit.std_errors, np.maximum(peer.bse, implied))
    assert (peer.bse > implied)[1:].any() == robust_is_larger


@pytest.mark.parametrize("days", [500, 3000])
def test_its_interval_holds_the_true_slope_about_as_often_as_it_says(days):
    """Least squares' own errors, blind to the overlap, would hold it about a third of the time."""
    stream, held = np.random.default_rng(2), []
    for _ in range(1000):
        x, noise = (sums(each, 21) for each in stream.standard_normal((2, days)))
        fit = fit_overlapping(0.8 * x + noise, x, 21)
        held.append(abs(fit.estimates[1] - 0.8) < 1.645 * fit.std_errors[1])
    assert 0.86 < np.mean(held) < 0.94


def test_a_constant_regressor_is_refused():
    with pytest.raises(NoResult, match="constant_series"):
        fit_overlapping(np.arange(50.0), np.full(50, 3.0), 2)
