import numpy as np
import pandas as pd
import pytest

from solidez.demo.economy import (
    PERSISTENCE,
    SEGMENTS,
    drivers,
    past_due_ratios,
    risk_factors,
    system_loans,
)


def test_credit_booms_in_2022_and_shrinks_after_the_crash():
    growth = (system_loans().sum(axis=1) / drivers()["cpi"]).pct_change(12)
    assert growth["2022-12-01"] > 0.2
    assert growth["2024-01-01"] < 0 < growth["2024-12-01"]


@pytest.mark.parametrize("modality", SEGMENTS)
def test_arrears_peak_months_after_the_crash_and_recover(modality):
    ratio = past_due_ratios()[modality]
    assert pd.Timestamp("2023-06") <= ratio.idxmax() <= pd.Timestamp("2023-12")
    assert ratio.max() > 1.4 * max(ratio["2022-06-01"], ratio["2024-12-01"])


@pytest.mark.parametrize("modality", SEGMENTS)
def test_least_squares_recovers_the_planted_effects(modality):
    ratio, effects = past_due_ratios()[modality], SEGMENTS[modality].effects
    change = np.log(ratio / (1 - ratio)).diff()
    regressors = [risk_factors()[effect.driver].diff().shift(effect.lag) for effect in effects]
    sample = pd.concat([change, change.shift(), *regressors], axis=1).dropna().to_numpy()
    y, x = sample[:, 0], sample[:, 1:]
    estimates, squares, *_ = np.linalg.lstsq(x, y)
    errors = np.sqrt(squares / len(y) * np.diag(np.linalg.inv(x.T @ x)))
    planted = [PERSISTENCE, *(effect.size for effect in effects)]
    assert (abs(estimates - planted) < 3 * errors).all()
    assert (np.sign(estimates) == np.sign(planted)).all()


@pytest.mark.parametrize("modality", SEGMENTS)
def test_a_usual_move_in_the_interest_rate_does_most_damage(modality):
    usual = risk_factors().diff().std()
    worst = max(SEGMENTS[modality].effects, key=lambda each: abs(each.size) * usual[each.driver])
    assert worst.driver.startswith("rate_")
