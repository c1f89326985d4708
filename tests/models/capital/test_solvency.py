import pandas as pd
import pytest
from pytest import approx

from assets import capital as steps
from solidez.demo.accounts import balance_sheets
from solidez.models.capital.irb import monthly_irb
from solidez.models.capital.settings import IrbSettings, SolvencySettings
from solidez.models.capital.solvency import monthly_solvency
from solidez.models.capital.tiers import tier1_from_components, tier2_from_components
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.capital import CAPITAL_COVERAGE, IRB_CAPITAL, SOLVENCY
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, REORGANISATIONS
from tests.models.capital.frames import MONTH, NO_LGD, book, sheets, stored, typed

PARTS = {"paid_in_capital": 50, "reserves": 60, "retained_earnings": 0, "tier1_deductions": 10}
PAPER = pd.Timestamp("2020-12-01")
# With the market risk, 1000 of risk-weighted assets.
RISKS = {"rwa_credit": 800, "market_var": 18}


def solvency(*rows):
    return stored(SOLVENCY, monthly_solvency(sheets(*rows), SolvencySettings()))


def coverage(loans, accounts):
    irb = typed(IRB_CAPITAL, monthly_irb(loans, accounts, NO_LGD, IrbSettings()))
    frames = {LOAN_BOOK: loans, BALANCE_SHEETS: accounts, IRB_CAPITAL: irb}
    frames[REORGANISATIONS] = typed(REORGANISATIONS, [])
    results = steps.solvency.compute(MonthData(MONTH, Settings(), frames))
    return stored(CAPITAL_COVERAGE, results[CAPITAL_COVERAGE])


def test_ratios_and_excesses():
    held = {"tier1": 100, "tier2": 30, "rwa_credit": 800, "market_var": 18}
    rows = solvency(held | {"bank": "1007"}, held | {"bank": "1002"})
    assert rows.loc["1007", ["solvency", "economic_capital"]].tolist() == approx([0.13, 0.1625])
    excess = rows.filter(like="excess").to_numpy().ravel()
    assert excess == approx([40, 25, 25, 40, 25, 15, 80, 50, 40])


@pytest.mark.parametrize(
    ("given", "capital", "source"),
    [
        ({"tier1": 40, "tier2": 70}, 80, "reported"),
        ({"tier1": -10, "tier2": 70}, -10, "reported"),
        ({"tier1": 40, "tier2": 20, "technical_capital": 55}, 55, "reported"),
        (PARTS | {"subordinated_debt": 20, "general_provisions": 5}, 125, "components"),
        ({"paid_in_capital": 50, "reserves": 60, "retained_earnings": 0}, 120, "proxy"),
    ],
)
def test_capital_comes_from_the_best_source(given, capital, source):
    assert solvency(given).loc["a", ["capital", "capital_source"]].tolist() == [capital, source]


@pytest.mark.parametrize(
    ("given", "tier1"),
    [
        ({"net_income": 20}, 100),
        ({"net_income": 20, "committed_profit": 8}, 108),
        ({"net_income": -20}, 80),
        ({"net_income": 20, "retained_earnings": -30}, 90),
        ({"net_income": 40, "retained_earnings": -30}, 100),
        ({"asset_inflation_adjustment": 3, "equity_inflation_adjustment": 7}, 97),
        ({"asset_inflation_adjustment": 9, "equity_inflation_adjustment": 7}, 93),
    ],
)
def test_the_notes_of_table_1(given, tier1):
    assert tier1_from_components(sheets(PARTS | given | {"month": PAPER})).item() == tier1


@pytest.mark.parametrize(
    ("month", "tier1", "tier2", "cet1"),
    [("2020-12", 100 + 8, 20 + 7 + 15, None), ("2021-01", 100 + 20 + 7, 20 + 0.0125 * 800, 0.127)],
)
def test_the_tiers_follow_the_decree_from_2021(month, tier1, tier2, cet1):
    income = {"net_income": 20, "committed_profit": 8, "valuation_gains": 7}
    given = PARTS | RISKS | income | {"subordinated_debt": 20, "general_provisions": 15}
    rows = monthly_solvency(sheets(given | {"month": pd.Timestamp(month)}), SolvencySettings())
    found = rows.loc[0, ["tier1", "tier2", "cet1_solvency"]].tolist()
    assert found == approx([tier1, tier2, cet1 or float("nan")], nan_ok=True)


@pytest.mark.parametrize(
    ("given", "cet1"),
    [({"cet1": 90}, 0.09), ({"tier1": 110}, 0.1), ({"tier1": 95}, float("nan"))],
)
def test_cet1_is_stated_or_built_from_components_that_fit_tier1(given, cet1):
    assert solvency(PARTS | RISKS | given).loc["a", "cet1_solvency"] == approx(cet1, nan_ok=True)


@pytest.mark.parametrize(
    ("given", "shortfall"),
    [
        # The minimums take 45, 60 and 90, and the buffer is 15.
        ({"cet1": 105, "tier1": 105, "tier2": 0}, 0),
        ({"cet1": 60, "tier1": 75, "tier2": 30}, 0),
        ({"cet1": 55, "tier1": 80, "tier2": 50}, 0.005),
        ({"cet1": 65, "tier1": 65, "tier2": 60}, 0.01),
        ({"cet1": 98, "tier1": 98, "tier2": 0}, 0.007),
        ({"cet1": 40, "tier1": 80, "tier2": 50}, 0.02),
        ({"cet1": 75, "technical_capital": 130}, 0),
        ({"cet1": 70, "technical_capital": 130}, None),
        ({"cet1": 105}, 0),
        ({"cet1": 80}, None),
        ({"cet1": 50}, 0.01),
        ({"technical_capital": 300}, None),
        ({"technical_capital": 100}, 0.005),
        ({"tier1": 150, "tier2": 50}, None),
        ({"tier1": 70, "tier2": 60}, 0.005),
        ({"tier1": 80}, None),
        ({"equity": 50, "liabilities": 950}, None),
        (PARTS | {"subordinated_debt": 2}, 0.003),
        (PARTS | {"subordinated_debt": 5}, 0),
        ({"cet1": 200, "tier1": 200, "tier2": 0, "market_var": None}, None),
        ({"cet1": 80, "tier1": 80, "tier2": 0, "market_var": None}, 0.005),
        ({"cet1": 50, "tier1": 50, "tier2": 0, "rwa_credit": None, "cash": 0}, None),
    ],
)
def test_only_spare_cet1_meets_the_buffers(given, shortfall):
    rows = solvency(RISKS | given)
    expected = float("nan") if shortfall is None else shortfall
    assert rows["buffer_shortfall"].tolist() == approx([expected] * 2, nan_ok=True)
    assert rows["cet1_minimum"].tolist() == [0.045] * 2
    if shortfall:
        assert rows["excess_over_buffers"].tolist() == approx(-shortfall * rows["rwa"].to_numpy())


def test_there_is_no_buffer_to_meet_before_2021():
    given = RISKS | {"month": PAPER, "cet1": 30, "tier1": 30, "tier2": 30}
    rows = monthly_solvency(sheets(given), SolvencySettings())
    assert rows[["cet1_minimum", "buffer_shortfall"]].isna().all(axis=None)


def test_the_estimate_stands_beside_reported_solvency_where_the_accounts_give_one():
    reported = RISKS | {"technical_capital": 130}
    rows = solvency(reported | {"cash": 200}, reported | {"bank": "b"})
    assert rows["solvency"].tolist() == approx([0.13] * 3)
    assert rows["estimated_solvency"].dropna().to_dict() == approx({"a": 120 / 800})


def test_the_demos_components_add_up_to_its_tiers_by_the_paper():
    rows = balance_sheets().loc[lambda rows: rows["month"] <= PAPER]
    assert (tier1_from_components(rows) == rows["tier1"]).all()
    assert (tier2_from_components(rows) == rows["tier2"]).all()


def test_the_proxy_is_labelled_and_a_dormant_entity_has_a_status():
    assets = {"cash": 50, "market_securities": 100, "housing_loans": 200}
    rows = solvency(assets, {"bank": "b", "total_assets": 0, "liabilities": 0, "equity": 0})
    assert rows.loc["a", ["rwa", "rwa_source"]].tolist() == [720, "proxy"]
    assert "Proxy" in rows.loc["system", "note"]
    assert rows["status"].tolist() == ["ok", "incomplete", "ok"]


def test_coverage_by_ratio_and_in_pesos():
    tiers = {"a": (130, 0), "b": (100, 60), "c": (80, 20)}
    accounts = sheets(
        *({"bank": b, "tier1": t1, "tier2": t2, "rwa_credit": 800} for b, (t1, t2) in tiers.items())
    )
    rows = coverage(book(*({"bank": b} for b in "abcd")), accounts)
    assert rows["coverage"].tolist()[:3] == ["tier1", "total_capital", "not_covered"]
    assert rows["coverage_in_pesos"].tolist()[:3] == ["not_covered", "total_capital", "not_covered"]
    assert rows.loc["d", "status"] == "no_balance_sheet"
    assert rows.loc["system", "status"] == "incomplete"


@pytest.mark.parametrize(
    ("loans", "accounts", "surplus"),
    [
        ([{}, {"bank": "system", "gross": 5000}], [{}], None),
        ([{}], [{}, {"bank": "b"}], None),
        ([{}], [{}, {"bank": "b"}, {"bank": "system", "total_assets": 2000}], None),
        ([{}], [{}, {"bank": "b", "gross_loans": 0}], 240 - 155),
        ([{}, {"bank": "system"}], [{}, {"bank": "b"}], 240 - 155),
        ([{}], [{}, {"bank": "22001"}], 120 - 155),
        ([{"bank": "system"}], [{"bank": "system"}], 120 - 155),
    ],
)
def test_the_systems_capital_and_loans_must_be_of_the_same_entities(loans, accounts, surplus):
    row = coverage(book(*loans), sheets(*({"market_securities": 0} | a for a in accounts))).loc[
        "system"
    ]
    assert row["status"] == ("ok" if surplus else "incomplete")
    if surplus:
        assert row["surplus"] == approx(surplus, abs=0.05)


def test_without_loans_there_is_no_coverage():
    assert coverage(book(), sheets({})).empty


def test_each_kind_of_asset_has_its_weight():
    assets = {
        "cash": 50, "market_securities": 60, "amortised_securities": 40,
        "secured_interbank_assets": 30, "interbank_assets": 20, "derivative_assets": 50,
        "consumer_loans": 160, "micro_loans": 40, "housing_loans": 100,
    }  # fmt: skip
    # The other 450 weigh 100%.
    assert solvency(assets).loc["a", "rwa"] == approx(450 + 0.2 * 70 + 0.75 * 200 + 0.35 * 100)


def test_frames_with_only_the_first_releases_columns_still_work():
    old = sheets({"cash": 100, "housing_loans": 200}).loc[:, :"other_tier2"]
    assert monthly_solvency(old, SolvencySettings())["rwa"].tolist() == [770, 770]


@pytest.mark.parametrize("given", [{}, {"gross_loans": 700, "net_income": 5}])
def test_totals_give_leverage_and_no_solvency(given):
    rows = solvency(given, given | {"bank": "b", "equity": 40, "liabilities": 960})
    assert set(rows["status"]) == {"missing_input"}
    assert rows["leverage"].tolist() == approx([0.12, 0.04, 0.08])
    assert rows.filter(regex="solvency|excess|rwa|economic").isna().all(axis=None)
    assert set(coverage(book({}), sheets(given))["status"]) == {"missing_input"}


@pytest.mark.parametrize(("assets", "expected"), [(100, 0.15), (900, None)])
def test_the_system_leaves_out_totals_only_while_they_are_a_small_part(assets, expected):
    bare = {"bank": "b", "total_assets": assets, "liabilities": assets - 1, "equity": 1}
    row = solvency({"cash": 200}, bare).loc["system"]
    assert row["status"] == ("ok" if expected else "missing_input")
    if expected:
        assert (row["solvency"], row["entities"]) == (approx(expected), 1)


@pytest.mark.parametrize(
    ("month", "settings", "required"),
    [
        ("2020-12", {}, [0.09, 0.09]),
        ("2021-01", {}, [0.09375, 0.09625]),
        ("2023-12", {}, [0.10125, 0.10875]),
        ("2024-01", {}, [0.105, 0.115]),
        ("2010-01", {"phase_in": {}}, [0.105, 0.115]),
        ("2024-12", {"systemic_banks_by_year": {"2025": ["1002"]}}, [0.105, 0.115]),
        ("2026-01", {"systemic_banks_by_year": {"2025": ["1002"]}}, [0.115, 0.105]),
    ],
)
def test_buffers_apply_from_their_dates(month, settings, required):
    held = {"month": pd.Timestamp(month), "technical_capital": 120, "rwa_credit": 1000}
    banks = sheets(held | {"bank": "1002"}, held | {"bank": "1007"})
    rows = monthly_solvency(banks, SolvencySettings(**settings))[:2]
    assert rows["minimum_with_buffers"].tolist() == approx(required)
    assert rows["excess_over_buffers"].tolist() == approx([120 - 1000 * r for r in required])


@pytest.mark.parametrize(("loans", "status"), [(850, "ok"), (700, "missing_input")])
def test_assets_that_may_be_securities_are_not_weighed_as_loans(loans, status):
    accounts = sheets({"cash": 100, "gross_loans": loans})
    assert coverage(book({}), accounts).loc["a", "status"] == status
