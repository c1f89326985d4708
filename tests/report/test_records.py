"""SRISK as a range, the outlook, and each model's record, as the page words them."""

import pandas as pd
import pytest

from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.report.track_record import record_sentence
from solidez.tables.outlook import (
    RISK_OUTLOOK,
    RISK_OUTLOOK_BACKTEST,
    RISK_OUTLOOK_LENDERS,
    RISK_OUTLOOK_PREDICTORS,
    RISK_SENSITIVITY,
)
from solidez.tables.riskmap import RISK_MAP
from solidez.tables.sources import BALANCE_SHEETS
from solidez.tables.srisk import LRMES, LRMES_BACKTEST, LRMES_BACKTEST_CASES, SRISK
from tests.computed import text_of
from tests.report.fixtures import MONTH, report_data

SHEETS = [{"bank": "a", "name": "Alfa", "total_assets": 9e12}, {"bank": "b", "name": "Beta"}]
RECORD = {
    "cases": 78,
    "periods": 12,
    "coverage": 0.8,
    "bias": -0.07,
    "lost_years": "2015, 2018, 2019, 2020",
}
POSITION = {"k": 0.115, "market_cap": 1e13, "liabilities": 1e14, "lrmes": 0.1, "lrmes_beta": 0.3}
MARKET = {
    LRMES: [
        {"bank": "a", "lrmes": 0.2, "lrmes_beta": 0.3, "implied_beta": 0.6, "beta": 1.0},
        {"bank": "b", "lrmes": 0.1, "lrmes_beta": 0.4, "implied_beta": 0.2, "beta": 1.4},
    ],
    SRISK: [
        POSITION | {"bank": "a", "srisk": 0, "srisk_beta": 5e12, "market_cap": 3e13},
        POSITION | {"bank": "b", "srisk": 13e12, "srisk_beta": 15.9e12},
        POSITION | {"bank": "system", "srisk": 13e12, "srisk_beta": 20.9e12},
    ],
    LRMES_BACKTEST: [
        RECORD | {"bank": "system", "model": model, "rmse": rmse, "naive_rmse": 0.084}
        for model, rmse in (("paper", 0.121), ("beta", 0.086))
    ],
}
FIRMS = {"sector": "firms", "ratio": 0.036, "forecast": 0.041, "q05": 0.024, "q95": 0.055}
SHOCK = {"sector": "firms", "shock_size": -10.0, "in_logs": True, "stand_in": False}
ARREARS = {
    RISK_OUTLOOK: [FIRMS, {"sector": "households", "status": "too_little_history"}],
    RISK_OUTLOOK_PREDICTORS: [
        {"sector": "firms", "predictor": name, "contribution": part}
        for name, part in (("inflation", 0.3), ("confidence", -0.4))
    ],
    RISK_OUTLOOK_LENDERS: [
        FIRMS | {"bank": "a", "gross": 2e12},
        {"sector": "firms", "bank": "b", "status": "erratic", "gross": 9e12, "ratio": 0.04},
    ],
    RISK_SENSITIVITY: [
        {"sector": "firms", "shock": "credit", "status": "wrong_sign"},
        SHOCK | {"shock": "sales", "adverse": True, "clear": True, "damage": 0.002},
        SHOCK | {"shock": "unemployment", "adverse": True, "clear": False, "damage": 0.009},
    ],
    RISK_OUTLOOK_BACKTEST: [
        RECORD | {"sector": "firms", "model": "outlook", "mae": 0.004, "naive_mae": 0.005},
        {"sector": "firms", "model": "map_held", "status": "too_little_history"},
    ],
    RISK_MAP: [{"sector": "firms", "shock": "sales", "damage_mean": 0.01, "probability": 0.0}],
}


@pytest.fixture
def words(monkeypatch):
    monkeypatch.setattr("solidez.report.page.draw_svg", lambda *_, **__: None)

    def text(rows, part, code="en"):
        page = render_page(report_data({BALANCE_SHEETS: SHEETS} | rows), Language(code))
        return text_of(page, part).replace("\N{EN DASH}", "-").replace("\N{MINUS SIGN}", "-")

    return text


def test_srisk_is_a_range_with_its_reason(words):
    assert "the SRISK of 2 listed banks to COP 13.0-20.9 trillion" in words(MARKET, "state")
    assert "$13,0-20,9 billones" in words(MARKET, "summary", "es")
    text = words(MARKET, "srisk")
    assert "imply a beta of 0.50, under the 1.10" in text
    assert "most exposed" not in text
    assert "20-30 0.00-5.00" in words(MARKET, "banks")


def test_a_range_whose_ends_part_ways_neither_rose_nor_fell(words):
    before = MARKET[SRISK][-1] | {"month": pd.Timestamp("2024-09"), "srisk": 14e12}
    rows = MARKET | {SRISK: [*MARKET[SRISK], before | {"srisk_beta": 19e12}]}
    assert "2 listed banks, SRISK went from COP 14.0-19.0 trillion to" in words(rows, "changes")


def test_a_record_says_when_the_naive_rival_did_as_well_or_better(words):
    text = words(MARKET, "srisk")
    assert "Paper's model: on the record it does worse than assuming that the share" in text
    assert "Beta model: on the record it does about as well as" in text
    assert "Paper's model 12.1 pp 8.4 pp 1.44 -7.0 pp 80% 78 (12) 2015, 2018-2020" in text
    brief = [row | {"periods": 2} for row in MARKET[LRMES_BACKTEST]]
    assert "Paper's model: the record is still too short" in words(
        MARKET | {LRMES_BACKTEST: brief}, "srisk"
    )


def test_the_true_crises_on_record_are_set_beside_lrmes_itself(words):
    case = {"origin": pd.Timestamp("2020-01"), "model": "beta", "market_return": -0.3}
    cases = [
        case | {"bank": "a", "outcome": -0.45},
        case | {"bank": "b", "outcome": -0.35},
        case | {"bank": "b", "outcome": -0.9, "market_return": -0.1, "origin": MONTH},
    ]
    earlier = [row | {"month": case["origin"]} for row in MARKET[LRMES]]
    text = words(MARKET | {LRMES: [*earlier, *MARKET[LRMES]], LRMES_BACKTEST_CASES: cases}, "srisk")
    assert (
        "22.5%: 2. The shares fell 40% on average, when their LRMES had been 15-35%; in 1" in text
    )


def test_the_outlook_leads_and_the_papers_map_is_below_it(words):
    text = words(ARREARS, "riskmap")
    outlook, below = text.split("The paper's risk map")
    assert (
        "is 3.6%, and is expected at 4.1% in December 2025, with a 90% band of 2.4-5.5%. "
        "Pushing it up: the change in inflation. Pushing it down: the change in confidence."
    ) in outlook
    assert "no figure for Households, because the history is too short" in outlook
    assert "does better than assuming no change, with an error of 0.40 pp against 0.50" in outlook
    assert "that to sales does most damage" in below
    assert "Map for firms: there is no record yet" in below


def test_a_wrong_sign_and_an_unclear_effect_are_said_so_and_do_not_lead(words):
    text = words(ARREARS, "riskmap")
    assert "no figure for Firms (credit), because the model responds with the wrong sign" in text
    assert "Firms Unemployment too little evidence -10% of its level" in text
    assert "a ratio 0.20 pp higher after a bad year of this variable: sales" in text


def test_a_lenders_outlook_is_on_its_own_page(words):
    assert "December 2025 4.1% (3.6% in Dec 2024; 90% band: 2.4-5.5%)" in words(ARREARS, "bank-1")
    assert "the band would be too wide" in words(ARREARS, "bank-2")
    assert "Beta COP 9.00 trillion 4.0% - the band would be too wide" in words(ARREARS, "riskmap")
    assert "90% band" not in words(ARREARS, "banks").split("Alfa")[0]


def test_a_better_model_does_not_show_the_same_error_as_its_rival():
    record = RECORD | {"status": "ok", "rmse": 0.0046, "naive_rmse": 0.0054}
    said = record_sentence(Language("en"), "Model", record, "rmse", rival="no_change")
    assert "an error of 0.46 pp against 0.54 pp" in said.replace("\N{NO-BREAK SPACE}", " ")
