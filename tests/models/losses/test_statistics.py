import numpy as np
import pytest
from scipy import stats

from solidez.models.losses.statistics import (
    histogram,
    mann_whitney,
    normality,
    risk_measures,
)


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
