import numpy as np
import pytest
from statsmodels.tsa.stattools import adfuller

from solidez.models.unit_roots import unit_root_tests
from solidez.tables.status import NoResult

NOISE = np.random.default_rng(0).standard_normal(300)


def test_all_four_tell_noise_from_a_random_walk():
    assert [test.stationary for test in unit_root_tests(NOISE, "ct")] == [True] * 4
    assert [test.stationary for test in unit_root_tests(NOISE.cumsum(), "ct")] == [False] * 4


def test_adf_agrees_with_statsmodels():
    adf = unit_root_tests(NOISE.cumsum(), "c")[0]
    peer = adfuller(NOISE.cumsum(), result_object=False)
    # The two libraries read p-values from different simulated tables.
    assert (adf.statistic, adf.lags) == pytest.approx((peer[0], peer[2]))


@pytest.mark.parametrize(
    ("values", "status"),
    [
        (NOISE[:8], "too_little_history"),
        (np.arange(40) / 10, "constant_series"),
        (np.r_[NOISE, np.nan], "incomplete"),
    ],
)
def test_statuses(values, status):
    with pytest.raises(NoResult, match=status):
        unit_root_tests(values)
