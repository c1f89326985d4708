import pandas as pd
import pytest
from pytest import approx
from scipy.stats import percentileofscore

from assets.soundness import soundness
from solidez.models.soundness.income import recent_flow, yearly_pace
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.soundness import SOUNDNESS, SOUNDNESS_HEAT_MAP
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, REORGANISATIONS
from tests.models.capital.frames import MONTH, book, sheets, stored, typed

JUNE = pd.Timestamp("2024-06")
WHOLE = {
    "gross_loans": 600, "past_due_loans": 30, "risky_loans": 60, "provisions": 24,
    "net_income": 6, "provision_charge": 9, "gross_income": 50, "administrative_costs": 22,
    "depreciation": 3, "cash": 70, "money_market_assets": 20, "free_securities": 60,
    "market_securities": 110, "equity_securities": 10, "deposits": 700,
    "interbank_liabilities": 10, "paid_in_capital": 40, "written_off_loans": 30,
    "short_positions": 25,
}  # fmt: skip


def run(accounts, loans=None, month=MONTH, table=SOUNDNESS, events=()):
    frames = {BALANCE_SHEETS: accounts, LOAN_BOOK: book() if loans is None else loans}
    frames[REORGANISATIONS] = typed(REORGANISATIONS, events)
    return stored(table, soundness.compute(MonthData(month, Settings(), frames))[table])


def test_a_bank_worked_by_hand_in_june():
    before = {"month": pd.Timestamp("2023-06"), "gross_loans": 500}
    rows = run(sheets(before, WHOLE | {"month": JUNE}), month=JUNE)
    expected = {
        "roe": 1.05**2 - 1, "roa": 1.006**2 - 1, "past_due_ratio": 0.05, "risky_ratio": 0.1,
        "coverage": 0.8, "credit_cost": 0.03, "efficiency": 0.5, "leverage": 0.12,
        "liquid_assets": 0.15, "loans_to_deposits": 6 / 7, "loan_growth": 0.2, "deposit_run": 0.2,
        "yield_rise": (120 - 30) / (3 * 75), "uncovered_arrears": 0.05, "equity_to_paid_in": 3,
        "past_due_with_write_offs": 60 / 630,
    }  # fmt: skip
    for bank in ("a", "system"):
        assert rows.loc[bank, list(expected)].to_dict() == approx(expected)


def test_an_indicator_whose_rows_are_absent_is_null_and_the_rest_are_given():
    rows = run(sheets({}), book({}, {"bank": "b", "past_due": 10}))
    assert set(rows["status"]) == {"ok"}
    assert rows.loc["a", ["leverage", "past_due_ratio"]].tolist() == approx([0.12, 0.068])
    assert rows.loc["b", "past_due_ratio"] == approx(0.01)
    assert rows[["roe", "coverage", "liquid_assets", "years_to_floor"]].isna().all(axis=None)


def test_a_few_banks_do_not_stand_for_the_system():
    rows = run(sheets({}), book({"bank": "system", "gross": 5000, "past_due": 200}))
    assert rows.loc["system", "past_due_ratio"] == approx(0.04)
    assert pd.isna(rows.loc["system", "leverage"])


@pytest.mark.parametrize(
    ("assets", "absent"), [(5, ["roe", "roa"]), (100, ["roe", "roa", "efficiency"])]
)
def test_the_system_has_no_ratio_that_would_omit_a_balance_sheet_that_matters(assets, absent):
    silent = {"bank": "b", "total_assets": assets, "liabilities": assets - 4, "equity": 4}
    official = WHOLE | {"bank": "22001", "net_income": 99}
    system = run(sheets(WHOLE, silent, official)).loc["system"]
    assert [n for n in ("roe", "roa", "efficiency", "coverage") if pd.isna(system[n])] == absent
    assert system[["leverage", "entities"]].tolist() == approx([124 / (1000 + assets), 2])
    assert "is not summed" in system["note"]
    assert run(sheets(WHOLE, silent | {"net_income": -2})).loc["system", "roe"] == approx(4 / 124)


def test_a_sum_without_a_small_lender_of_the_loan_book_is_not_the_whole_system():
    accounts = sheets(*({"bank": bank} for bank in ("1001", "2011", "4026", "32001")))
    assert pd.isna(run(accounts).loc["system", "entities"])
    small = book({"bank": "1057", "gross": 5, "past_due": 0})
    assert run(accounts, small).loc["system", "entities"] == 4


@pytest.mark.parametrize(
    ("given", "roe"),
    [({"net_income": -360}, -6), ({"net_income": -50, "equity": -10, "liabilities": 1010}, None)],
)
def test_a_loss_beyond_equity_never_reads_as_a_profit(given, roe):
    found = run(sheets(given | {"month": JUNE}), month=JUNE).loc["a", "roe"]
    assert found == approx(roe) if roe else pd.isna(found)


def test_a_bank_that_closes_in_june_is_annualised_from_july():
    halves = [(JUNE, 60, -3), (MONTH, 62, -6)]
    rows = sheets(*({"month": m, "interest_income": i, "net_income": n} for m, i, n in halves))
    row = run(rows).loc["a"]
    assert row[["roe", "recent_income", "recent_months"]].tolist() == approx([0.95**2 - 1, -9, 12])
    assert row["years_to_floor"] == approx((120 - 30) / 9)


@pytest.mark.parametrize(
    ("incomes", "pace"),
    [
        ({"2024-12": -24}, -24),
        ({"2023-12": -6, "2024-09": -18}, -24),
        ({"2023-12": -60, "2024-06": -3}, -42),
        ({"2023-12": -60, "2024-06": 3}, 6),
        ({"2023-02": -4, "2023-12": -24, "2024-02": 1}, -19),
        ({"2023-12": -24, "2024-02": -4}, -24),
        ({"2024-01": -5}, -10),
    ],
)
def test_the_pace_of_losses_takes_the_last_twelve_months_where_it_can(incomes, pace):
    rows = pd.DataFrame({"month": pd.to_datetime(list(incomes)), "x": incomes.values()})
    rows = rows.assign(bank="a", months=rows["month"].dt.month)
    flow = recent_flow(rows, "x", rows["month"].max())
    assert yearly_pace(flow["amount"], flow["months"]).item() == approx(pace)


def test_the_heat_map_ranks_among_earlier_months_of_the_same_kind():
    months = pd.date_range("2024-07", "2025-01", freq="MS")
    values = [50, 30, 70, 40, 40, 40, 1]
    loans = book(*({"month": m, "past_due": v} for m, v in zip(months, values, strict=True)))
    accounts = [{"month": m, "bank": "system" if m.month > 9 else "a"} for m in months]
    rows = run(sheets(*accounts), loans, table=SOUNDNESS_HEAT_MAP)
    rank = percentileofscore(values[:-1], 40, kind="mean") / 100
    assert rows.loc["past_due_ratio", ["heat", "observations"]].tolist() == approx([rank, 6])
    assert rows.loc["leverage", ["status", "observations"]].tolist() == ["too_little_history", 3]


def test_low_is_hot_where_low_is_bad():
    months = pd.date_range("2024-09", MONTH, freq="MS")
    accounts = sheets(*({"month": m, "equity": 100 - m.month} for m in months))
    row = run(accounts, table=SOUNDNESS_HEAT_MAP).loc["leverage"]
    assert row[["percentile", "heat"]].tolist() == approx([0.125, 0.875])


def two_banks(**december):
    """Two years of banks a and b. The keywords change a's last month."""
    loans = {"gross_loans": 600, "past_due_loans": 30}
    months = pd.date_range("2023-01", MONTH, freq="MS")
    rows = [loans | {"month": month, "bank": bank} for month in months for bank in "ba"]
    return sheets(*rows[:-1], rows[-1] | december)


def event(kind):
    return [{"month": MONTH, "bank": "a", "reorganisation": kind}]


def test_no_growth_is_given_across_a_reorganisation():
    rows = run(two_banks(), events=event("merger"))
    assert rows[["loan_growth", "equity_growth"]].isna().sum(axis=1)[["a", "b"]].tolist() == [2, 0]
    assert rows["reorganised_in"].dropna().to_dict() == {"a": MONTH.date()}
    assert rows.loc["system", "loan_growth"] == 0


@pytest.mark.parametrize(
    ("kind", "december", "restarted"),
    [
        ("spin_off", {"equity": 50}, ["leverage"]),
        ("spin_off", {"equity": 50, "gross_loans": 400}, ["leverage", "past_due_ratio"]),
        ("spin_off", {"equity": 119}, []),
        ("merger", {"equity": 50}, []),
    ],
)
def test_the_systems_ranking_starts_again_when_much_has_left_it(kind, december, restarted):
    rows = run(two_banks(**december), table=SOUNDNESS_HEAT_MAP, events=event(kind))
    found = rows.loc[rows["status"] != "ok", ["status", "observations"]]
    assert found.T.to_dict("list") == {name: ["reorganised", 1] for name in restarted}


def test_a_large_doubtful_bank_stops_the_ranking_of_balance_sheets_but_not_of_loans():
    accounts = two_banks(equity=30)
    accounts.loc[accounts["bank"] == "b", ["total_assets", "equity"]] *= 9
    rows, heat = run(accounts), run(accounts, table=SOUNDNESS_HEAT_MAP)
    assert rows["doubtful"].to_dict() == {"a": True, "b": False, "system": True}
    assert rows.loc["system", ["leverage", "entities"]].tolist() == approx([0.12, 1])
    assert heat.loc[["leverage", "past_due_ratio"], "status"].tolist() == ["incomplete", "ok"]


def test_a_doubtful_month_is_no_base_for_growth_and_no_part_of_later_rankings():
    accounts = two_banks()
    accounts.loc[(accounts["bank"] == "a") & (accounts["month"] == "2023-12-01"), "equity"] = 400
    assert pd.isna(run(accounts).loc["a", "equity_growth"])
    assert run(accounts, table=SOUNDNESS_HEAT_MAP).loc["leverage", "observations"] == 23


def test_old_write_offs_do_not_count_where_nothing_is_past_due():
    rows = run(sheets(WHOLE | {"past_due_loans": 0}))
    assert rows.loc["a", "past_due_with_write_offs"] == 0


@pytest.mark.parametrize(
    ("banks", "is_total"),
    [
        (["1001", "1002", "2011", "4026", "32001"], True),
        (["1001", "2011", "4026", "32001"], False),
        (["1001", "1002"], False),
    ],
)
def test_a_sum_of_all_the_entities_is_ranked_with_the_published_totals(banks, is_total):
    sizes = {"1001": 9000, "1002": 900, "2011": 10, "4026": 10, "32001": 10}
    earlier = [
        {"month": month, "bank": bank, "total_assets": assets}
        for month in pd.date_range(end=MONTH, periods=5, freq="MS")[:-1]
        for bank, assets in (sizes | {"system": sum(sizes.values())}).items()
    ]
    accounts = sheets(*earlier, *({"bank": b, "total_assets": sizes[b]} for b in banks))
    ranked = run(accounts, table=SOUNDNESS_HEAT_MAP).loc["leverage"]
    assert (ranked["observations"], ranked["summed"]) == ((5, False) if is_total else (1, True))


def test_a_month_without_the_largest_bank_has_no_figure_for_the_system():
    before = {"month": pd.Timestamp("2024-11")}
    accounts = sheets(before, before | {"bank": "b", "total_assets": 300}, {})
    assert run(accounts).reindex(["a", "system"])["leverage"].isna().tolist() == [False, True]


def test_a_month_with_only_the_loan_book_keeps_the_systems_ratios_of_loans():
    accounts = sheets({"month": pd.Timestamp("2024-11"), "total_assets": 5000})
    assert run(accounts, book({})).loc["system", "past_due_ratio"] == approx(0.068)
