import pandas as pd
import pytest

from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.shortfall import monthly_srisk
from solidez.tables.conform import conform
from solidez.tables.srisk import SRISK
from tests.models.srisk.processes import MONTH, NO_ACTIONS, action_rows, price_rows, share_rows

LRMES = pd.DataFrame(
    {"month": MONTH, "bank": ["1", "2"], "lrmes": [0.4, 0.1], "std_error": 0.01, "status": "ok"}
).assign(note=None)
SHEETS = pd.DataFrame({"month": MONTH, "bank": ["1", "2"], "liabilities": [2000.0, 500.0]})
PRICES = pd.concat(
    [
        price_rows("AAA", [7, 10, 99], end="2020-07-01"),
        price_rows("PFAAA", [5]),
        price_rows("BBB", [20]),
    ]
)
SHARES = share_rows(
    ("2019-01-01", "AAA", "1", 3),
    ("2020-06-30", "AAA", "1", 8),
    ("2020-07-01", "AAA", "1", 1000),
    ("2019-01-01", "PFAAA", "1", 4),
    ("2019-01-01", "BBB", "2", 10),
)
OTHERS = PRICES[PRICES["ticker"] != "BBB"]


def run(
    lrmes=LRMES,
    sheets=SHEETS,
    prices=PRICES,
    shares=SHARES,
    actions=NO_ACTIONS,
    events=None,
    **settings,
):
    settings = SriskSettings(k=(0.1, 0.2), **settings)
    rows = monthly_srisk(lrmes, sheets, prices, shares, actions, MONTH, settings, events)
    conform(SRISK, rows, MONTH)
    return rows.set_index(["k", "bank"])


def test_a_worked_example():
    """W is 8 x 10 + 4 x 5 and 10 x 20. At k = 0.1: 200 - 0.9 x 60, and 50 - 0.9 x 180."""
    rows = run()
    assert rows["market_cap"][0.1].tolist() == [100, 200, 300]
    assert rows["shortfall"].tolist() == pytest.approx([146, -112, 34, 352, -44, 308])
    assert rows["srisk"].tolist() == pytest.approx([146, 0, 146, 352, 0, 352])
    assert rows["std_error"][0.1].tolist() == pytest.approx([0.9, 1.8, 0.9 * 5**0.5])
    assert rows.loc[(0.1, "system"), ["lrmes", "note"]].tolist() == [0.2, "Covers 1, 2."]


def test_the_system_points_to_its_banks_notes():
    rows = run(lrmes=LRMES.assign(note=[None, "A close doubles."]))
    assert rows.loc[(0.1, "system"), "note"] == "Covers 1, 2. See the notes of 2."


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"sheets": SHEETS[:1]}, "no_balance_sheet"),
        (
            {"shares": pd.concat([SHARES[:4], share_rows(("2020-07-01", "BBB", "2", 9))])},
            "no_shares",
        ),
        ({"lrmes": LRMES.assign(status=["ok", "explosive"])}, "explosive"),
        ({"prices": OTHERS}, "missing_input"),
        ({"prices": pd.concat([OTHERS, price_rows("BBB", [20], "2020-01-31")])}, "stopped_trading"),
    ],
)
def test_the_system_names_a_bank_that_it_leaves_out(change, status):
    rows = run(**change).loc[0.1]
    assert rows["status"].tolist() == ["ok", status, "ok"]
    assert rows["note"]["system"] == f"Covers 1. Leaves out 2 ({status})."
    assert rows.loc["system", ["shortfall", "banks", "banks_left_out"]].tolist() == [146, 1, 1]


def test_a_system_of_no_bank_has_no_figures():
    system = run(sheets=SHEETS[:0]).loc[(0.1, "system")]
    assert system["status"] == "incomplete" and pd.isna(system["srisk"])


def test_a_renamed_class_counts_once():
    rows = run(
        prices=pd.concat([PRICES, price_rows("NEW", [30, 30])]),
        shares=pd.concat([SHARES, share_rows(("2020-06-01", "NEW", "2", 11))]),
        splices=[{"old": "BBB", "new": "NEW"}],
    )
    assert rows["market_cap"][0.1, "2"] == 330


def test_a_count_older_than_a_split_is_noted():
    rows = run(actions=action_rows(("2020-03-02", "BBB", 0.5)))
    assert "older than its corporate action of 2020-03-02" in rows["note"][0.1, "2"]


@pytest.mark.parametrize("counted", [True, False])
def test_a_split_after_the_last_close_leaves_the_market_value_alone(counted):
    after = share_rows(("2020-06-29", "BBB", "2", 100))
    rows = run(
        prices=pd.concat([OTHERS, price_rows("BBB", [20], "2020-06-26")]),
        shares=pd.concat([SHARES, after]) if counted else SHARES,
        actions=action_rows(("2020-06-29", "BBB", 0.1)),
    )
    assert rows["market_cap"][0.1, "2"] == pytest.approx(200)


def test_the_second_model_gives_its_own_shortfall():
    """At k = 0.1: 200 - 0.9 x 100 x 0.5, and 50 - 0.9 x 200 x 0.2."""
    rows = run(LRMES.assign(lrmes_beta=[0.5, 0.8], lrmes_beta_std_error=0.02)).loc[0.1]
    assert rows["srisk"].tolist() == pytest.approx([146, 0, 146])
    assert rows["srisk_beta"].tolist() == pytest.approx([155, 14, 169])
    assert rows["srisk_beta_std_error"].tolist() == pytest.approx([1.8, 3.6, 5.4])
    assert rows.loc["system", "lrmes_beta"] == pytest.approx(0.7)


def test_the_system_has_no_second_figure_unless_all_its_banks_do():
    rows = run(LRMES.assign(lrmes_beta=[0.5, None], lrmes_beta_std_error=[0.02, None])).loc[0.1]
    assert rows["srisk_beta"].isna().tolist() == [False, True, True]
    assert run()["srisk_beta"].isna().all()


def held(month=MONTH, kind="holding_company"):
    return pd.DataFrame({"month": [month], "bank": "2", "reorganisation": kind})


def test_with_no_crisis_a_surplus_offsets_nothing():
    """200 - 0.9 x 100, and 50 - 0.9 x 200."""
    assert run()["srisk_no_crisis"][0.1].tolist() == pytest.approx([110, 0, 110])


@pytest.mark.parametrize("events", [None, held()])
def test_the_groups_liabilities_are_used_where_given(events):
    """At k = 0.1: 300 - 0.9 x 180, and 300 - 0.9 x 200 with no crisis."""
    rows = run(sheets=SHEETS.assign(group_liabilities=[None, 3000]), events=events).loc[0.1]
    assert rows["liabilities_of"].tolist() == ["bank", "group", "mixed"]
    assert rows["liabilities"].tolist() == [2000, 3000, 5000]
    assert rows["srisk"].tolist() == pytest.approx([146, 138, 284])
    assert rows["srisk_no_crisis"].tolist() == pytest.approx([110, 120, 230])


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"events": held()}, "reorganised"),
        ({"events": held(), "lrmes": LRMES.assign(status=["ok", "explosive"])}, "reorganised"),
        ({"sheets": SHEETS.assign(group_liabilities=[None, 490])}, "infeasible"),
        ({"sheets": SHEETS.assign(group_liabilities=[None, 7000])}, "infeasible"),
    ],
)
def test_no_bank_or_system_is_measured_on_the_wrong_liabilities(change, status):
    rows = run(**change).loc[0.1]
    assert rows["status"].tolist() == ["ok", status, status]
    assert rows[["srisk", "shortfall", "srisk_no_crisis"]][1:].isna().all(axis=None)


def test_a_later_holding_company_and_a_spin_off_leave_the_figure():
    assert run(events=held(MONTH + pd.DateOffset(months=1))).equals(run())
    rows = run(events=held(kind="spin_off")).loc[0.1]
    assert rows["srisk"].tolist() == pytest.approx([146, 0, 146])
    assert rows["last_reorganisation"]["2"] == MONTH


@pytest.mark.parametrize(
    ("month", "withheld"), [("2025-04", []), ("2025-05", ["1007"]), ("2025-11", ["1007", "1039"])]
)
def test_the_known_holding_companies_need_no_file(month, withheld):
    lrmes = LRMES.assign(month=pd.Timestamp(month), bank=["1007", "1039"])
    inputs = lrmes, SHEETS, PRICES, SHARES, NO_ACTIONS, pd.Timestamp(month)
    rows = monthly_srisk(*inputs, SriskSettings(k=(0.1,)))[:2]
    assert rows.loc[rows["status"] == "reorganised", "bank"].tolist() == withheld
