from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import expit, logit

from solidez.models.riskmap.damage import checked_damage
from solidez.models.riskmap.diagnostics import coefficient_rows
from solidez.models.riskmap.equation import Term
from solidez.models.riskmap.model import fit_sector
from solidez.models.riskmap.settings import RiskMapSettings
from tests.models.riskmap.economy import (
    MONTH,
    OF_JOBS,
    OF_RATE,
    PERSISTENCE,
    SECTOR,
    SETTINGS,
    economy,
    mapped,
)

JUMP = ("2019-01", "jump", "interest_rate", 1, 2.0)
CALM = ("2019-01", "calm", "interest_rate", 1, 0.0)


@pytest.fixture(scope="module")
def result():
    scenarios = [
        JUMP,
        CALM,
        ("2018-01", "jump", "jobs", 1, -30.0),
        ("2019-01", "typo", "interest", 1, 1.0),
        ("2019-01", "ruin", "jobs", 1, -100.0),
        ("2019-01", "own", "interest_rate", 1, 9.0),
        ("2019-01", "own", "households.interest_rate", 1, 2.0),
    ]
    return mapped(*economy(), scenarios)


@pytest.fixture(scope="module")
def coefficients():
    """From 150 years, since a tail quantile of 20 is too noisy to pin."""
    book, macro = economy(1800)
    model = fit_sector(book, macro, book["month"].max(), SECTOR, RiskMapSettings(grid_points=19))
    return pd.DataFrame(coefficient_rows(model.equation))


@pytest.mark.parametrize("equation", ["mean", "median", "q90"])
def test_planted_coefficients_are_recovered(coefficients, equation):
    rows = coefficients.set_index(["equation", "variable", "lag"]).loc[equation]
    planted = {
        ("past_due_ratio", 1): PERSISTENCE,
        ("interest_rate", 2): OF_RATE,
        ("jobs", 0): -OF_JOBS,
    }
    for term, size in planted.items():
        assert abs(rows.loc[term, "estimate"] - size) < 3 * rows.loc[term, "std_error"]
    # Persistence trades off against later lags of the variables; their total effect does not.
    sums = rows.groupby("variable")["estimate"].sum()
    total = sums[["interest_rate", "jobs"]].to_numpy() / (1 - sums["past_due_ratio"])
    assert total == pytest.approx(np.array([OF_RATE, -OF_JOBS]) / (1 - PERSISTENCE), rel=0.15)


def test_damage_is_that_of_the_planted_equation(result):
    row = result["risk_map"].set_index("shock").loc["interest_rate"]
    # The rate rises by its 0.9 quantile each month, and ten of those months reach the ratio.
    months = sum((1 - PERSISTENCE**k) / (1 - PERSISTENCE) for k in range(1, 11))
    shift = logit(row["stressed_median"]) - logit(row["base_median"])
    assert row["monthly_change"] == pytest.approx(0.3 * 1.2816, rel=0.2)
    assert shift == pytest.approx(OF_RATE * 0.3 * 1.2816 * months, rel=0.2)


def test_the_papers_probability_is_a_rank_and_the_simulated_one_is_far_lower(result):
    rows = result["risk_map"]
    assert np.allclose(rows["probability"] * 97, (rows["probability"] * 97).round())
    assert rows["probability"].between(0.04, 0.16).all()
    # Ten or twelve independent 0.9 quantiles in a row lie four deviations out.
    assert (rows["simulated_probability"] < 0.005).all()
    assert (rows["simulated_std_error"] > 0).all()


def test_distributions_lie_on_the_grid_and_do_not_cross(result):
    for _, rows in result["risk_distributions"].groupby(["kind", "scenario"]):
        assert rows["quantile"].tolist() == [q / 100 for q in range(2, 99)]
        assert rows["ratio"].is_monotonic_increasing


def test_the_simulated_band_has_the_planted_width(result):
    band = result["risk_bands"].set_index(["method", "step"]).loc[("simulated", 12)]
    weights = (1 - PERSISTENCE ** np.arange(1, 13)) / (1 - PERSISTENCE)
    variance = (OF_JOBS**2 + 0.004**2) * (weights**2).sum()
    variance += (OF_RATE * 0.3) ** 2 * (weights[:10] ** 2).sum()
    width = logit(band["q95"]) - logit(band["q05"])
    assert width == pytest.approx(2 * 1.645 * variance**0.5, rel=0.2)


def test_a_users_scenario_applies_in_its_latest_version(result):
    rows = result["risk_scenarios"].set_index("scenario")
    expected = expit(logit(rows.loc["calm", "stressed_median"]) + 2 * OF_RATE / (1 - PERSISTENCE))
    assert rows.loc["jump", "stressed_median"] == pytest.approx(expected, rel=0.03)
    assert rows.loc["jump", "moved"] == "interest_rate"
    assert rows.loc["own", "damage_mean"] == rows.loc["jump", "damage_mean"]
    assert rows.loc["typo", "note"] == "No sector has a variable interest."
    assert rows.loc["ruin", "status"] == "infeasible"


def test_a_historical_scenario_replays_its_window_where_the_data_cover_it(result):
    book, macro = economy()
    levels = macro.pivot_table(index="month", columns="series", values="value")
    seen = {"interest_rate": levels["rate"].diff(), "jobs": 100 * levels["jobs"].pct_change()}
    replay = [
        ("2019-12", "replay", name, step, change)
        for name, changes in seen.items()
        for step, change in enumerate(changes["2010-01":"2010-12"], 1)
    ]
    rows = mapped(book, macro, replay)["risk_scenarios"].set_index("scenario")
    assert rows.loc["then", "damage_mean"] == pytest.approx(rows.loc["replay", "damage_mean"])
    assert rows.loc["long_ago", "status"] == "missing_input"


def test_later_data_and_row_order_change_nothing():
    book, macro = economy(280)
    households = SETTINGS.households.model_dump()
    households["variables"]["jobs"]["seasonal"] = True
    settings = RiskMapSettings(households=households, simulations=500)
    known = [frame[frame["month"] <= MONTH] for frame in (book, macro)]
    then = mapped(*known, [JUMP], settings=settings)
    later = [JUMP, ("2020-01", "jump", "jobs", 1, -9.0)]
    now = mapped(book[::-1], macro.sample(frac=1, random_state=1), later, settings=settings)
    assert len(then) == len(now) == 9
    for name, rows in then.items():
        pd.testing.assert_frame_equal(rows, now[name], check_exact=True)


@pytest.mark.parametrize(
    ("spoil", "status", "words"),
    [
        (lambda b: b.assign(past_due=b["past_due"].where(b.index != 230, 0)), "zero_ratio", "0%"),
        (lambda b: b.drop(230), "gap", "gap before 2019-04"),
        (lambda b: b.assign(past_due=5e10), "constant_series", "constant"),
        (lambda b: b.tail(40), "too_little_history", "39 monthly changes of the 60"),
        (lambda b: b.assign(modality="micro"), "missing_input", "2019-12"),
    ],
)
def test_an_unusable_ratio_gives_a_status(spoil, status, words):
    book, macro = economy()
    rows = mapped(spoil(book), macro)["risk_map"]
    assert rows["status"].tolist() == [status] * 2
    assert words in rows["note"].iloc[0]
    assert rows["damage_mean"].isna().all()


@pytest.mark.parametrize(
    ("spoil", "status"),
    [
        (lambda rate: rate.drop(230), "gap"),
        (lambda rate: rate.assign(value=12.0), "constant_series"),
        (lambda rate: rate.tail(40), "too_little_history"),
        (lambda rate: rate.head(236), "missing_input"),
        (lambda rate: rate.head(0), "missing_input"),
    ],
)
def test_an_unusable_variable_is_left_out_and_named(spoil, status):
    book, macro = economy()
    macro = pd.concat([spoil(macro[macro["series"] == "rate"]), macro[macro["series"] != "rate"]])
    rows = mapped(book, macro)["risk_map"].set_index("shock")
    assert rows["status"].to_dict() == {"interest_rate": status, "jobs": "ok"}
    assert rows.loc["jobs", "left_out"] == "interest_rate"


def test_a_series_three_months_behind_is_extended():
    book, macro = economy()
    tables = mapped(book, macro.drop([237, 238, 239]))
    assert tables["risk_variables"]["months_extended"].tolist() == [3, 0]
    assert "Extended by forecast: interest_rate." in tables["risk_map"]["note"].iloc[0]


def figures_of(rows):
    return rows.select_dtypes("float").dropna(axis=1, how="all").columns.tolist()


def drawn(tables):
    return set(tables["risk_distributions"]["scenario"])


def test_a_shock_with_the_wrong_sign_has_no_figures():
    households = SETTINGS.households.model_dump()
    households["variables"]["jobs"]["shock"] = "up"
    tables = mapped(*economy(), settings=RiskMapSettings(households=households, min_swing=1))
    rows = tables["risk_map"].set_index("shock")
    assert rows["status"].to_dict() == {"interest_rate": "ok", "jobs": "wrong_sign"}
    assert rows["negative_damage"].tolist() == [False, True]
    assert figures_of(rows.loc[["jobs"]]) == []
    assert drawn(tables) == {"base", "interest_rate"}


@pytest.mark.parametrize(("quantile", "words"), [(0.5, "median"), (0.95, "0.95 quantile")])
def test_one_wrong_statistic_is_enough(quantile, words):
    model = fit_sector(*economy(), MONTH, SECTOR, SETTINGS)
    row = checked_damage(model, model.base + np.where(model.grid == quantile, -1e-6, 1e-3), 1)
    assert (row["status"], row["note"].endswith(f"ratio's {words}.")) == ("wrong_sign", True)


def test_a_shock_that_acts_after_the_horizon_does_no_damage_and_is_ok():
    households = SECTOR.model_copy(update={"preset_lags": {"interest_rate": (2,), "jobs": (0,)}})
    settings = RiskMapSettings(households=households, lags="preset", horizon=1, min_swing=1)
    row = mapped(*economy(), settings=settings)["risk_map"].iloc[0]
    assert row[["shock", "status", "damage_mean"]].tolist() == ["interest_rate", "ok", 0]


def test_a_users_scenario_may_be_benign_but_not_go_against_its_own_direction():
    moves = [("cut", "interest_rate", -2), ("more", "jobs", 9), ("fewer", "jobs", -9)]
    moves += [("mixed", "interest_rate", -5), ("mixed", "jobs", 3)]
    # A rise in jobs is declared adverse, and lowers the ratio.
    households = SETTINGS.households.model_dump()
    households["variables"]["jobs"]["shock"] = "up"
    settings = RiskMapSettings(households=households, historical={}, min_swing=1)
    scenarios = [("2019-01", name, variable, 1, change) for name, variable, change in moves]
    tables = mapped(*economy(), scenarios, settings=settings)
    rows = tables["risk_scenarios"].set_index("scenario")
    assert rows["status"].to_dict() == {
        "cut": "ok",
        "mixed": "ok",
        "more": "wrong_sign",
        "fewer": "wrong_sign",
    }
    assert (rows.loc[["cut", "mixed"], "damage_mean"] < 0).all()
    assert figures_of(rows.loc[["more", "fewer"]]) == []
    assert drawn(tables) == {"base", "interest_rate", "cut", "mixed"}


def test_a_known_crisis_may_not_lower_the_ratio_but_a_users_episode_may():
    book, macro = economy(270)
    # From March 2020 the rate falls for a year. The ratio follows the planted equation.
    rate = macro["series"] == "rate"
    fall = (macro["month"] >= "2020-03")[rate].cumsum().clip(upper=12).to_numpy() * -1.0
    macro.loc[rate, "value"] += fall
    push = lfilter([0, 0, OF_RATE], [1, -PERSISTENCE], fall)
    book["past_due"] = 1e12 * expit(logit(book["past_due"] / 1e12) + push)
    episodes = {"pandemic_2020": "2020-03", "relief": "2020-03"}
    settings = SETTINGS.model_copy(update={"historical": episodes})
    rows = mapped(book, macro, month=book["month"].max(), settings=settings)["risk_scenarios"]
    assert rows["status"].tolist() == ["wrong_sign", "ok"]
    assert rows["damage_mean"].iloc[1] < 0


def exploding(equation):
    """The equation, with a ninth own lag that doubles each change at its upper quantiles."""
    sample = equation.sample
    sample = replace(
        sample,
        terms=(*sample.terms, Term(sample.name, 9)),
        design=np.c_[sample.design, np.random.default_rng(0).normal(size=len(sample.design))],
    )
    quantiles = np.c_[equation.quantiles, 2.0 * (np.arange(len(equation.quantiles)) > 60)]
    return replace(equation, sample=sample, mean=np.r_[equation.mean, 0], quantiles=quantiles)


def test_an_explosive_ratio_leaves_only_the_fit_and_the_simulated_band(monkeypatch):
    def fit(*inputs):
        model = fit_sector(*inputs)
        return replace(model, equation=exploding(model.equation))

    monkeypatch.setattr("solidez.models.riskmap.monthly.fit_sector", fit)
    tables = mapped(*economy(), [JUMP])
    bands = tables["risk_bands"].groupby("method")
    scenarios = tables["risk_scenarios"].query("scenario != 'long_ago'")
    for rows in (tables["risk_map"], scenarios, bands.get_group("held")):
        assert set(rows["status"]) == {"explosive"}
        assert figures_of(rows) == []
    assert "risk_distributions" not in tables
    assert set(bands.get_group("simulated")["status"]) == {"ok"}
    fit = tables["risk_models"].iloc[0]
    assert fit[["status", "explosive_quantiles"]].tolist() == ["explosive", 36]
    assert fit[["base_mean", "base_median", "base_q95"]].isna().all()


def test_an_explosive_path_withholds_only_its_own_shock(monkeypatch):
    monkeypatch.setattr(
        "solidez.models.riskmap.monthly.stress_explodes", lambda _, name, __: name == "jobs"
    )
    tables = mapped(*economy())
    assert tables["risk_map"]["status"].tolist() == ["ok", "explosive"]
    assert figures_of(tables["risk_map"][1:]) == []
    paths = tables["risk_paths"].query("variable == 'jobs'")
    assert (set(paths["status"]), figures_of(paths)) == ({"explosive"}, ["base"])
    assert "jobs" not in drawn(tables)


def test_presets_must_hold_every_shocked_variable():
    with pytest.raises(ValueError, match="needs a lag of interest_rate"):
        RiskMapSettings(lags="preset", households={"preset_lags": {"credit": [3]}})


def test_a_fit_on_under_ten_years_is_flagged(result):
    book, macro = economy()
    rows = mapped(book.tail(100), macro)["risk_map"]
    assert rows["short_sample"].all()
    assert rows["note"].str.contains("under ten years").all()
    assert not result["risk_map"]["short_sample"].any()


@pytest.mark.parametrize(("rate_from", "status"), [("2000-01", "ok"), ("2004-01", "calm_sample")])
def test_no_damage_is_given_unless_the_equations_own_sample_has_a_crisis(rate_from, status):
    book, macro = economy()
    # The rate starts 30 points higher and falls over three years, and so do arrears.
    excess = np.clip(30 - np.arange(240) / 1.2, 0, None)
    macro.loc[macro["series"] == "rate", "value"] += excess
    book["past_due"] = 1e12 * expit(logit(book["past_due"] / 1e12) + OF_RATE * excess)
    macro = macro[(macro["series"] != "rate") | (macro["month"] >= rate_from)]
    settings = SETTINGS.model_copy(update={"min_swing": RiskMapSettings().min_swing})
    tables = mapped(book, macro, [JUMP], settings=settings)
    own = tables["risk_scenarios"].query("kind == 'user'")
    assert {*tables["risk_map"]["status"], *own["status"]} == {status}
    assert tables["risk_map"]["damage_mean"].notna().any() == (status == "ok")
    assert tables["risk_distributions"]["kind"].ne("base").any() == (status == "ok")
    assert set(tables["risk_bands"]["status"]) == {"ok"}


def test_a_historical_scenario_without_its_main_variable_has_no_figures():
    book, macro = economy()
    ended = macro[(macro["series"] != "rate") | (macro["month"] < "2018-01")]
    found = {}
    for main in ("interest_rate", "jobs"):
        settings = SETTINGS.model_copy(update={"main_variables": {"then": (main,)}})
        found[main] = mapped(book, ended, settings=settings)["risk_scenarios"].iloc[0]
    assert found["interest_rate"]["status"] == "missing_input"
    assert found["interest_rate"]["note"] == "It lacks its main variable. rate ends in 2017-12."
    assert found["jobs"][["status", "moved"]].tolist() == ["ok", "jobs"]
