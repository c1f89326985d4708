import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.special import logit

from solidez.models.outlook.inputs import SectorSeries
from solidez.models.outlook.predictors import read_predictors
from solidez.models.outlook.settings import OutlookSettings
from tests.models.outlook.months import bands, book_of, looked, macro_of, walk
from tests.models.riskmap.economy import MONTH, SECTOR, SETTINGS, economy


@pytest.fixture(scope="module")
def usual():
    return looked(*economy())


def test_each_predictor_is_as_defined_and_more_means_worse():
    y, loans, prices, jobless, mood, rate = (walk(0.02, seed=seed) for seed in range(6))
    book = book_of(y - 3)
    book[["gross", "past_due"]] *= np.exp(loans.to_numpy())[:, None]
    macro = macro_of(
        cpi=np.exp(prices),
        unemployment_13_cities=np.exp(jobless),
        industrial_confidence=mood,
        rate=rate,
    )
    data = SectorSeries(book, macro, MONTH, SECTOR, SETTINGS, OutlookSettings())
    found = {name: reading.levels.iloc[-1] for name, reading in read_predictors(data).items()}
    y, real, p, u, mood, rate = (
        each.to_numpy()[::-1] for each in (y, 100 * (loans - prices), prices, jobless, mood, rate)
    )
    changes = y[:-1] - y[1:]
    season = sum(changes[back::12].mean() - changes.mean() for back in range(3))
    assert found == pytest.approx(
        {
            "yearly_change": y[0] - y[12],
            "recent_change": y[0] - y[3] - season,
            "below_mean": y[:120].mean() - y[0],
            "past_credit_growth": real[12] - real[36],
            "credit_slowdown": (real[12] - real[24]) - (real[0] - real[12]),
            "unemployment": 100 * (u[0] - u[12]),
            "inflation": 100 * (np.exp(p[0] - p[12]) - np.exp(p[12] - p[24])),
            "confidence": mood[12] - mood[0],
            "interest_rate": rate[0] - rate[12],
        }
    )


def test_a_rate_that_leads_arrears_by_a_year_is_found():
    """One regression on each of four predictors, with next to no penalty: a quarter of 0.1."""
    rate = walk(0.3, 2400)
    book = book_of((0.1 * rate.shift(12) + walk(0.002, 2400, seed=1) - 3).dropna())
    rows = looked(book, macro_of(rate=rate), subset_size=1, penalty=1e-9)
    part = rows["risk_outlook_predictors"].set_index("predictor")["contribution"]["interest_rate"]
    move = rate.diff(12)
    assert part == pytest.approx(0.1 * (move.iloc[-1] - move.mean()) / 4, rel=0.05)


def test_the_maps_band_is_centred_on_the_forecast(usual):
    (row,) = usual["risk_outlook"].to_dict("records")
    book, _ = economy()
    assert row["ratio"] == pytest.approx(book["past_due"].iloc[-1] / 1e12)
    change = usual["risk_outlook_predictors"]["contribution"].sum()
    assert logit(row["forecast"]) == pytest.approx(logit(row["ratio"]) + change)
    ends = logit([row[name] for name in ("q05", "q25", "q75", "q95")])
    assert_allclose(ends - logit(row["forecast"]), [-0.2, -0.1, 0.1, 0.3])
    path = usual["risk_outlook_paths"].set_index("target_month")
    assert_allclose(path["ratio"][:MONTH], book["past_due"][-60:] / 1e12)
    assert path.loc["2020-12-01", ["ratio", "q95"]].tolist() == [row["forecast"], row["q95"]]


def test_the_horizon_is_the_maps():
    rows = looked(*economy(), riskmap=SETTINGS.model_copy(update={"horizon": 6}))
    assert rows["risk_outlook"][["horizon", "observations"]].to_numpy().tolist() == [[6, 222]]
    assert rows["risk_outlook_paths"]["target_month"].max() == pd.Timestamp("2020-06")


def test_deleting_or_changing_later_data_changes_nothing():
    book, macro = economy(280)
    logits = pd.Series(logit(book["past_due"] / 1e12).to_numpy(), book["month"])
    strays = np.random.default_rng(1).normal(0, 0.03, (3, 280)).cumsum(axis=1)
    book = pd.concat([book, *(book_of(logits + each, str(n)) for n, each in enumerate(strays))])
    then = looked(*(frame[frame["month"] <= MONTH] for frame in (book, macro)))
    assert all((rows["status"] == "ok").any() for rows in then.values())
    changed = book.assign(past_due=book["past_due"].where(book["month"] <= MONTH, 5e11))
    newcomer = book_of(logits["2020-01":], "new")
    for now in (looked(book, macro), looked(pd.concat([changed, newcomer])[::-1], macro[::-1])):
        for name, rows in then.items():
            assert_frame_equal(rows, now[name], check_exact=True)


def test_a_short_history_gives_a_status_and_a_reason():
    book, macro = economy()
    book = pd.concat([book[-70:], book[-1:].assign(bank="a")])
    rows = looked(book, macro)
    for name in ("risk_outlook", "risk_outlook_lenders", "risk_sensitivity"):
        assert set(rows[name]["status"]) == {"too_little_history"}
        assert rows[name].select_dtypes("number").isna().all(axis=None)
    assert "needs 3 predictors with 60 months" in rows["risk_outlook"]["note"].item()
    assert "46 yearly changes of the 60 needed" in rows["risk_sensitivity"]["note"].iloc[0]
    assert rows["risk_outlook_paths"].empty


def test_with_no_band_there_is_no_outlook_but_the_sensitivities_stand():
    failed = bands().query("step == 0").assign(status="explosive", note="It explodes.")
    rows = looked(*economy(), band=failed)
    assert rows["risk_outlook"][["status", "note"]].to_numpy().tolist() == [
        ["explosive", "The map gives no band. It explodes."]
    ]
    assert set(rows["risk_sensitivity"]["status"]) == {"ok"}


def test_absent_predictors_are_named(usual):
    assert usual["risk_outlook"]["left_out"].item() == (
        "past_credit_growth, credit_slowdown, unemployment, inflation, confidence"
    )
    assert usual["risk_outlook"]["regressions"].item() == 4


def test_the_policy_rate_stands_in_for_the_whole_of_a_lending_rate_that_has_ended(usual):
    book, macro = economy()
    policy = macro[macro["series"] == "rate"].assign(series="policy_rate")
    ended = macro_of(rate=walk(1.0)[:"2019-08"])
    rows = looked(book, pd.concat([macro[macro["series"] == "jobs"], policy, ended]))
    assert rows["risk_outlook"]["forecast"].item() == usual["risk_outlook"]["forecast"].item()
    assert "rate ends in 2019-08. policy_rate stands in" in rows["risk_outlook"]["note"].item()


def test_a_series_a_little_behind_lends_its_latest_value():
    book, macro = economy()
    row = looked(book, macro[macro["month"] <= "2019-10"])["risk_outlook_predictors"].iloc[-1]
    assert row[["series", "note"]].tolist() == ["rate", "The value is that of 2019-10."]
