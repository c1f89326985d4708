import pandas as pd
import pytest

from assets import losses
from solidez.demo.loans import loans as demo_loans
from solidez.models.losses.guarantees import guarantee_kind
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables import losses as tables
from solidez.tables.capital import IRB_CAPITAL
from solidez.tables.conform import conform
from solidez.tables.sources import LOANS, MACRO

THEN, NOW = pd.Timestamp("2023-12"), pd.Timestamp("2024-12")
IRB = pd.DataFrame({"bank": ["1001"], "status": "ok", "irb_capital": 0.1})


def book(*loans, bank="1001", modality="commercial", guarantee=None):
    """Loans as (rating then, rating now, balance then); half of each balance is repaid."""
    return pd.DataFrame(
        [
            {
                "month": month,
                "bank": bank,
                "loan_id": f"{modality}{guarantee}{i}",
                "modality": modality,
                "rating": rating,
                "balance": balance * part,
                "guarantee": guarantee,
            }
            for i, (then, now, balance) in enumerate(loans)
            for month, rating, part in [(THEN, then, 1.0), (NOW, now, 0.5)]
            if rating
        ]
    )


def run(step, frames, **settings):
    chosen = Settings(losses={"resamples": 5000, **settings}).only(step.settings)
    results = step.compute(MonthData(NOW, chosen, frames))
    assert set(results) == set(step.writes)
    return {
        t: conform(t, rows, NOW).to_pandas().set_index(list(t.key[1:])).sort_index()
        for t, rows in results.items()
    }


def month(*books, **settings):
    return run(losses.loss_summary, {LOANS: pd.concat(books), IRB_CAPITAL: IRB}, **settings)


MIXED = [
    ("A", "A", 100),
    ("A", "B", 200),
    ("B", "C", 300),
    ("A", None, 50),
    ("D", "A", 350),
    (None, "E", 9),
]


def test_cohorts_follow_each_modalitys_rule():
    found = month(book(*MIXED), book(*MIXED, modality="micro"), book(*MIXED, bank="22001"))
    names = ["loans", "balance", "defaulted_balance", "left_loans", "balance_coverage", "lgd"]
    cohorts = found[tables.LOSS_COHORTS][names]
    assert list(cohorts.loc["system", "commercial"]) == pytest.approx([3, 600, 300, 1, 0.6, 0.55])
    assert list(cohorts.loc["system", "micro"]) == pytest.approx([2, 300, 200, 1, 0.3, 0.65])
    moves = found[tables.RATING_TRANSITIONS].loc["1001", "micro", "A"]
    assert moves["balance_share"].to_dict() == pytest.approx(
        {"A": 2 / 7, "B": 4 / 7, "left": 1 / 7}
    )
    lenders = found[tables.COHORT_LENDERS].loc["commercial", "official_institution"]
    assert list(lenders[["share", "mean_balance", "std_balance", "max_balance"]]) == [
        0.5,
        200,
        100,
        300,
    ]
    summary = found[tables.LOSS_SUMMARY].loc["1001"]
    assert summary.loc["all", "provisions"] == pytest.approx(
        summary["provisions"].drop("all").sum()
    )
    assert summary.loc["all", "irb_capital_pesos"] == pytest.approx(90)


@pytest.mark.parametrize(("now", "loss"), [("A", 0), ("E", 0.55)])
def test_no_defaults_and_all_defaults(now, loss):
    row = month(book(("A", now, 5), ("A", now, 0), ("A", now, 70)))[tables.LOSS_SUMMARY].iloc[1]
    assert list(row[["expected_loss", "value_at_risk", "unexpected_loss"]]) == pytest.approx(
        [loss, loss, 0]
    )
    assert pd.isna(row["jarque_bera"])


@pytest.mark.parametrize(
    ("loans", "status"),
    [
        ([("E", "E", 5)], "empty_cohort"),
        ([("A", None, 5), (None, "A", 5)], "empty_cohort"),
        ([("A", "C", 0), ("A", "A", 0)], "zero_balance"),
        ([("A", None, 5)], "missing_input"),
    ],
)
def test_a_cohort_without_a_result_says_why_and_stops_no_other(loans, status):
    assert set(month(book(*loans))[tables.LOSS_SUMMARY]["status"]) == {status}
    summary = month(book(*loans), book(*MIXED, bank="1002"))[tables.LOSS_SUMMARY]
    assert list(summary["status"]) == [status] * 2 + ["ok"] * 4


def test_the_system_says_so_when_no_lender_reports_a_modality():
    found = month(book(*MIXED), book(("A", None, 5000), modality="micro"))
    system = found[tables.LOSS_SUMMARY].loc["system"]
    assert system.loc["micro", "status"] == "missing_input"
    assert "without micro loans" in system.loc["all", "note"]


@pytest.mark.parametrize("others", [[], [book(("A", "E", 1000), guarantee="hipoteca")]])
def test_records_given_for_the_system_are_its_cohort(others):
    books = [book(*MIXED, bank="system"), *others]
    found = month(*books)
    row = found[tables.LOSS_COHORTS].loc["system", "commercial"]
    assert list(row[["loans", "balance_default_rate", "lgd"]]) == [3, 0.5, 0.55]
    assert found[tables.COHORT_LENDERS]["loans"].sum() == len(others)
    lgds = run(losses.bank_lgd, {LOANS: pd.concat(books)})[tables.BANK_LGD]
    assert lgds.loc["system", "lgd"] == pytest.approx(0.55)


def test_a_sample_too_small_to_meet_a_default_is_labelled():
    # Half of the balance defaults, at an LGD of 55%, but the formula gives n = 33.
    rare = book(("A", "E", 2000), *[("A", "A", 1)] * 2000)
    found = month(rare, book(*MIXED, bank="22001"), min_defaults=0)
    notes = found[tables.LOSS_SUMMARY]["note"]
    assert notes["system"].str.contains("the whole cohort lost 27.50%").all()
    assert not notes["22001"].str.contains("sample_size").any()


@pytest.mark.parametrize("size", [1, 5])
def test_a_value_at_risk_that_sees_no_default_gets_a_status(size):
    # A resample holds the one default with a chance of 0.05% or 0.25%, which is beyond 99%.
    found = month(book(("A", "E", 1), *[("A", "A", 1)] * 2000), sample_size=size)
    rows = found[tables.LOSS_SUMMARY]
    assert set(rows["status"]) == {"too_few_defaults"}
    assert rows[["expected_loss", "value_at_risk"]].isna().all(axis=None)


def test_the_note_of_all_modalities_says_each_thing_once():
    found = month(
        book(*MIXED, modality="consumer"),
        book(*MIXED, modality="housing", guarantee="hipoteca"),
        book(("A", None, 5), modality="housing", bank="1002"),
    )
    assert found[tables.LOSS_SUMMARY].loc["system", "note"]["all"].split("; ") == [
        "no guarantee is stated on 50.0% of the balance: priced as unsecured",
        "commercial LGDs stand in for consumer and housing loans",
        "without 1002: no housing records this month",
    ]


def test_lgd_is_weighted_and_says_what_it_assumed():
    kinds = {"Bienes Raíces": 100, "financial_collateral": 100, "7": 200}
    loans = pd.concat(
        book((None, "A", b), guarantee=g, modality="consumer") for g, b in kinds.items()
    )
    row = run(losses.bank_lgd, {LOANS: loans})[tables.BANK_LGD].loc["system"]
    assert row["lgd"] == pytest.approx((0.40 + 0.12 + 2 * 0.55) / 4)
    assert row["unknown_guarantees"] == 1
    assert "50.0% of the balance" in row["note"]
    assert "commercial LGDs stand in for consumer" in row["note"]
    own = {"guarantee_names": {"7": "receivables"}, "consumer_lgd": {"receivables": 0.8}}
    row = run(losses.bank_lgd, {LOANS: loans}, **own)[tables.BANK_LGD].loc["system"]
    assert row["lgd"] == pytest.approx((0.40 + 0.12 + 2 * 0.8) / 4)
    assert guarantee_kind(" SIN  GARANTIA", {}) == guarantee_kind("", {}) == "unsecured"


def test_the_cycle_recovers_a_planted_slope():
    months = pd.date_range(end=NOW, periods=7, freq="12MS")
    level = pd.Series([100, 103, 101, 108, 110, 111, 117.0])
    macro = pd.DataFrame({"month": months, "series": "gdp_real", "value": level})
    rates = 0.05 - 0.4 * level.pct_change()
    cohorts = pd.DataFrame(
        {
            "month": months,
            "bank": "system",
            "modality": "micro",
            "status": "ok",
            "balance_default_rate": rates,
        }
    )

    def cycle(cohorts, macro):
        frames = {tables.LOSS_COHORTS: cohorts, MACRO: macro}
        return run(losses.default_cycle, frames)[tables.DEFAULT_CYCLE].loc["micro"]

    assert list(cycle(cohorts, macro)[["slope", "correlation"]]) == pytest.approx([-0.4, -1])
    assert cycle(cohorts[-2:], macro)["status"] == "too_little_history"
    assert cycle(cohorts, macro[:0])["status"] == "missing_input"


def test_the_demo_shows_the_papers_finding_in_any_row_order():
    loans = demo_loans().loc[lambda rows: rows["month"].isin([THEN, NOW])]
    found = month(loans)
    system = found[tables.LOSS_SUMMARY].loc["system"]
    assert system.loc["micro", "expected_loss"] > system.loc["commercial", "expected_loss"]
    assert system.loc["commercial", "unexpected_loss"] > system.loc["micro", "unexpected_loss"]
    assert found[tables.LOSS_COMPARISONS].loc[("micro", "commercial"), "z"] < -3
    for table, rows in month(loans.sample(frac=1, random_state=0)).items():
        pd.testing.assert_frame_equal(rows, found[table], check_exact=True)
