import pandas as pd
import pytest

from assets import capital, soundness
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.capital import IRB_CAPITAL
from solidez.tables.conform import conform
from solidez.tables.contagion import MACROPRUDENTIAL_RANGE
from solidez.tables.soundness import ATTENTION
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, REORGANISATIONS
from solidez.tables.srisk import SRISK
from solidez.tables.stress_test import STRESS_TEST_BREACHES
from tests.models.capital.frames import MONTH, book, sheets, typed

REPORTED = {"rwa_credit": 1000, "technical_capital": 150}


def flags(*banks, loans=(), events=(), **results):
    """Banks have assets of 1,000 and equity of 120 unless they say otherwise."""
    frames = {BALANCE_SHEETS: sheets(*banks), LOAN_BOOK: book(*loans)}
    frames[REORGANISATIONS] = typed(REORGANISATIONS, events)
    for table in (SRISK, MACROPRUDENTIAL_RANGE, STRESS_TEST_BREACHES):
        frames[table] = typed(
            table, [row | {"status": "ok"} for row in results.get(table.name, [])]
        )
    for step in (capital.irb_capital, capital.solvency, soundness.soundness, soundness.attention):
        given = {w.table: frames.get(w.table, typed(w.table, [])) for w in step.reads}
        for table, rows in step.compute(MonthData(MONTH, Settings(), given)).items():
            frames[table] = conform(table, rows, MONTH).to_pandas(date_as_object=False)
    rows = frames[ATTENTION]
    assert not (rows["proxy"].eq(True) & rows["level"].eq("alert")).any()
    return [f"{row.bank} {row.flag} {row.level}" for row in rows.itertuples()]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, []),
        ({"equity": 50}, []),
        ({"equity": 20}, ["thin_equity watch"]),
        ({"equity": -1, "net_income": -50, "paid_in_capital": 9}, ["negative_equity alert"]),
        # 90 of equity lies above the floor of 3% of assets.
        ({"net_income": -46}, ["losses alert"]),
        ({"net_income": -44}, ["losses watch"]),
        ({"net_income": -22}, []),
        ({"net_income": -400, "equity": 600}, ["losses watch"]),
        ({"net_income": -600, "equity": 600}, ["losses alert"]),
        ({"net_income": -12, "equity": 43}, ["losses watch"]),
        ({"past_due_loans": 100, "provisions": 39}, ["arrears alert"]),
        ({"past_due_loans": 100, "provisions": 41}, ["arrears watch"]),
        ({"past_due_loans": 300, "provisions": 290}, []),
        ({"past_due_loans": 300}, []),
        ({"paid_in_capital": 241}, ["capital_impairment alert"]),
        ({"paid_in_capital": 239}, ["capital_impairment watch"]),
        (REPORTED | {"technical_capital": 89}, ["solvency_breach alert"]),
        (REPORTED | {"technical_capital": 91}, ["buffers watch"]),
        (REPORTED | {"tier1": 55}, ["tier1 watch", "buffers watch"]),
        (REPORTED | {"cet1": 44}, ["cet1 alert"]),
        # Total capital of 15% does not meet the buffers: CET1 needs 4.5% + 1.5%.
        (REPORTED | {"cet1": 59}, ["buffers watch"]),
        (REPORTED | {"cet1": 75, "tier1": 75}, []),
        ({"cet1": 30}, []),
        ({"equity": 80, "cash": 0}, ["solvency_estimate watch"]),
        ({"technical_capital": 80, "cash": 0}, ["solvency_estimate watch"]),
        ({"equity": 80, "rwa_credit": 1000}, ["solvency_estimate watch"]),
        ({"tier1": 70, "rwa_credit": 900}, ["solvency_estimate watch"]),
        ({"tier1": 70, "tier2": 0, "rwa_credit": 900}, ["solvency_breach alert"]),
        ({"equity": 95, "cash": 0}, []),
    ],
)
def test_the_rules(given, expected):
    assert flags(given) == [f"a {each}" for each in expected]


@pytest.mark.parametrize(
    ("to_september", "year", "expected"),
    [
        (-60, -80, ["alert"]),
        (-81, -80, ["watch"]),
        # A quarter's profit lifts the alert even if the starting point is still a heavy loss.
        (-301, -300, ["watch"]),
        # Nor is a loss cleared that has nearly stopped: 0.33 x 50 + 0.67 x 4 takes 4.7 years.
        (-49, -50, ["watch"]),
        # One bad quarter in a profitable year is no alert.
        (40, 10, ["watch"]),
        (12, 10, []),
    ],
)
def test_the_latest_quarter_weighs_on_the_losses(to_september, year, expected):
    before = {"month": MONTH.replace(month=9), "net_income": to_september}
    assert flags(before, {"net_income": year}) == [f"a losses {level}" for level in expected]


def test_a_loss_fades_toward_peers_and_weak_peers_name_no_profitable_bank():
    sound = [{"bank": f"p{n}", "net_income": 10} for n in range(4)]
    # 0.7 x 60 - 0.3 x 10 = 39 a year, against 90 above the floor.
    assert flags({"net_income": -60}, *sound) == ["a losses watch"]
    assert flags({"net_income": -70}, *sound) == ["a losses alert"]
    weak = [bank | {"net_income": -110} for bank in sound]
    assert "a" not in [each.split()[0] for each in flags({"net_income": 1}, *weak)]


def test_totals_can_show_a_fall_in_equity():
    before = {"month": MONTH.replace(year=2023)}
    banks = [before | {"equity": 200}, {}, before | {"bank": "b", "equity": 160}, {"bank": "b"}]
    assert flags(*banks) == ["a equity_fall watch"]


@pytest.mark.parametrize(
    ("month", "kind", "watched"),
    [
        ("2024-01", "spin_off", False),
        ("2024-12", "merger", False),
        ("2023-12", "spin_off", True),
        ("2024-05", "holding_company", True),
    ],
)
def test_no_fall_in_equity_is_measured_across_a_reorganisation(month, kind, watched):
    event = {"month": pd.Timestamp(month), "bank": "a", "reorganisation": kind}
    found = flags({"month": MONTH.replace(year=2023), "equity": 200}, {}, events=[event])
    assert found == ["a equity_fall watch"] * watched


def test_a_doubtful_balance_sheet_names_no_bank_by_any_rule():
    before, thin = {"month": MONTH.replace(month=9), "net_income": 0}, {"equity": 20, "cash": 0}
    srisk = [{"bank": "a", "k": 0.115, "srisk": 5.0}]
    assert flags(before, thin | {"net_income": 0}, srisk=srisk) == []
    assert "a losses alert" in flags(before, thin | {"net_income": -100}, srisk=srisk)


@pytest.mark.parametrize(
    ("assets", "liabilities", "alerted"),
    [
        (400, 880, True),  # Most of its assets are written off.
        (3000, 3100, True),
        (100, 88, False),  # The whole balance sheet is in another unit.
        (100, 880, False),  # Only its assets are, and a formula gave its equity.
        (1, 880, False),
    ],
)
def test_a_jump_in_assets_hides_no_insolvency_and_a_wrong_unit_makes_none(
    assets, liabilities, alerted
):
    now = {"total_assets": assets, "liabilities": liabilities, "equity": assets - liabilities}
    assert flags({"month": MONTH.replace(month=9)}, now) == ["a negative_equity alert"] * alerted


def test_one_doubtful_bank_gives_no_other_a_macroprudential_watch():
    before = REPORTED | {"bank": "b", "month": MONTH.replace(month=9), "total_assets": 3000}
    ranges = [{"bank": "a", "lowest_capital_change": 0.5}, {"bank": "b"}]
    assert flags(REPORTED, before, REPORTED | {"bank": "b"}, macroprudential_range=ranges) == []


def test_alerts_come_first_and_the_largest_loss_leads():
    banks = [
        {"bank": "large", "total_assets": 9000, "equity": 900, "net_income": -200},
        {"bank": "small", "net_income": -60},
        {"bank": "worse", "net_income": -90, "total_assets": 900},
        REPORTED | {"bank": "under", "technical_capital": 80},
    ]
    assert [each.split()[0] for each in flags(*banks)] == ["under", "worse", "small", "large"]


def test_models_give_a_watch_even_on_reported_figures():
    srisk = [{"bank": "a", "k": 0.115, "srisk": 5.0}, {"bank": "b", "k": 0.15, "srisk": 5.0}]
    found = flags(REPORTED, REPORTED | {"bank": "b"}, loans=[{"gross": 3000}], srisk=srisk)
    assert found == ["a irb watch", "a srisk watch"]


@pytest.mark.parametrize("given", [REPORTED, {"equity": 150, "cash": 0}])
def test_a_small_gap_to_the_irb_capital_counts_only_on_reported_capital(given):
    def watched(loans):
        return "a irb watch" in flags(given, loans=[{"gross": loans, "past_due": loans / 20}])

    frames = {LOAN_BOOK: book({"gross": 1000, "past_due": 50})}
    read = {w.table: frames.get(w.table, typed(w.table, [])) for w in capital.irb_capital.reads}
    found = capital.irb_capital.compute(MonthData(MONTH, Settings(), read))
    asked = found[IRB_CAPITAL]["basel_capital"].max()
    assert watched(1.05 * 150 / asked) == (given is REPORTED)
    assert watched(1.2 * 150 / asked)


@pytest.mark.parametrize(("paper", "beta", "flagged"), [(5, 9, True), (5, 0, False), (0, 9, False)])
def test_a_watch_for_srisk_needs_both_models(paper, beta, flagged):
    srisk = [{"bank": "a", "k": 0.115, "srisk": paper, "srisk_beta": beta}]
    assert flags(REPORTED, srisk=srisk) == ["a srisk watch"] * flagged


@pytest.mark.parametrize(
    ("other", "least", "flagged"),
    [(REPORTED, 0.2, True), (REPORTED, -0.01, False), ({"cash": 0}, 0.2, False), ({}, 0.9, False)],
)
def test_a_macroprudential_shortfall_must_hold_at_every_shock(other, least, flagged):
    changes = {"bank": "a", "lowest_capital_change": least, "highest_capital_change": 0.9}
    ranges = [changes | {"proxy": False}, {"bank": "b", "proxy": False}]
    found = flags(REPORTED, other | {"bank": "b"}, macroprudential_range=ranges)
    assert found == ["a macroprudential watch"] * flagged


@pytest.mark.parametrize(
    ("scenario", "lost", "proxy", "watched"),
    [
        ("downturn_2023", 0.2, False, True),
        ("downturn_2023", 0.4, True, False),
        ("downturn_2023", 1.5, True, True),
        ("crisis_1998", 1.5, False, False),
    ],
)
def test_a_breach_in_the_stress_test_is_at_most_a_watch(scenario, lost, proxy, watched):
    breach = {"bank": "a", "scenario": scenario, "capital_lost": lost, "proxy": proxy}
    assert flags({}, stress_test_breaches=[breach]) == ["a stress_test watch"] * watched


@pytest.mark.parametrize("doubt", ["hindsight", "new_lender"])
def test_no_watch_rests_on_later_events_or_on_a_new_lenders_first_year(doubt):
    breach = {"bank": "a", "scenario": "downturn_2023", "capital_lost": 0.9, "proxy": False}
    assert flags({}, stress_test_breaches=[breach | {doubt: True}]) == []
