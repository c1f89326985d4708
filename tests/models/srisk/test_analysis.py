import pandas as pd
from pandas.testing import assert_frame_equal

from solidez.models.srisk.analysis import analyse_fits
from solidez.models.srisk.lrmes import monthly_lrmes
from solidez.models.srisk.settings import SriskSettings
from solidez.models.threads import thread_limit
from solidez.tables.conform import conform
from solidez.tables.srisk import COVAR, LRMES, LRMES_DIAGNOSTICS, LRMES_ESTIMATES, MES_BACKTEST
from tests.models.srisk.processes import MONTH, NO_ACTIONS, market_prices, share_rows

SHARES = share_rows(("2020-01-01", "AAA", "1", 10), ("2020-01-01", "BBB", "2", 10))
PRICES, SETTINGS = market_prices(), SriskSettings()


def run(prices=PRICES, shares=SHARES):
    month = monthly_lrmes(prices, shares, NO_ACTIONS, MONTH, SETTINGS, 1)
    tables = {LRMES: month.lrmes, LRMES_ESTIMATES: month.estimates} | analyse_fits(month, SETTINGS)
    return {table: conform(table, rows, MONTH).to_pandas() for table, rows in tables.items()}


def test_the_thread_count_changes_nothing():
    with thread_limit(1):
        alone = run()
    with thread_limit(4):
        spread = run()
    for table, rows in alone.items():
        assert set(rows["status"]) == {"ok"}
        assert_frame_equal(spread[table], rows, check_exact=True)


def test_a_bank_with_other_trading_days_gets_its_own_fit_of_the_index():
    prices = PRICES.drop(PRICES.index[PRICES["ticker"] == "BBB"][100:110])
    together, alone = run(prices), run(prices, SHARES[1:])
    for table in (LRMES, LRMES_ESTIMATES):
        rows = together[table].query("bank == '2'").reset_index(drop=True)
        assert_frame_equal(rows, alone[table], check_exact=True)


def test_a_bank_without_a_model_keeps_its_status_and_stays_out_of_the_system():
    tables = run(PRICES[(PRICES["ticker"] != "BBB") | (PRICES["date"] < "2020-06-05")])
    assert tables[COVAR]["status"].tolist() == ["ok", "stopped_trading"]
    assert set(tables[LRMES_DIAGNOSTICS]["bank"]) == {"1"}
    rows = tables[MES_BACKTEST].query("model == 'dcc'").set_index("bank")
    assert rows["status"]["2"] == "stopped_trading"
    assert rows["rmse"]["system"] == rows["rmse"]["1"]


def test_with_no_model_at_all_the_system_is_incomplete():
    rows = run(PRICES[PRICES["date"] > pd.Timestamp("2020-01-01")])[MES_BACKTEST]
    assert set(rows.query("bank == 'system'")["status"]) == {"incomplete"}
