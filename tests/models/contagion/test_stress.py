import numpy as np
import pandas as pd
import pytest

from solidez.models.capital.settings import SolvencySettings
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.stress import monthly_what_ifs
from solidez.tables.conform import conform
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from solidez.tables.stress import STRESS_RESULTS, STRESS_SUMMARY


def frame(table, **columns):
    return pd.DataFrame(columns).reindex(columns=table.names)


def run(*what_ifs, each=False, debtor="a", matrix="ok", **changes):
    """Alfa owes Beta 30 and outsiders 10. The loan book covers Alfa and Beta only."""
    sheets = {
        "bank": ["a", "b", "c"],
        "name": ["Alfa", "Beta", None],
        "equity": [30.0, 25.0, 40.0],
        "rwa_credit": 100.0,
        "gross_loans": 80.0,
        "market_securities": [0.0, 0.0, 90.0],
    }
    book = {"bank": ["a", "b"], "modality": ["consumer", "micro"], "gross": 80.0}
    debts = {"lender": ["b", "outside"], "borrower": debtor, "amount": [30.0, 10.0]}
    summary, banks = monthly_what_ifs(
        frame(BALANCE_SHEETS, **sheets | changes),
        frame(LOAN_BOOK, **book),
        frame(INTERBANK_EXPOSURES, **debts, source="estimated", status=matrix),
        ContagionSettings(what_if=[{"name": "w", **w} for w in what_ifs], fail_each_bank=each),
        SolvencySettings(),
    )
    month = pd.Timestamp("2024-01-01")
    return (
        conform(STRESS_SUMMARY, summary, month).to_pandas().set_index("what_if"),
        conform(STRESS_RESULTS, banks, month).to_pandas().set_index(["what_if", "bank"]),
    )


def test_a_failure_is_not_blamed_for_a_bank_that_was_insolvent_already():
    # Alfa is 4 short, of which Beta loses 3 whatever happens. The third bank owes nothing.
    summary, _ = run(each=True, equity=[-4.0, 25.0, 40.0], market_securities=0.0)
    third = summary.loc["fail:c"]
    assert (third.defaults, third.added_defaults) == (1, 0)
    assert third.capital_lost == pytest.approx(3 / 21)
    assert third.added_capital_lost == pytest.approx(0, abs=1e-12)


def test_each_bank_fails_in_turn():
    summary, banks = run(each=True)
    assert summary["defaults"].to_dict() == {"fail:a": 1, "fail:b": 0, "fail:c": 0}
    assert summary["price"].tolist() == pytest.approx([1, 1, 0.87])
    alfa = summary.loc["fail:a"]
    assert (alfa.interbank_loss, alfa.outside_loss, alfa.rounds) == (30, 10, 2)
    assert alfa.capital_lost == pytest.approx(30 / 65)
    assert "matrix is estimated" in alfa.note
    assert "book equity stands for capital in 3 of 3" in alfa.note
    assert banks.loc[("fail:a", "b"), "solvency_after"] == pytest.approx(-0.05)
    assert banks.loc[banks["failed"], "default_round"].tolist() == [1, 1, 1]
    assert banks.loc[banks["failed"], "capital_after"].isna().all()


def test_a_loss_on_loans_lowers_capital_and_weighted_assets():
    _, banks = run({"loss": {"all": 0.25}})
    assert banks["solvency_after"].tolist() == pytest.approx([10 / 80, 5 / 80, 20 / 80])
    assert banks["breached"].tolist() == [False, True, False]


def test_a_fall_in_securities_marks_them_to_market():
    _, banks = run({"securities_fall": 0.1})
    assert banks.loc[("w", "c"), "solvency_after"] == pytest.approx(31 / (70 + 81 / 3))


def test_loans_of_unknown_modality_are_not_taken_for_none():
    summary, banks = run({"loss": {"consumer": 0.1}})
    assert banks["status"].tolist() == ["ok", "ok", "missing_input"]
    assert banks["loan_loss"].tolist() == pytest.approx([8, 0, np.nan], nan_ok=True)
    assert "understated" in summary.loc["w", "note"]


def test_a_what_if_on_an_absent_bank_has_a_status_and_the_others_go_on():
    summary, _ = run({"fail": ["Omega"]}, each=True)
    assert summary["status"].tolist() == ["no_balance_sheet", "ok", "ok", "ok"]


def test_a_bank_outside_the_model_is_listed_and_cannot_be_failed():
    summary, banks = run(each=True, rwa_credit=[100, 100, 0])
    assert summary.loc["fail:c", "status"] == "incomplete"
    assert banks.loc[("fail:a", "c"), "status"] == "incomplete"


def test_a_failure_needs_no_loans():
    summary, banks = run({"loss": {"all": 0.1}}, each=True, gross_loans=np.nan)
    assert summary.loc["fail:c", "price"] == pytest.approx(0.87)
    assert banks.loc["w", "status"].tolist() == ["ok", "ok", "missing_input"]


def test_a_modality_is_not_zero_where_the_loan_book_falls_short_of_gross_loans():
    _, banks = run({"loss": {"consumer": 0.1}}, gross_loans=[80, 200, 80])
    assert banks["status"].tolist() == ["ok", "missing_input", "missing_input"]


def test_an_unknown_matrix_gives_no_interbank_loss():
    summary, banks = run(each=True, matrix="missing_input")
    assert summary["status"].tolist() == ["missing_input", "missing_input", "ok"]
    assert summary[["interbank_loss", "outside_loss"]].isna().all(axis=None)
    assert banks[["interbank_loss", "unpaid"]].isna().all(axis=None)


def test_a_borrower_with_no_balance_sheet_is_pointed_out():
    summary, _ = run({"fail": ["a"]}, debtor="Alfa")
    assert "no balance sheet, taken to pay in full: 1" in summary.loc["w", "note"]


def test_sales_that_need_no_shock_are_pointed_out():
    summary, _ = run({"fail": ["b"]}, equity=[30.0, 25.0, 5.0])
    assert "With no what-if the price would be 0.8700" in summary.loc["w", "note"]


def test_a_month_that_cannot_be_modelled_gives_statuses():
    summary, banks = run(each=True, rwa_credit=0.0)
    assert set(summary["status"]) == {"incomplete"}
    assert banks.empty
