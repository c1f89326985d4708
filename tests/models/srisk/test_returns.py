from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.returns import paired_returns
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult
from tests.models.srisk.processes import MONTH, NO_ACTIONS, action_rows, price_rows, share_rows
from tests.sources.files import read

# The index gains 1% a day and the share 2%, in logs.
INDEX = price_rows("COLCAP", np.exp(0.01 * np.arange(150)))
SHARE = price_rows("AAA", np.exp(0.02 * np.arange(150)))
DAYS = SHARE["date"]
SHARES = share_rows(("2020-01-01", "AAA", "1", 10), ("2020-01-01", "PFAAA", "1", 10))


def returns_of(*prices, actions=NO_ACTIONS, **settings):
    settings = SriskSettings(min_returns=100, **settings)
    exchange = Exchange(pd.concat(prices), SHARES, MONTH, settings)
    return paired_returns(exchange, "1", actions, settings)


def scaled(prices, start, factor):
    return prices.assign(close=prices["close"] * np.where(prices.index >= start, factor, 1))


def test_both_returns_span_a_day_that_either_series_missed():
    returns = returns_of(INDEX.drop(10), SHARE.drop([20, 21]))
    assert returns.bank == pytest.approx(2 * returns.market)
    assert sorted(returns.market)[-3:] == pytest.approx([1, 2, 3])


def test_a_split_is_undone_even_on_a_day_without_trades():
    actions = action_rows((DAYS[140], "AAA", 0.1), ("2020-07-01", "AAA", 0.5))
    returns = returns_of(INDEX, scaled(SHARE, 140, 0.1).drop(140), actions=actions)
    assert returns.bank == pytest.approx(2 * returns.market)


def test_a_jump_after_a_suspension_is_noted_until_an_action_explains_it():
    share = scaled(SHARE, 50, 0.5).drop(range(50, 56))
    assert f"AAA moved -42% on {DAYS[56]:%Y-%m-%d}" in returns_of(INDEX, share).notes[0]
    returns = returns_of(INDEX, share, actions=action_rows((DAYS[56], "AAA", np.nan)))
    assert returns.notes == () and DAYS[56] not in returns.dates
    assert returns.bank == pytest.approx(2)


def test_splices_join_series_of_different_levels():
    returns = returns_of(
        scaled(INDEX, 0, 9)[:60].assign(ticker="IGBC"),
        INDEX[40:],
        SHARE[:100],
        scaled(SHARE, 0, 3)[100:].assign(ticker="NEW"),
        splices=[{"old": "IGBC", "new": "COLCAP"}, {"old": "AAA", "new": "NEW"}],
    )
    assert (returns.ticker, len(returns.dates)) == ("NEW", 147)
    assert returns.market == pytest.approx(1) and returns.bank == pytest.approx(2)


def test_the_longest_class_that_still_trades_gives_the_returns():
    preferred = SHARE[30:].assign(ticker="PFAAA")
    assert returns_of(INDEX, SHARE, preferred).ticker == "AAA"
    returns = returns_of(INDEX, SHARE[:130], preferred)
    assert returns.ticker == "PFAAA" and "AAA has no close after" in returns.notes[0]


def test_the_index_is_a_setting():
    assert returns_of(INDEX.assign(ticker="MSCI"), SHARE, market="MSCI").market == pytest.approx(1)


@pytest.mark.parametrize("pairs", [["AA"], ["AB", "BA"], ["AB", "AC"], ["AC", "BC"]])
def test_ambiguous_splices_are_refused(pairs):
    with pytest.raises(ValidationError):
        SriskSettings(splices=[{"old": old, "new": new} for old, new in pairs])


@pytest.mark.parametrize(
    ("index", "share", "factor", "words"),
    [
        (INDEX, scaled(SHARE, 50, 0.1), None, "AAA moved -90% .* no corporate action"),
        (INDEX, scaled(SHARE, 50, 10), None, r"AAA moved \+920%"),
        (scaled(scaled(INDEX, 50, 0.1), 51, 10), SHARE, None, "COLCAP moved -90%"),
        (INDEX, SHARE, 0.25, r"AAA moved \+308% .* once its corporate action is applied"),
    ],
    ids=["split", "reverse split", "wrong close", "split undone twice"],
)
def test_a_jump_that_no_market_makes_is_refused(index, share, factor, words):
    actions = action_rows((DAYS[50], "AAA", factor)) if factor else NO_ACTIONS
    with pytest.raises(NoResult, match=words):
        returns_of(index, share, actions=actions)


def test_a_halving_is_noted_and_a_factor_of_one_confirms_a_move():
    (note,) = returns_of(INDEX, scaled(SHARE, 50, 0.5)).notes
    assert note.startswith(f"AAA moved -49% on {DAYS[50]:%Y-%m-%d}")
    returns = returns_of(INDEX, scaled(SHARE, 50, 0.1), actions=action_rows((DAYS[50], "AAA", 1)))
    assert returns.notes == () and returns.bank.min() == pytest.approx(2 + 100 * np.log(0.1))


def test_a_return_across_a_hole_in_the_prices_is_left_out():
    returns = returns_of(INDEX.drop(range(40, 70)), SHARE)
    assert returns.market == pytest.approx(1) and returns.bank == pytest.approx(2)
    assert f"from {DAYS[39]:%Y-%m-%d} to {DAYS[70]:%Y-%m-%d}" in returns.notes[0]


def test_a_close_carried_through_a_suspension_gives_what_blank_days_give():
    case = Path(__file__).parents[2] / "cases" / "inputs" / "02_carried_closes"
    found, settings = [], SriskSettings()
    for name in ("inbox/cierres.csv", "control_blank_days.csv"):
        prices = read(case / name)["prices"].rows.to_pandas(date_as_object=False)
        shares = share_rows(("2020-01-01", "ROBLE", "1", 10))
        exchange = Exchange(prices, shares, pd.Timestamp("2024-06-01"), settings)
        found.append(paired_returns(exchange, "1", NO_ACTIONS, settings))
    carried, blank = found
    assert carried.notes == blank.notes
    assert carried.notes[0].startswith("ROBLE moved -17% on 2024-05-30, after a suspension")
    assert np.array_equal(carried.bank, blank.bank)


def flat(days):
    """The share at one price for that many more days, after which it gains 2% a day again."""
    steps = np.where((np.arange(150) > 50) & (np.arange(150) <= 50 + days), 0, 0.02)
    return SHARE.assign(close=np.exp(np.cumsum(steps)))


def test_a_thin_share_keeps_its_days_at_one_price():
    returns = returns_of(INDEX, flat(5))
    assert returns.notes == () and (returns.bank == 0).sum() == 5


def test_a_close_carried_for_weeks_is_a_hole_in_the_prices():
    returns = returns_of(INDEX, flat(30))
    assert returns.bank == pytest.approx(2) and "gaps" in returns.notes[0]


def test_a_frozen_index_gives_what_absent_days_give():
    case = Path(__file__).parents[2] / "cases" / "field" / "04_frozen_index"
    found, settings = [], SriskSettings()
    for name in ("inbox/index.csv", "control_index_days_absent.csv"):
        parts = (read(case / file)["prices"].rows for file in (name, "inbox/roble.csv"))
        prices = pd.concat(part.to_pandas(date_as_object=False) for part in parts)
        shares = share_rows(("2020-01-01", "ROBLE", "1", 10))
        exchange = Exchange(prices, shares, pd.Timestamp("2024-12-01"), settings)
        found.append(paired_returns(exchange, "1", NO_ACTIONS, settings))
    frozen, absent = found
    assert len(frozen.dates) == 895
    assert frozen.notes == absent.notes and "from 2024-07-17 to 2024-09-11" in frozen.notes[0]
    assert np.array_equal([frozen.market, frozen.bank], [absent.market, absent.bank])


def frozen_index(days):
    return INDEX.assign(close=INDEX["close"].mask(INDEX.index.isin(days)).ffill())


@pytest.mark.parametrize("days", [2, 9, 30])
@pytest.mark.parametrize("old", ["COLCAP", "IGBC"])
def test_a_freeze_of_any_length_leaves_both_returns_on_the_same_days(days, old):
    index = frozen_index(range(20, 20 + days))
    index.loc[:70, "ticker"] = old
    returns = returns_of(index, SHARE, splices=[{"old": "IGBC", "new": "COLCAP"}])
    assert returns.bank == pytest.approx(2 * returns.market)


def test_one_repeat_of_the_index_is_a_return_of_zero():
    assert (returns_of(frozen_index([20]), SHARE).market == 0).sum() == 1


def test_an_index_that_is_still_frozen_has_stopped():
    with pytest.raises(NoResult, match=f"COLCAP has not moved since {DAYS[134]:%Y-%m-%d}"):
        returns_of(frozen_index(range(135, 150)), SHARE)


def test_every_user_of_the_index_gets_it_without_the_freeze():
    exchange = Exchange(frozen_index(range(20, 30)), SHARES, MONTH, SriskSettings())
    assert np.array_equal(exchange.listing("COLCAP").closes, INDEX["close"].drop(range(20, 30)))


@pytest.mark.parametrize(("owned", "quoted"), [("AAA.CL", "AAA"), ("AAA", "AAA.CL")])
def test_shares_or_prices_may_keep_yahoos_suffix(owned, quoted):
    settings = SriskSettings(min_returns=100)
    shares = share_rows(("2020-01-01", owned, "1", 10))
    exchange = Exchange(pd.concat([INDEX, SHARE.assign(ticker=quoted)]), shares, MONTH, settings)
    assert paired_returns(exchange, "1", NO_ACTIONS, settings).bank == pytest.approx(2)


@pytest.mark.parametrize(("owned", "acted"), [("AAA", "AAA.CL"), ("AAA.CL", "AAA")])
def test_a_split_is_undone_with_or_without_yahoos_suffix(owned, acted):
    settings = SriskSettings(min_returns=100)
    prices = pd.concat([INDEX, scaled(SHARE, 50, 0.5)])
    exchange = Exchange(prices, share_rows(("2020-01-01", owned, "1", 10)), MONTH, settings)
    returns = paired_returns(exchange, "1", action_rows((DAYS[50], acted, 0.5)), settings)
    assert returns.bank == pytest.approx(2)
