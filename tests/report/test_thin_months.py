"""A month that lacks income and provisions, and the one month with which changes are measured."""

from dataclasses import replace

import pandas as pd
import pytest

from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.report.section import section_of
from solidez.report.sections import capital
from solidez.tables.capital import COUNTERCYCLICAL_BUFFER, SOLVENCY
from solidez.tables.soundness import ATTENTION, SOUNDNESS
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, PRICES
from tests.computed import text_of
from tests.report.fixtures import MONTH, report_data

MARCH, JUNE, SEPTEMBER, OCTOBER, NOVEMBER = (
    pd.Timestamp(2024, month, 1) for month in (3, 6, 9, 10, 11)
)
EN = Language("en")


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    monkeypatch.setattr("solidez.report.page.draw_svg", lambda *_, **__: None)


def sheets(month, banks, full=""):
    """Those of the banks that are in `full` give their income and provisions."""
    return [
        {"month": month, "bank": bank, "name": f"Bank-{bank}", "total_assets": 1e12}
        | ({"net_income": 1.0, "provisions": 1.0} if bank in full else {})
        for bank in banks
    ]


def row(month, bank, **figures):
    return {"month": month, "bank": bank} | figures


def alert(month, bank):
    return row(month, bank, flag="losses", level="alert", value=1.0, proxy=False, rank=1)


def words(rows, part, **fields):
    return text_of(render_page(report_data(rows, **fields), EN), part)


LOSING = {"roa": -0.05, "recent_income": -5e10, "recent_months": 12, "past_due_ratio": 0.08}
THIN = {
    BALANCE_SHEETS: sheets(JUNE, "abcde", "abcde")
    + sheets(SEPTEMBER, "abc")
    + sheets(MONTH, "abc"),
    SOUNDNESS: [
        *(row(JUNE, bank, equity=1e11, leverage=0.1, **LOSING) for bank in "abcde"),
        row(JUNE, "system", leverage=0.12, roa=0.01, past_due_ratio=0.05),
        row(SEPTEMBER, "a", equity=1.5e11, leverage=0.15),
        row(OCTOBER, "a", past_due_ratio=0.06),
        row(OCTOBER, "system", past_due_ratio=0.04),
        row(NOVEMBER, "system", past_due_ratio=0.03),
        *(row(MONTH, bank, equity=2e11, leverage=0.2) for bank in "abc"),
        row(MONTH, "system", leverage=0.09, entities=3),
    ],
    ATTENTION: [alert(JUNE, "a"), alert(JUNE, "e")],
}


@pytest.mark.parametrize(
    ("rows", "judged"),
    [
        (sheets(MONTH, "abc", "abc"), True),
        (sheets(MONTH, "ab", "ab"), False),
        (sheets(MONTH, ["a", "b", "system"], ["a", "b", "system"]), False),
        (sheets(MONTH, "abcdef", "abc"), True),
        (sheets(MONTH, "abcdefg", "abc"), False),
        (sheets(JUNE, "abcdefg") + sheets(MONTH, "abc", "abc"), False),
    ],
)
def test_a_month_is_judged_on_three_entities_and_half_of_those_known(rows, judged):
    assert report_data({BALANCE_SHEETS: rows}).accounts.can_be_judged(MONTH) is judged


def test_the_loan_book_may_give_the_provisions():
    rows = {BALANCE_SHEETS: [each | {"net_income": 1.0} for each in sheets(MONTH, "abc")]}
    assert not report_data(rows).accounts.can_be_judged(MONTH)
    rows[LOAN_BOOK] = [{"bank": bank, "provisions": 1.0} for bank in "abc"]
    assert report_data(rows).accounts.can_be_judged(MONTH)


def test_an_earlier_alert_comes_with_what_is_known_since():
    assert words(THIN, "attention").endswith(
        "Earlier alerts that this month cannot review Bank-a It was on alert in June 2024 "
        "(losses). Its equity went from COP 100 billion then to COP 200 billion in December 2024. "
        "Its past-due ratio went from 8.0% then to 6.0% in October 2024. Bank-e It was on alert in "
        "June 2024 (losses). It has dropped out of the balance sheets: its last is of June 2024."
    )


def test_equity_is_not_compared_across_a_reorganisation():
    merged = {"reorganised_in": NOVEMBER}
    rows = [r | merged if (r["month"], r["bank"]) == (MONTH, "a") else r for r in THIN[SOUNDNESS]]
    text = words(THIN | {SOUNDNESS: rows}, "attention")
    assert "After a reorganisation, its equity is COP 200 billion in December 2024." in text
    assert "COP 100" not in text
    assert "reorganised in November 2024" in words(THIN | {SOUNDNESS: rows}, "bank-1")


def test_a_doubtful_balance_sheet_is_not_quoted_and_lifts_no_alert():
    doubt = {"doubtful": True, "recent_income": 1e9, "recent_months": 12}
    rows = [r | doubt if (r["month"], r["bank"]) == (MONTH, "a") else r for r in THIN[SOUNDNESS]]
    assert "to COP 150 billion in September" in words(THIN | {SOUNDNESS: rows}, "attention")
    page = words(THIN | {SOUNDNESS: rows}, "bank-1")
    assert "December 2024 awaits confirmation" in page
    assert "COP 200" not in page


def test_one_entitys_full_accounts_do_not_end_the_alerts_of_the_others():
    rows = THIN | {SOUNDNESS: [*THIN[SOUNDNESS], row(MONTH, "d", leverage=0.1, **LOSING)]}
    assert "Bank-e It was on alert" in words(rows, "attention")


def test_a_banks_latest_figure_is_beside_the_systems_of_the_same_month():
    text = words(THIN, "bank-1").replace("\N{EN DASH}", "-").replace("\N{MINUS SIGN}", "-")
    assert "Indicator Jun 2024 Oct 2024 Dec 2024 System " in text
    assert "Equity / assets 10.0% - 20.0% 9.0% (Dec 2024, sum of 3 entities)" in text
    assert "Past due, without write-offs 8.0% 6.0% - 4.0% (Oct 2024)" in text
    assert "ROA -5.0% - - 1.0% (Jun 2024)" in text


def test_entities_that_dropped_out_before_the_previous_month_are_told_of():
    told = "2 of the 5 that had one in June 2024 have dropped out of the data: Bank-d and Bank-e."
    assert told in words(THIN, "completeness")
    assert "in June 2024, but not now: 1 or 2." in words(THIN, "completeness", anonymous=True)


@pytest.mark.parametrize("anonymous", [False, True])
def test_a_thin_month_names_the_month_to_read_and_links_only_when_it_can(anonymous):
    data = report_data(THIN, anonymous=anonymous)
    page = render_page(data, EN)
    assert "The latest month that can be judged is June 2024." in text_of(page, "summary")
    assert '.html"' not in page
    linked = render_page(replace(data, link=(JUNE, "other.html")), EN)
    assert '<a href="other.html">See the report for June 2024</a>' in linked


@pytest.mark.parametrize("anonymous", [False, True])
def test_every_change_has_the_previous_month_that_can_be_judged_as_its_base(anonymous):
    system = {
        SEPTEMBER: {"past_due_ratio": 0.04, "roe": 0.07},
        NOVEMBER: {"past_due_ratio": 0.05, "liquid_assets": 0.1},
        MONTH: {"past_due_ratio": 0.045, "roe": 0.06, "liquid_assets": 0.2},
    }
    rows = {
        BALANCE_SHEETS: [r for m in (SEPTEMBER, MONTH) for r in sheets(m, "abc", "abc")]
        + sheets(NOVEMBER, "abc", "a"),
        SOUNDNESS: [row(month, "system", **figures) for month, figures in system.items()],
        COUNTERCYCLICAL_BUFFER: [
            {"month": month, "buffer": buffer, "real_growth": 0.1, "mean": 0.05}
            for month, buffer in {SEPTEMBER: 0.01, NOVEMBER: 0.03, MONTH: 0.02}.items()
        ],
    }
    changes = words(rows, "changes", anonymous=anonymous)
    assert changes.startswith("What changed since September 2024")
    if not anonymous:
        assert (
            "equity fell from 7.0% to 6.0%. The past-due ratio rose from 4.0% to 4.5%." in changes
        )
        assert "Against September 2024: " in words(rows, "capital")
        assert "rose from 1.00% to 2.00%" in words(rows, "capital")


def test_a_thin_months_base_is_the_nearest_with_the_same_sources():
    assert report_data(THIN).base == SEPTEMBER
    prices = [{"month": month, "date": month} for month in (OCTOBER, NOVEMBER, MONTH)]
    data = report_data({SOUNDNESS: THIN[SOUNDNESS][:-4]})
    data = replace(data, stored={**data.stored, PRICES: [each["month"] for each in prices]})
    assert data.base == NOVEMBER
    assert text_of(render_page(replace(data, stored={SOUNDNESS: [NOVEMBER]}), EN), "changes") == (
        "What changed since November 2024 None of the boxes above has a value in both months."
    )


@pytest.mark.parametrize(
    ("entities", "said"), [(31, "fell from 12.0% to 9.0%"), (54, "not comp"), (None, "not comp")]
)
def test_sums_of_different_entities_neither_rise_nor_fall(entities, said):
    rows = [
        row(JUNE, "system", roe=0.12, entities=entities),
        row(MONTH, "system", roe=0.09, entities=30),
    ]
    data = report_data({SOUNDNESS: rows})
    history, key = data.history(SOUNDNESS), "soundness.indicator.roe"
    found = indicator(data, EN, key, history, "roe", write=EN.percent, basis=["entities"], whose="")
    assert said in found.change


def test_an_earlier_months_marks_are_not_shown_as_current():
    breach = row(JUNE, "a", flag="solvency_breach", level="alert", value=0.05, threshold=0.09)
    solvency = row(JUNE, "a", solvency=0.05, capital_source="reported", rwa_source="reported")
    data = report_data({SOLVENCY: [solvency], ATTENTION: [breach]})
    marked = [
        section_of(capital.ANALYSIS, seen, EN).content.columns[0].cells["a"].alert
        for seen in (data.as_of(JUNE), data)
    ]
    assert marked == [True, False]
