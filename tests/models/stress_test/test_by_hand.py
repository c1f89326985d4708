"""Amounts are in millions of pesos, and are compared to the peso."""

from dataclasses import replace

import numpy as np
from pytest import approx
from scipy.special import logit

from solidez.models.stress_test.reverse import breaking_multiples
from solidez.tables.stress_test import PARTS
from tests.models.stress_test.banks import MILLION, run_reverse, run_test, shock, sources

TO_TEN_PERCENT = logit(0.10) - logit(0.05)
QUIET = {"past_due": 0, "own_charge": 0, "income": 0}


def pesos(*millions):
    return approx([MILLION * amount for amount in millions], abs=0.5, rel=0)


def parts(row):
    return (row[list(PARTS)] * row["rwa"]).tolist()


def test_a_small_bank():
    # Past-due loans go from 40 to 80 in the second quarter, and yields rise a point in the third.
    # Income is 80 x 0.75 / 4 = 15 a quarter. The buffers ask for 105.
    #
    #   quarter   charge                               securities   result   tax    dividend
    #   1         (-8 + 40) / 4 = 8                                 7        1.75   2.625
    #   2         (-8 + 60) / 4 + 0.3 x 40 = 25                     -10
    #   3         (-8 + 80) / 4 = 18                   3% of 200    -9
    #   4 to 8    18                                                -3
    given = shock([0] + [TO_TEN_PERCENT] * 7, [0, 0] + [0.01] * 6, 0.25)
    summary, paths = run_test(sources({"a": {}}), given)
    capital = 130, 132.625, 122.625, 113.625, 110.625, 107.625, 104.625, 101.625, 98.625
    assert paths.loc["a", "capital"].tolist() == pesos(*capital)
    row = summary.loc["a"]
    assert parts(row) == pesos(-120, 8 + 25 + 6 * 18, 6, 4.375, 0, 0)
    assert row[["solvency_before", "lowest_solvency", "depletion", "lowest_quarter"]].tolist() == (
        approx([0.13, 0.098625, 0.031375, 8])
    )
    assert not row["under_minimum"]


def test_no_dividend_takes_a_bank_under_its_buffers():
    # It earns 12 a quarter, and keeps 9 after tax: all of it up to 105, and then half.
    summary, paths = run_test(sources({"a": {"capital": 94}}), shock())
    assert paths.loc["a", "capital"].tolist()[:4] == pesos(94, 103, 107.5, 112)
    paths = run_test(sources({"a": {"capital": 98}}), shock())[1]
    assert paths.loc["a", "capital"].tolist()[:3] == pesos(98, 105, 109.5)
    assert summary.loc["a", ["depletion", "lowest_quarter"]].tolist() == [0, 0]


def test_arrears_that_fall_and_rise_again_are_provisioned_once():
    # With an own charge that cancels the 0.2 on mean arrears of 60, only the rise of 40 is left.
    bank = sources({"a": {"own_charge": -12}}, modality="commercial")
    paths = run_test(bank, shock([TO_TEN_PERCENT, 0] * 4))[1]
    assert [paths.loc[("a", 8), "provisions"] * 1000 * MILLION] == pesos(0.3 * 40)


def test_a_cut_deepens_a_loss_and_no_charge_is_negative():
    bank = sources({"a": {"income": -8, "own_charge": -100}})
    assert parts(run_test(bank, shock(income_cut=0.5))[0].loc["a"]) == pesos(24, 0, 0, 0, 0, 0)


def test_yields_cost_nothing_on_shares_or_on_what_is_sold_short():
    banks = sources({"a": QUIET})
    held = banks.balance_sheets.assign(equity_securities=50 * MILLION, short_positions=30 * MILLION)
    summary = run_test(replace(banks, balance_sheets=held), shock(yield_rise=0.01))[0]
    assert parts(summary.loc["a"]) == pesos(0, 0, 0.03 * (200 - 50 - 30), 0, 0, 0)


def test_a_fire_sale_adds_to_the_loss_from_yields():
    # Yields take 6%. Bank a sells all it has, half of the market, which takes 1 - 0.81^0.5.
    banks = sources({"a": QUIET | {"capital": 90.5, "income": -40}, "b": QUIET | {"capital": 300}})
    summary = run_test(banks, shock(yield_rise=0.02), min_price=0.81)[0]
    assert parts(summary.loc["b"]) == pesos(0, 0, 12, 0, 20, 0)
    assert [summary.loc["b", "lowest_capital"]] == pesos(300 - 200 * 0.16)


def test_a_bank_that_starts_under_the_minimum_costs_the_others_nothing_with_no_shock():
    summary = run_test(sources({"a": QUIET | {"capital": 50}, "b": QUIET}), shock())[0]
    assert summary["depletion"].tolist() == [0, 0, 0]


def test_a_default_costs_its_lender_and_counts_once_in_the_system():
    # Bank a loses 160 of its 130, and so leaves 30 of its debt unpaid.
    banks = sources({"a": QUIET | {"income": -80}, "b": QUIET}, [("a", "b", 50)])
    summary = run_test(banks, shock(), min_price=1)[0]
    assert summary["lowest_capital"].tolist() == pesos(-30, 100, 260 - 160)
    assert parts(summary.loc["b"]) == pesos(0, 0, 0, 0, 0, 30)
    assert parts(summary.loc["system"]) == pesos(160, 0, 0, 0, 0, 0)


def test_the_reverse_test():
    # A point of yields costs 6. Over the minimum, a has 40, b 400 and c nothing.
    capitals = {"a": 130, "b": 490, "c": 80}
    banks = sources({name: QUIET | {"capital": amount} for name, amount in capitals.items()})
    rows = run_reverse(banks, shock(yield_rise=0.05), min_price=1)
    assert rows.loc[["a", "c", "system"], "multiple"].tolist() == [1.34, 0, 4.78]
    assert rows.loc["b", "status"] == "not_reached"


def test_the_reverse_test_takes_the_first_breach_and_not_any():
    found = breaking_multiples(lambda m: np.array([0.57 <= m <= 0.75 or m >= 4, m >= 5]), 5)
    assert found.tolist() == [0.57, 5]


def test_a_bank_without_income_gets_a_status_and_the_system_needs_most_banks():
    for size, status in {100: "ok", 1000: "incomplete"}.items():
        banks = sources({"a": {}, "b": {"income": np.nan, "rwa": size}})
        summary = run_test(banks, shock())[0]
        assert summary["status"].tolist() == ["ok", "missing_input", status]


def test_an_estimated_ratio_is_labelled_and_one_too_high_is_not_comparable():
    banks = sources({"a": {}, "b": {"capital": 600}})
    estimated = replace(banks, solvency=banks.solvency.assign(rwa_source="proxy"))
    summary = run_test(estimated, shock())[0]
    assert summary["proxy"].all()
    assert summary["comparable"].tolist() == [True, False, True]
    assert not run_test(banks, shock())[0]["proxy"].any()
