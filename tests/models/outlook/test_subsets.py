from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import zscore

from solidez.models.outlook.settings import OutlookSettings
from solidez.models.outlook.subsets import subset_forecast
from solidez.tables.status import NoResult


def test_planted_coefficients_come_back_shrunk_as_the_closed_form_says():
    """Each of 5 independent predictors is in 3/5 of the subsets, and ridge divides by 1.3."""
    stream, planted = np.random.default_rng(1), np.array([0.5, 0.2, 0.0, -0.4, 1.0])
    x = stream.standard_normal((100_000, 5))
    y = x @ planted + stream.standard_normal(len(x))
    x[-1], y[-1] = 1, np.nan
    found = subset_forecast(7 + 3 * x, y, OutlookSettings())
    assert_allclose(found.contributions, planted.clip(0) * 0.6 / 1.3, atol=0.006)
    assert (found.regressions, found.outcomes) == (10, 99_999)


def test_it_agrees_with_a_general_optimiser_on_ragged_data():
    stream = np.random.default_rng(2)
    x = stream.standard_normal((150, 6)).cumsum(axis=0)
    y = 1 + x @ [0.3, -0.2, 0.1, 0, 0.2, 0.2] + stream.standard_normal(150)
    y[-12:] = x[:30, 1] = x[:100, 4] = x[-1, 5] = np.nan
    forecasts = []
    for subset in combinations(range(4), 3):
        known = x[30 * (1 in subset) : -12, subset]
        z, target = zscore(known), y[-12 - len(known) : -12]
        best = minimize(
            lambda b, z=z, target=target: np.mean((target - z @ b) ** 2) + 0.3 * b @ b,
            np.zeros(3),
            bounds=[(0, None)] * 3,
            tol=1e-14,
        )
        forecasts.append(best.x @ ((x[-1, subset] - known.mean(axis=0)) / known.std(axis=0)))
    found = subset_forecast(x, y, OutlookSettings())
    assert found.contributions[:4].sum() == pytest.approx(np.mean(forecasts), rel=1e-5)
    assert np.isnan(found.contributions[4:]).all()


def test_too_few_outcomes_give_no_forecast():
    x = np.random.default_rng(3).standard_normal((60, 4))
    with pytest.raises(NoResult, match=r"60 months of known outcomes .* the most is 59"):
        subset_forecast(x, np.r_[x[1:, 0], np.nan], OutlookSettings())
