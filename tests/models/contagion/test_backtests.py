import numpy as np
import pytest
from scipy.stats import chi2_contingency, power_divergence

from solidez.models.contagion.backtests import christoffersen, kupiec


@pytest.mark.parametrize("hits", [1, 10, 19])
def test_kupiec_is_the_g_test_of_the_count(hits):
    expected = power_divergence([hits, 1000 - hits], [10, 990], lambda_="log-likelihood").pvalue
    assert kupiec(np.arange(1000) < hits, 0.01) == pytest.approx(expected, abs=1e-6)


def test_kupiec_with_no_exceedance():
    # The ratio is -2 x 255 x ln(0.99) = 5.126.
    assert kupiec(np.zeros(255, bool), 0.01) == pytest.approx(0.0236, abs=1e-4)


def test_christoffersen_is_the_g_test_of_the_transitions():
    exceeded = np.array([0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1], bool)
    expected = chi2_contingency([[5, 2], [1, 3]], correction=False, lambda_="log-likelihood")
    assert christoffersen(exceeded) == pytest.approx(expected.pvalue)


def test_no_exceedance_is_no_evidence_of_dependence():
    assert christoffersen(np.zeros(50, bool)) == 1
