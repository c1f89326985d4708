"""SRISK as the page words it: its two parts, its lower bounds, and what it is compared with."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from solidez.report.alerts import lacking_figures
from solidez.report.language import Language
from solidez.report.sections.srisk import ANALYSIS
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.sources import BALANCE_SHEETS
from solidez.tables.srisk import SRISK
from tests.report.charts.test_catalog import line, panels
from tests.report.fixtures import MONTH, report_data

NOVEMBER = pd.Timestamp("2024-11-01")
SHEETS = [{"bank": "a", "name": "Alfa"}, {"bank": "b", "name": "Beta"}]


def row(bank, calm, paper, beta, **other):
    amounts = {"srisk_no_crisis": calm, "srisk": paper, "srisk_beta": beta}
    figures = {name: max(value, 0) * 1e12 for name, value in amounts.items()}
    figures |= {"shortfall": paper * 1e12, "shortfall_beta": beta * 1e12, "std_error": 1e10}
    position = {"k": 0.115, "market_cap": 1e13, "liabilities": 1e14, "liabilities_of": "bank"}
    return {"bank": bank} | position | figures | other


NOW = [row("a", -7, -1, 5), row("b", 11, 13, 16), row("system", 11, 13, 21)]
BEFORE = [row("a", -7, -1, 4), row("b", 10, 12, 15), row("system", 10, 12, 19)]
BEFORE = [each | {"month": NOVEMBER} for each in BEFORE]
HELD = [{"bank": bank, "k": 0.115, "status": "reorganised"} for bank in ("a", "system")]


def data(rows):
    return report_data({SRISK: rows, BALANCE_SHEETS: SHEETS})


def content(rows, code="en"):
    return ANALYSIS.write(data(rows), Language(code))


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{EN DASH}", "-")


def test_the_opening_and_the_tile_separate_the_crisis_from_the_rest():
    found = content(NOW)
    opening, tile = plain(found.sentences[0]), found.indicators[0]
    assert "2 listed banks is already at least COP 11.0 trillion" in opening
    assert "would add at least COP 2.0-10.0 trillion" in opening and "%" not in opening
    assert plain(tile.value) == "≥ COP 13.0-21.0 trillion"
    assert "With none it is already ≥ COP 11.0 trillion" in plain(tile.detail)
    assert "unweighted" in tile.detail


@pytest.mark.parametrize("rows", [NOW, HELD])
def test_a_bank_that_cannot_be_measured_gets_no_all_clear(rows):
    assert lacking_figures(data(rows)) == {"srisk": {"a"}}
    assert "Alfa" in content(NOW).sentences[0]
    assert lacking_figures(data([each | {"liabilities_of": "group"} for each in NOW])) == {}


def test_a_zero_on_the_banks_own_liabilities_is_no_figure():
    found = content(NOW)
    assert plain(found.columns[1].cells["a"].text) == "≥ 5.00 by one model"
    shown = [plain(cells[-1]) for cells in found.grids[0].rows if cells[0] == "Alfa"]
    assert shown == ["Undetermined", "Undetermined", "≥ 5.00"]
    found = content([row(bank, -3, -2, -1) for bank in ("a", "system")])
    assert "undetermined" in found.sentences[0]
    assert found.columns[1].cells["a"].text == found.indicators[0].value == "Undetermined"


def test_the_groups_liabilities_give_plain_figures():
    found = content([each | {"liabilities_of": "group"} for each in NOW])
    assert plain(found.columns[1].cells["a"].text) == "0.00-5.00"
    assert not any("at least" in each or "≥" in each for each in found.sentences)


@pytest.mark.parametrize(("code", "words"), [("en", "cannot be measured"), ("es", "no se puede")])
def test_the_remaining_bank_is_not_the_system(code, words):
    found = content([*BEFORE, *HELD, NOW[1]], code)
    assert words in found.sentences[0] and "Alfa" in found.sentences[0]
    assert found.indicators == [None]
    assert {cells[0] for cells in found.grids[0].rows} == {"Beta"}


@pytest.mark.parametrize(
    "change", [{"liabilities_of": "group"}, {"last_reorganisation": MONTH}, {"status": "explosive"}]
)
def test_months_that_measure_different_things_are_not_compared(change):
    assert "rose" in content([*BEFORE, *NOW]).indicators[0].change
    rows = [*BEFORE, NOW[0] | change, *NOW[1:]]
    assert content(rows).indicators[0].change == ""
    system = panels("srisk", data(rows))[0]
    assert all(np.isfinite(each.get_ydata()).sum() == 1 for each in system.lines)


def test_a_sum_of_some_banks_says_so():
    found = content([NOW[0] | {"status": "explosive"}, *NOW[1:]])
    assert "1 of the 2 listed banks" in found.sentences[0]


def test_the_chart_draws_no_surplus_on_own_liabilities_and_no_withheld_system():
    system, paper, beta = panels("srisk", data([*BEFORE, *HELD, NOW[1]]))
    assert_allclose(line(system, "calm").get_ydata(), [10, np.nan])
    assert np.isnan(line(paper, "a").get_ydata()).all()
    assert_allclose(line(beta, "a").get_ydata(), [4, np.nan])


def test_the_waterfall_totals_the_comparable_change_first():
    terms = {"equity": 5, "valuation": -2, "lrmes": 0, "liabilities": 0, "cross": 0, "coverage": -7}
    system = {f"{name}_effect": value * 1e12 for name, value in terms.items()}
    system |= {"bank": "system", "k": 0.115, "change": -4e12, "base_month": NOVEMBER}
    bars = panels("net_capital", report_data({NET_CAPITAL_DECOMPOSITION: [system]}))[0].patches
    assert_allclose([(b.get_x(), b.get_width()) for b in bars[-3:]], [(0, 3), (3, -7), (0, -4)])


def test_the_page_names_the_banks_whose_shares_were_counted_from_capital():
    rows = [NOW[0] | {"shares_from": "paid_in_capital"}, *NOW[1:]]
    (said,) = [each for each in content(rows).cautions if "par value" in each]
    assert "Alfa" in said and "Beta" not in said
