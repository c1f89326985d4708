"""SRISK with no file of shares. The prices are synthetic, under the real banks' tickers."""

import pandas as pd
import pytest

from solidez.models.srisk.listed import with_known_splices
from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.lrmes import monthly_lrmes
from solidez.models.srisk.returns import paired_returns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.shortfall import monthly_srisk
from solidez.models.srisk.spin_offs import with_spin_offs
from tests.models.srisk.processes import (
    MONTH,
    NO_ACTIONS,
    action_rows,
    market_prices,
    price_rows,
    share_rows,
)

SETTINGS, NO_SHARES = SriskSettings(k=(0.1,)), share_rows()
# Davivienda's published counts, before and after its issue of March 2024.
BEFORE, AFTER = 451_670_413, 487_670_413


def quotes(month="2024-12", **closes):
    end = pd.Timestamp(month) + pd.offsets.MonthEnd()
    return pd.concat([price_rows(ticker, each, end) for ticker, each in closes.items()])


def srisk(capitals, month="2024-12", bank="1039", prices=None, shares=NO_SHARES, **more):
    """The bank's row. By default its share costs 100 pesos."""
    first = pd.Timestamp(month)
    sheets = pd.DataFrame(
        {"month": pd.to_datetime([*capitals]), "paid_in_capital": capitals.values()}
    )
    sheets = sheets.assign(bank=bank, liabilities=1e14, group_liabilities=more.get("group"))
    lrmes = pd.DataFrame({"month": [first], "bank": bank, "lrmes": 0.4, "std_error": 0.0})
    prices = quotes(month, PFDAVVNDA=[99, 100]) if prices is None else prices
    market = prices, shares, more.get("actions", NO_ACTIONS)
    rows = monthly_srisk(lrmes.assign(status="ok", note=None), sheets, *market, first, SETTINGS)
    return rows.iloc[0]


@pytest.mark.parametrize(
    ("month", "capitals", "count"),
    [
        ("2024-12", {"2023-12": 180 * BEFORE, "2024-12": 180 * AFTER}, AFTER),
        ("2024-12", {"2024-12": round(180 * AFTER, -4)}, AFTER),  # as a workbook rounds it
        ("2023-12", {"2023-12": 180 * BEFORE, "2024-12": 1.0}, BEFORE),  # later months are unseen
        ("2020-06", {"2020-06": 170 * BEFORE}, BEFORE),  # an earlier par value
        ("2024-12", {"2022-01": 1.0, "2022-02": 180 * BEFORE, "2024-12": 180 * AFTER}, AFTER),
    ],
)
def test_shares_are_counted_from_paid_in_capital(month, capitals, count):
    row = srisk(capitals, month)
    assert row["market_cap"] == pytest.approx(100 * count, rel=1e-7)
    assert row["shares_from"] == "paid_in_capital" and pd.isna(row["note"])


@pytest.mark.parametrize(
    ("month", "capitals", "words"),
    [
        ("2024-12", {"2024-11": 180 * AFTER, "2024-12": None}, "no paid_in_capital"),
        ("2024-12", {"2024-06": 180 * AFTER, "2024-12": 198 * AFTER}, "par value"),
        ("2024-12", {"2024-06": 200 * BEFORE, "2024-12": 200 * BEFORE + 9e9}, "par value"),
        ("2024-12", {"2024-12": 180 * AFTER + 7}, "par value"),
        ("2024-12", {"2024-12": 180_000 * AFTER}, "par value"),
        ("2024-12", {"2024-12": 0}, "par value"),
        ("2015-03", {"2015-03": 140 * 444e6}, "par value"),
    ],
)
def test_a_count_that_may_be_wrong_is_withheld(month, capitals, words):
    row = srisk(capitals, month)
    assert row["status"] == "no_shares" and words in row["note"]


@pytest.mark.parametrize(
    ("closes", "factor", "status"),
    [
        ([200, 201, 100], None, "no_shares"),
        ([200, 201, 100], 0.5, "no_shares"),
        ([200, 201, 100], 1.0, "ok"),
        ([101, 201, 100], None, "ok"),
    ],
)
def test_a_split_withholds_the_count(closes, factor, status):
    actions = action_rows(("2024-12-31", "PFDAVVNDA", factor)) if factor else NO_ACTIONS
    row = srisk({"2024-12": 180 * AFTER}, prices=quotes(PFDAVVNDA=closes), actions=actions)
    assert row["status"] == status


def test_a_bank_with_any_row_of_shares_uses_only_those():
    row = srisk({"2024-12": 180 * AFTER}, shares=share_rows(("2024-01-01", "PFDAVVNDA", "1039", 7)))
    assert (row["market_cap"], row["shares_from"]) == (700, "shares")
    later = share_rows(("2025-01-01", "PFDAVVNDA", "1039", 7))
    assert srisk({"2024-12": 180 * AFTER}, shares=later)["status"] == "no_shares"


@pytest.mark.parametrize(
    ("closes", "price"),
    [
        ({"BCOLOMBIA": [100]}, 100),
        ({"CIBEST.CL": [100]}, 100),
        ({"PFBCOLOM": [90]}, 90),
        ({"BCOLOMBIA": [100], "CIBEST": [100], "PFCIBEST": [90]}, 100),
    ],
)
def test_bancolombias_shares_are_counted_once_under_any_ticker(closes, price):
    row = srisk({"2024-12": 480_913_500_000}, bank="1007", prices=quotes(**closes))
    assert row["market_cap"] == 961_827_000 * price


def test_a_class_whose_file_ended_long_ago_gives_way():
    prices = pd.concat([quotes("2019-12", BCOLOMBIA=[100]), quotes(PFBCOLOM=[90])])
    row = srisk({"2024-12": 480_913_500_000}, bank="1007", prices=prices)
    assert row["market_cap"] == 961_827_000 * 90


@pytest.mark.parametrize("ticker", ["BCOLOMBIA", "BCOLOMBIA.CL", "CIBEST"])
def test_the_users_count_of_bancolombia_meets_yahoos_ticker(ticker):
    shares = share_rows(("2020-01-01", ticker, "1007", 7))
    row = srisk({"2024-12": None}, bank="1007", prices=quotes(CIBEST=[100]), shares=shares)
    assert row["market_cap"] == 700


@pytest.mark.parametrize(
    ("ticker", "value"), [(None, None), ("PFDAVVNDA", 700), ("PFDAVIGRP", 560)]
)
def test_a_holding_companys_price_never_meets_the_banks_count(ticker, value):
    shares = share_rows(("2025-11-01", ticker, "1039", 7)) if ticker else NO_SHARES
    prices = quotes("2025-12", PFDAVVNDA=[99, 100], PFDAVIGRP=[80])
    row = srisk({"2025-12": 180 * AFTER}, "2025-12", prices=prices, shares=shares, group=2e14)
    if value:
        assert row["market_cap"] == value
    else:
        assert row["status"] == "reorganised" and "number of shares" in row["note"]


def test_a_splice_of_the_users_replaces_the_known_one():
    own = SriskSettings(splices=[{"old": "BCOLOMBIA", "new": "MINE"}])
    assert with_known_splices(own, NO_SHARES).names_of("BCOLOMBIA") == ("BCOLOMBIA", "MINE")


@pytest.mark.parametrize(
    ("ticker", "rows", "banks"),
    [
        ("CONDOR", [("2020-01-01", "CONDOR", "demo01", 1)], ["demo01"]),
        ("BOGOTA", [("2020-01-01", "BOGOTA", "mine", 1)], ["mine"]),
        ("BOGOTA", [("2020-01-01", "CONDOR", "demo01", 1)], ["1001", "1007", "1039", "demo01"]),
    ],
)
def test_known_banks_do_not_join_a_project_of_other_banks(ticker, rows, banks):
    exchange = Exchange(price_rows(ticker, [1]), share_rows(*rows), MONTH, SETTINGS)
    assert exchange.banks() == banks


def test_lrmes_is_the_same_with_no_shares_and_names_the_prices_that_it_lacks():
    prices = market_prices().replace({"ticker": {"AAA": "BOGOTA"}})
    shares = share_rows(("2020-01-01", "BOGOTA", "1001", 1))
    given, known = (
        monthly_lrmes(prices, each, NO_ACTIONS, MONTH, SETTINGS, 1).lrmes
        for each in (shares, NO_SHARES)
    )
    assert known["lrmes"][0] == given["lrmes"][0] and len(given) == 1
    assert known["status"].tolist() == ["ok", "missing_input", "missing_input"]
    assert "--only prices" in known["note"][1]


@pytest.mark.parametrize(
    ("resumes", "fall", "actions"),
    [
        ("2022-03-30", 0.75, NO_ACTIONS),
        ("2022-04-05", 0.75, NO_ACTIONS),
        ("2022-03-30", 0.75, action_rows(("2022-03-30", "BOGOTA.CL", 0.75))),
        ("2022-03-30", 1.0, NO_ACTIONS),  # already adjusted
    ],
)
def test_bogotas_spin_off_moves_no_return_with_or_without_a_file(resumes, fall, actions):
    prices = quotes("2022-04", COLCAP=[100, 101] * 300, BOGOTA=[100, 101] * 300)
    own, days = prices["ticker"] == "BOGOTA", prices["date"]
    prices["close"] *= 1 - (1 - fall) * (own & (days >= resumes))
    prices = prices[~(own & (days > "2022-03-18") & (days < resumes))]
    exchange = Exchange(prices, NO_SHARES, pd.Timestamp("2022-04"), SETTINGS)
    actions = with_spin_offs(actions, None, exchange, SETTINGS)
    returns = paired_returns(exchange, "1001", actions, SETTINGS)
    assert returns.bank == pytest.approx(returns.market)


@pytest.mark.parametrize("repeats", [6, 15])
def test_a_frozen_close_gives_no_zero_return(repeats):
    closes = [100, 101] * 300
    closes[500 : 501 + repeats] = [102] * (repeats + 1)
    prices = quotes(COLCAP=range(100, 700), BOGOTA=closes)
    exchange = Exchange(prices, NO_SHARES, pd.Timestamp("2024-12"), SETTINGS)
    assert (paired_returns(exchange, "1001", NO_ACTIONS, SETTINGS).bank != 0).all()


def test_a_value_at_a_frozen_close_says_so():
    prices = quotes(COLCAP=range(100, 120), PFDAVVNDA=[99] + [100] * 7)
    row = srisk({"2024-12": 180 * AFTER}, prices=prices)
    assert row["note"] == "PFDAVVNDA is valued at its close of 2024-12-23."
