import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import norm

from tests.models.outlook.months import book_of, looked, macro_of, walk
from tests.models.peers import overlapping_errors
from tests.models.riskmap.economy import SETTINGS


def sensitivities(of_rate, of_jobs, months=240, min_swing=1, **more):
    rate, jobs, noise = (walk(step, months, seed) for seed, step in enumerate((0.3, 1.0, 0.003)))
    logits = of_rate * rate + of_jobs * jobs + noise
    logits -= logits.iloc[-1] + 3
    macro = macro_of(**{"rate": rate, "jobs": np.exp(jobs / 100)} | more)
    riskmap = SETTINGS.model_copy(update={"min_swing": min_swing})
    rows = looked(book_of(logits), macro, riskmap=riskmap)["risk_sensitivity"].set_index("shock")
    return rows, logits, rate, jobs


def test_planted_effects_and_the_shocks_size_are_recovered():
    rows, *_ = sensitivities(0.03, -0.01, months=3600)
    sizes = norm.ppf(0.9) * 12**0.5 * np.array([0.3, -1.0])
    assert rows["shock_size"].tolist() == pytest.approx(sizes, rel=0.1)
    assert rows["coefficient"].tolist() == pytest.approx([0.03, -0.01], rel=0.15)
    damage = expit(-3 + sizes * [0.03, -0.01]) - expit(-3)
    assert rows["damage"].tolist() == pytest.approx(damage, rel=0.2)
    assert rows[["adverse", "clear"]].all(axis=None)


def test_it_agrees_with_statsmodels():
    rows, logits, _, jobs = sensitivities(0.03, -0.01)
    y = logits.diff(12)
    frame = pd.DataFrame({"y": y, "x": jobs.diff(12), "before": y.shift(12)}).dropna()
    peer, implied = overlapping_errors(frame["y"], frame[["x", "before"]], 12)
    size = frame["x"].quantile(0.1) - frame["x"].median()

    def damage(coefficient):
        return expit(-3 + coefficient * size) - expit(-3)

    slope = (damage(peer.params[1] + 1e-8) - damage(peer.params[1])) / 1e-8
    error = max(peer.bse[1], implied[1])
    assert rows.loc["jobs", ["shock_size", "damage", "std_error"]].tolist() == pytest.approx(
        [size, damage(peer.params[1]), abs(slope) * error], rel=1e-5
    )


def test_the_wrong_sign_gives_a_status_and_no_estimate():
    rows, *_ = sensitivities(-0.03, 0.01)
    assert set(rows["status"]) == {"wrong_sign"}
    assert not rows[["adverse", "clear"]].any(axis=None)
    assert rows[["damage", "std_error", "coefficient", "shock_size"]].isna().all(axis=None)


def test_a_stand_in_is_named_and_the_ended_series_is_still_heard():
    whole, _, rate, _ = sensitivities(0.05, 0)
    rows, *_ = sensitivities(0.05, 0, rate=rate[:"2019-08"], policy_rate=-rate)
    row = rows.loc["interest_rate"]
    assert row[["series", "stand_in", "adverse"]].tolist() == ["policy_rate", True, False]
    assert "policy_rate stands in for it" in row["note"]
    ended = rows.loc["interest_rate_ended"]
    assert ended["note"] == "Fitted on rate up to 2019-08, where it ends."
    assert ended["last_month"] == pd.Timestamp("2019-08")
    assert ended["damage"] == pytest.approx(whole["damage"].iloc[0], rel=0.05)
    assert whole.index.tolist() == ["interest_rate", "jobs"]


def test_no_effect_is_called_clear_on_under_ten_years():
    row = sensitivities(0.05, 0, months=143)[0].loc["interest_rate"]
    assert row[["adverse", "short_sample", "clear"]].tolist() == [True, True, False]
    assert sensitivities(0.05, 0, months=144)[0].loc["interest_rate", "clear"]


@pytest.mark.parametrize(
    ("size", "verdicts"), [(1, ["ok", False, "calm_sample"]), (10, ["ok", True, "wrong_sign"])]
)
def test_a_sample_with_no_crisis_gives_no_verdict(size, verdicts):
    rows, *_ = sensitivities(0.03 * size, 0.01 * size, min_swing=2.5)
    rate, jobs = rows.loc["interest_rate"], rows.loc["jobs"]
    assert [rate["status"], rate["clear"], jobs["status"]] == verdicts


def test_with_neither_rate_the_status_names_both():
    rows, *_ = sensitivities(0.05, 0, rate=walk(0.3)[:"2018-01"])
    assert rows.loc["interest_rate", ["status", "note"]].tolist() == [
        "missing_input",
        "rate ends in 2018-01. There is no series policy_rate.",
    ]
    assert rows.loc["interest_rate_ended", "status"] == "ok"
