import pandas as pd
import pytest
from pytest import approx

from solidez.models.capital.countercyclical import (
    buffer_path,
    monthly_buffer,
    monthly_requirement,
    replay,
)
from solidez.models.capital.lending import loan_growth, loan_totals
from solidez.models.capital.settings import BufferSettings, GrowthSettings
from solidez.tables.capital import COUNTERCYCLICAL_BUFFER, GROWTH_REQUIREMENT
from solidez.tables.sources import MACRO
from tests.models.capital.frames import MONTH, book, sheets, stored, typed

DEFAULT = BufferSettings()
BEFORE = pd.Timestamp("2023-12-01")


def test_the_buffer_ratchets_up_and_releases_from_its_peak():
    bands = [-1, 2, 0.5, -0.5, -0.5, -1, -0.25, 0, 0.5, -0.25, -2.5, 0.5]
    assert replay(bands) == [0, 2, 2, 1.5, 1.5, 1, 1, 1, 1, 1, 0, 0.5]


def test_expanding_estimates_use_no_later_month():
    growth = pd.Series([0.0, 0.1, 0.2, 0.9], pd.date_range("2020", periods=4, freq="MS"))
    path = buffer_path(growth, BufferSettings(expanding=True, min_months=3))
    assert path["z_score"].iloc[0] == approx(1)


@pytest.mark.parametrize(
    ("series", "settings", "status"),
    [
        ("cpi", DEFAULT, "ok"),
        ("ppi", DEFAULT, "missing_input"),
        ("cpi", BufferSettings(expanding=True), "too_little_history"),
    ],
)
def test_a_months_buffer(series, settings, status):
    totals = loan_totals(book({"month": BEFORE}, {"gross": 1430}), sheets())
    macro = typed(MACRO, {"month": [BEFORE, MONTH], "series": series, "value": [100, 110]})
    row = stored(COUNTERCYCLICAL_BUFFER, monthly_buffer(totals, macro, MONTH, settings)).iloc[0]
    assert row["status"] == status
    if status == "ok":
        assert row[["real_growth", "buffer"]].tolist() == approx([0.3, 0.025])


@pytest.mark.parametrize(("gross", "buffer"), [(800, 0), (970, None)])
def test_a_buffer_that_depends_on_growth_before_the_data_is_withheld(gross, buffer):
    """A fall of 20% releases any buffer. One of 3% releases a point of what may have been 2.5."""
    totals = loan_totals(book({"month": BEFORE}, {"gross": gross}), sheets())
    macro = typed(MACRO, {"month": [BEFORE, MONTH], "series": "cpi", "value": 100})
    row = stored(COUNTERCYCLICAL_BUFFER, monthly_buffer(totals, macro, MONTH, DEFAULT)).iloc[0]
    assert row["real_growth"] == approx(gross / 1000 - 1)
    if buffer is None:
        assert row["status"] == "too_little_history" and pd.isna(row["buffer"])
        assert "between 0.00% and 1.50%" in row["note"]
    else:
        assert row[["status", "buffer"]].tolist() == ["ok", buffer]


def test_a_change_in_who_reports_is_not_growth():
    totals = loan_totals(book({"month": BEFORE}, {}, {"bank": "b"}), sheets())
    assert pd.isna(loan_growth(totals).loc[MONTH, "system"])


MONTHS = pd.date_range(end=MONTH, periods=40, freq="MS")


def growing(shares):
    """The totals of a system that grows 7% a year, with each month's shares by lender."""
    rows = (
        {"month": month, "bank": bank, "gross": 1000 * share * 1.07 ** (i / 12), "past_due": 0}
        for i, month in enumerate(MONTHS)
        for bank, share in shares(i).items()
    )
    return loan_totals(book(*rows), sheets())


@pytest.mark.parametrize(
    ("shares", "unknown"),
    [
        pytest.param(lambda i: {"a": 85} | ({} if i == 20 else {"b": 15}), [20, 32], id="gap"),
        pytest.param(lambda i: {"a": 95} | ({"b": 5} if i < 20 else {}), range(20, 32), id="exit"),
        pytest.param(lambda i: {"a": 95} | ({} if i < 20 else {"b": 5}), range(20, 32), id="entry"),
        pytest.param(lambda i: {"a": 85, "b": 15} if i < 20 else {"a": 100}, [], id="merger"),
    ],
)
def test_the_sum_has_no_growth_across_a_lender_that_is_missing(shares, unknown):
    growth = loan_growth(growing(shares))["system"].tolist()
    expected = [float("nan") if i < 12 or i in unknown else 0.07 for i in range(len(MONTHS))]
    assert growth == approx(expected, nan_ok=True)


def test_one_missing_return_does_not_ratchet_the_buffer():
    totals = growing(lambda i: {"a": 85} | ({} if i == 20 else {"b": 15}))
    macro = typed(MACRO, {"month": MONTHS, "series": "cpi", "value": 100})
    row = monthly_buffer(totals, macro, MONTH, DEFAULT).iloc[0]
    assert "between 0.50% and" in row["note"]
    assert "without 2 months" in row["note"]


def test_equation_13_is_never_below_the_minimum():
    loans = book({"month": BEFORE}, {"month": BEFORE, "bank": "b"}, {"gross": 1200}, {"bank": "b"})
    funding = {"deposits": 1000, "demand_deposits": 266}
    accounts = sheets(*(funding | {"bank": bank} for bank in "abc"))
    rows = monthly_requirement(loans, accounts, MONTH, GrowthSettings(), 0.09)
    rows = stored(GROWTH_REQUIREMENT, rows)
    assert rows.loc[["a", "b"], "requirement"].tolist() == approx([0.134 + 1.5 * 0.066, 0.09])
    assert rows.loc["c", "status"] == "missing_input"


def test_loans_that_come_with_a_merger_are_not_growth():
    loans = book(*({"bank": b, "month": m} for b in "abc" for m in (BEFORE, MONTH)))
    accounts = sheets(*({"bank": b, "deposits": 1000, "demand_deposits": 266} for b in "abc"))
    events = pd.DataFrame(
        [(MONTH, "a", "merger"), (BEFORE, "b", "merger"), (MONTH, "c", "holding_company")],
        columns=["month", "bank", "reorganisation"],
    )
    rows = monthly_requirement(loans, accounts, MONTH, GrowthSettings(), 0.09, events)
    assert stored(GROWTH_REQUIREMENT, rows)["status"].tolist() == ["reorganised", "ok", "ok", "ok"]


def test_balance_sheets_without_loans_give_statuses():
    rows = monthly_requirement(book(), sheets({}), MONTH, GrowthSettings(), 0.09)
    assert set(stored(GROWTH_REQUIREMENT, rows)["status"]) == {"missing_input"}
    row = monthly_buffer(loan_totals(book(), sheets({})), typed(MACRO, []), MONTH, DEFAULT)
    assert row["status"].item() == "missing_input"
