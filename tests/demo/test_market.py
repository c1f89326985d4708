import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from solidez.demo import market
from solidez.demo.accounts import balance_sheets


@pytest.fixture(scope="module")
def closes():
    return market.prices().pivot(index="date", columns="ticker", values="close")


@pytest.fixture(scope="module")
def market_values(closes):
    shares = market.shares()
    counts = shares.pivot(index="date", columns="ticker", values="shares").ffill()
    by_class = closes * counts.reindex(closes.index, method="ffill")
    return by_class.T.groupby(shares.groupby("ticker")["bank"].first()).sum().T


def test_the_index_crashes_in_march_2023_and_in_no_other_month(closes):
    monthly = closes["COLCAP"].resample("MS").last().pct_change()
    assert monthly.index[monthly < -0.225].tolist() == [pd.Timestamp("2023-03")]


def test_the_split_moves_the_price_but_not_the_market_value(closes, market_values):
    ((day, ticker, factor),) = market.corporate_actions().itertuples(index=False)
    assert (closes[ticker] / closes[ticker].shift())[day] == pytest.approx(factor, rel=0.1)
    assert abs(market_values["demo05"].pct_change()[day]) < 0.1


def test_one_bank_has_a_second_class_with_a_shorter_history(closes):
    classes = market.shares().groupby("bank")["ticker"].nunique()
    assert classes.to_dict() == {"demo01": 2, "demo02": 1, "demo03": 1, "demo05": 1}
    assert 500 < closes["PFCONDOR"].count() < closes["CONDOR"].count()


def test_arch_recovers_the_volatility_process_before_the_crash(closes):
    returns = 100 * np.log(closes.loc[:"2023-02", "COLCAP"]).diff().dropna()
    fit = arch_model(returns, o=1, dist="t").fit(disp="off")
    planted = pd.Series(
        {"alpha[1]": market.ALPHA, "gamma[1]": market.GAMMA, "beta[1]": market.BETA}
    )
    assert ((fit.params - planted).abs() / fit.std_err)[planted.index].max() < 3
    assert fit.params["nu"] < 12


def test_capital_falls_short_in_the_crisis_only(market_values):
    liabilities = balance_sheets().pivot(index="month", columns="bank", values="liabilities")
    liabilities = liabilities[market_values.columns]
    k, lrmes = 0.15, 0.2
    shortfall = k * liabilities - (1 - k) * (1 - lrmes) * market_values.resample("MS").last()
    share = shortfall.clip(lower=0).sum(axis=1) / liabilities.sum(axis=1)
    assert share["2021":"2022"].max() < 0.01
    assert share["2023-04":"2023-10"].min() > 0.03
    assert share["2024-12-01"] < 0.01
