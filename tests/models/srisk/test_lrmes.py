import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from solidez.models.srisk.lrmes import monthly_lrmes
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.conform import conform
from solidez.tables.srisk import LRMES, LRMES_ESTIMATES
from tests.models.srisk.processes import MONTH, NO_ACTIONS, action_rows, market_prices, share_rows

# The counts come into force after the month: they still say whose the tickers are.
SHARES = share_rows(("2021-01-01", "AAA", "1", 10), ("2021-01-01", "BBB", "2", 10))
PRICES = market_prices()
DATE, BBB, INDEX = PRICES["date"], PRICES["ticker"] == "BBB", PRICES["ticker"] == "COLCAP"


def run(prices=PRICES, shares=SHARES, actions=NO_ACTIONS, seed=1, **settings):
    result = monthly_lrmes(prices, shares, actions, MONTH, SriskSettings(**settings), seed)
    conform(LRMES, result.lrmes, MONTH)
    conform(LRMES_ESTIMATES, result.estimates, MONTH)
    return result


def with_closes(where, closes):
    return PRICES.assign(close=PRICES["close"].mask(where, closes))


@pytest.fixture(scope="module")
def usual():
    return run()


def test_later_data_and_row_order_change_nothing(usual):
    later_bank = PRICES[BBB & (DATE > "2020-06-30")].assign(ticker="CCC")
    result = run(
        pd.concat([with_closes(DATE > "2020-06-30", 1.0), later_bank]).sample(
            frac=1, random_state=1
        ),
        pd.concat([share_rows(("2020-08-01", "CCC", "3", 10)), SHARES[::-1]]),
        action_rows(("2020-07-01", "AAA", 0.5)),
    )
    assert usual.lrmes["status"].tolist() == ["ok", "ok"]
    for other in (result, run(PRICES[DATE <= "2020-06-30"])):
        assert_frame_equal(other.lrmes, usual.lrmes, check_exact=True)
        assert_frame_equal(other.estimates, usual.estimates, check_exact=True)


def test_the_seed_moves_the_result_within_its_error(usual):
    gaps = (run(seed=2).lrmes["lrmes"] - usual.lrmes["lrmes"]).abs()
    assert gaps.between(1e-9, 4 * np.sqrt(2) * usual.lrmes["std_error"]).all()


@pytest.mark.parametrize(
    ("prices", "status"),
    [
        (with_closes(BBB & (DATE > "2020-06-20"), PRICES["close"] / 20), "price_collapse"),
        (PRICES[~BBB | (DATE < "2020-06-05")], "stopped_trading"),
        (with_closes(BBB & (DATE > "2020-05-01"), 900.0), "stopped_trading"),
        (PRICES[~BBB | (DATE > "2019-06-01")], "too_little_history"),
        (with_closes(BBB, PRICES.loc[INDEX, "close"].set_axis(DATE[BBB].index)), "not_converged"),
    ],
)
def test_a_bad_bank_has_a_status_and_the_other_is_untouched(usual, prices, status):
    good, bad = run(prices).lrmes.to_dict("records")
    assert bad["status"] == status and "BBB" in bad["note"] and np.isnan(bad["lrmes"])
    assert good["lrmes"] == usual.lrmes["lrmes"][0]


@pytest.mark.parametrize(
    ("prices", "status"),
    [
        (PRICES[~INDEX | (DATE < "2020-06-12")], "stopped_trading"),
        (PRICES[~INDEX], "missing_input"),
    ],
)
def test_without_a_current_index_no_bank_has_figures(prices, status):
    rows = run(prices).lrmes
    assert rows["status"].tolist() == [status] * 2
    assert rows["note"].str.contains("index COLCAP").all()


def test_a_month_without_a_crisis_path_keeps_its_estimates(usual):
    result = run(crisis_return=-0.999, max_paths=50_000)
    assert result.lrmes["status"].tolist() == ["no_crisis_path"] * 2
    assert_frame_equal(result.estimates, usual.estimates)


def test_an_override_changes_one_tickers_model(usual):
    override = {"ticker": "BBB", "ar_lags": [7, 1], "constant": False, "variance_targeting": True}
    result = run(overrides=[override])
    rows = result.estimates.query("bank == '2' and equation == 'bank'").set_index("parameter")
    assert set(rows.index) == {"ar1", "ar7", "omega", "alpha", "gamma", "beta"}
    assert np.isnan(rows["std_error"]["omega"])
    assert result.lrmes["lrmes"][0] == usual.lrmes["lrmes"][0]


def test_too_few_windows_for_a_beta_leave_the_papers_figure_and_say_why(usual):
    rows = run(beta_days=63).lrmes
    assert usual.lrmes["lrmes_beta"].notna().all() and rows["lrmes_beta"].isna().all()
    assert rows["lrmes"].tolist() == usual.lrmes["lrmes"].tolist()
    assert rows["note"].str.contains("The 63-day beta needs 1260 returns").all()
