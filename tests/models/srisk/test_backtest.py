"""Prices that move only on the 15th of a month, so that each horizon's return is known by hand."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from solidez.models.srisk.backtest import monthly_lrmes_backtest
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.conform import conform
from solidez.tables.srisk import LRMES_BACKTEST, LRMES_BACKTEST_CASES
from tests.models.srisk.processes import MONTH, NO_ACTIONS, action_rows, share_rows

DAYS = pd.bdate_range("2019-12-01", "2020-09-30")
SETTINGS = SriskSettings(horizon=15, backtest_min_months=2, max_jump=6)
SHARES = share_rows(("2019-01-01", "AAA", "1", 10))
LRMES = pd.DataFrame({"month": pd.date_range("2019-12", "2020-08", freq="MS")}).assign(
    bank="1",
    ticker="AAA",
    status="ok",
    beta=2.0,
    beta_std_error=0.5,
    beta_residual_std=0.03,
    implied_beta=0.5,
    residual_std=0.2,
)


def closes(ticker, factors):
    level = np.prod([np.where(f"2020-{m:02d}-15" <= DAYS, f, 1) for m, f in factors.items()], 0)
    # A close that does not move at all counts as one that a vendor repeated.
    close = 100.0 * level + 1e-10 * (np.arange(len(DAYS)) % 2)
    return pd.DataFrame({"date": DAYS, "ticker": ticker, "close": close})


INDEX = closes("COLCAP", {1: 0.97, 2: 0.81, 3: 1.2, 4: 0.64, 7: 0.5})
SHARE = closes("AAA", {1: 0.9, 2: 0.7, 4: 0.2, 7: 0.4})


def run(share=SHARE, index=INDEX, actions=NO_ACTIONS, lrmes=LRMES, month=MONTH):
    prices = pd.concat([index, share])
    found = monthly_lrmes_backtest(lrmes, prices, SHARES, actions, month, SETTINGS)
    conform(LRMES_BACKTEST, found.record, month)
    conform(LRMES_BACKTEST_CASES, found.cases, month)
    return found.record.set_index(["bank", "model"]), found.cases.set_index("model")


def test_each_model_is_given_the_markets_fall_and_a_collapsed_share_is_scored():
    record, cases = run()
    assert cases.loc["beta", "origin"].dt.month.tolist() == [1, 3]
    assert cases.loc["beta", "outcome"].tolist() == pytest.approx([-0.3, -0.8])
    assert cases.loc["beta", "forecast"].tolist() == pytest.approx([0.81**2 - 1, 0.64**2 - 1])
    assert cases.loc["paper", "forecast"].tolist() == pytest.approx([-0.1, -0.2])
    assert cases["high"]["paper"].iloc[0] == pytest.approx(0.9 * np.exp(1.644854 * 0.2) - 1)
    spread = (0.03**2 + (0.5 * np.log(0.81)) ** 2) ** 0.5
    assert cases["low"]["beta"].iloc[0] == pytest.approx(0.81**2 * np.exp(-1.644854 * spread) - 1)
    paper = record.loc[("system", "paper")]
    assert paper[["cases", "bias", "coverage"]].tolist() == pytest.approx([2, -0.4, 0.5])
    assert paper["rmse"] == pytest.approx(((0.2**2 + 0.6**2) / 2) ** 0.5)
    assert paper["naive_rmse"] == pytest.approx(((0.11**2 + 0.44**2) / 2) ** 0.5)


def test_deleting_or_changing_later_data_changes_nothing():
    later = INDEX["date"] > "2020-06-30"
    deleted = run(SHARE[~later], INDEX[~later], lrmes=LRMES[LRMES["month"] <= MONTH])
    changed = run(
        SHARE.assign(close=SHARE["close"].mask(later, 1.0))[::-1],
        actions=action_rows(("2020-07-01", "AAA", 0.5)),
        lrmes=LRMES[::-1],
    )
    for other in (deleted, changed):
        for ours, theirs in zip(run(), other, strict=True):
            assert_frame_equal(ours, theirs, check_exact=True)


def test_a_horizon_that_has_not_passed_is_not_scored():
    record, cases = run(month=pd.Timestamp("2020-03"))
    assert cases["origin"].dt.month.tolist() == [1, 1]
    assert set(record["status"]) == {"too_little_history"}
    assert record["rmse"].isna().all()


def test_a_horizon_across_a_gap_in_the_index_is_not_scored():
    _, cases = run(index=INDEX[(DAYS < "2020-02-05") | (DAYS > "2020-03-10")])
    assert cases.loc["beta", "origin"] == pd.Timestamp("2020-03")


def test_a_frozen_index_is_scored_as_if_those_days_were_absent():
    days = (DAYS >= "2020-04-06") & (DAYS <= "2020-04-21")
    frozen = INDEX.assign(close=INDEX["close"].mask(days).ffill())
    for ours, theirs in zip(run(index=frozen), run(index=INDEX[~days]), strict=True):
        assert_frame_equal(ours, theirs, check_exact=True)


def test_a_suspended_share_whose_close_is_repeated_is_not_scored_as_unmoved():
    days = (DAYS >= "2020-04-04") & (DAYS <= "2020-05-20")
    carried = SHARE.assign(close=SHARE["close"].mask(days).ffill())
    # A share that is suspended at the end of April has no LRMES for that month.
    lrmes = LRMES[LRMES["month"] != "2020-04-01"]
    found = run(carried, lrmes=lrmes)
    assert found[1].loc["beta", "status"].tolist() == ["ok", "stopped_trading"]
    for ours, theirs in zip(found, run(SHARE[~days], lrmes=lrmes), strict=True):
        assert_frame_equal(ours, theirs, check_exact=True)


def test_a_split_is_no_fall():
    split = SHARE.assign(close=SHARE["close"].where(DAYS < "2020-02-05", SHARE["close"] / 10))
    _, cases = run(split, actions=action_rows(("2020-02-05", "AAA", 0.1)))
    assert cases.loc["beta", "outcome"].tolist() == pytest.approx([-0.3, -0.8])


@pytest.mark.parametrize(
    ("share", "status"),
    [
        (SHARE[DAYS < "2020-04-04"], "stopped_trading"),
        (closes("AAA", {2: 0.7, 4: 0.01}), "missing_input"),
    ],
)
def test_a_case_with_no_outcome_is_listed_and_the_earlier_ones_stay(share, status):
    record, cases = run(share)
    assert cases.loc["beta", "status"].tolist() == ["ok", status]
    assert "Cases with no outcome, in lrmes_backtest_cases: 1." in record["note"].iloc[0]
