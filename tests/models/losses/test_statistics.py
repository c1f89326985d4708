import numpy as np
import pytest
from scipy import stats

from solidez.models.losses.statistics import (
    histogram,
    mann_whitney,
    mann_whitney_z,
    normality,
    risk_measures,
)
from solidez.models.residual_tests import chi_squared_test


@pytest.mark.parametrize(
    ("u", "z"),
    [
        (770_168_544, -327.64),
        (882_424_732, -318.95),
        (378_817_972, -357.95),
        (428_975_922, -354.07),
        (122_700_613, -377.79),
        (505_229_329, -348.16),
    ],
)
def test_table_14(u, z):
    assert mann_whitney_z(u, 100_000, 100_000) == pytest.approx(z, abs=0.005)


def test_table_13():
    assert round(chi_squared_test(2.39, 2).p_value, 3) == 0.303
    assert round(chi_squared_test(3.85, 2).p_value, 3) == 0.146
    assert round(chi_squared_test(16.0, 2).p_value, 4) == 0.0003  # The paper misprints 0.003.


def test_the_tests_agree_with_scipy():
    first, second = np.sort(np.random.default_rng(0).gamma(30, size=(2, 300)))
    assert normality(first)["jarque_bera"] == pytest.approx(stats.jarque_bera(first).statistic)
    expected = stats.mannwhitneyu(second, first, use_continuity=False)
    found = mann_whitney(first, second)
    assert (found["u"], found["p_value"]) == pytest.approx(tuple(expected))
    tied = first.round(), second.round()
    assert mann_whitney(*tied)["u"] == stats.mannwhitneyu(*tied[::-1]).statistic


def test_measures_of_a_known_sample():
    found = risk_measures(np.arange(1, 1001) / 1000, 0.99)
    assert list(found.values())[:4] == pytest.approx([0.5005, 0.99, 0.4895, 0.9955])


def test_standard_errors_match_the_spread_of_repeated_simulations():
    stream = np.random.default_rng(0)
    runs = [risk_measures(np.sort(stream.beta(1, 30, 10_000)), 0.99) for _ in range(500)]
    for name in ("expected_loss", "value_at_risk", "unexpected_loss", "expected_shortfall"):
        spread = np.std([run[name] for run in runs])
        assert np.mean([run[f"{name}_se"] for run in runs]) == pytest.approx(spread, rel=0.12)


@pytest.mark.parametrize("losses", [np.zeros(5000), np.linspace(0, 1, 5000) ** 9])
def test_a_histogram_holds_every_resample(losses):
    bins = histogram(losses)
    assert bins["probability"].sum() == pytest.approx(1)
    assert bins["probability"][bins["overflow"]].sum() <= 0.001
