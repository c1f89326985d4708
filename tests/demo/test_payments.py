import pandas as pd
import pytest

from solidez.core.months import month_end
from solidez.demo import accounts
from solidez.demo.payments import CODES, NON_BANKS, UNCODED, cud_payments, planted_loans
from solidez.models.interbank.furfine import match_loans
from solidez.models.interbank.settings import MatchingSettings
from tests.models.interbank.market import links, run


@pytest.fixture(scope="module")
def cud():
    return cud_payments()


@pytest.fixture(scope="module")
def planted():
    return planted_loans()


def test_most_payments_are_ordinary(cud):
    assert 450 < cud.groupby("date").size().mean() < 550
    assert cud["code"].isin(CODES["ordinary"]).mean() > 0.7
    assert set(NON_BANKS) < set(cud["payer"])


@pytest.mark.parametrize("month", [pd.Timestamp("2024-07"), pd.Timestamp("2024-12")])
def test_the_matrix_is_the_open_coded_loans_and_reconciles(cud, planted, month):
    balances = accounts.balance_sheets().loc[lambda rows: rows["month"] == month]
    results = run(month, cud=cud, balances=balances, codes=CODES, non_banks=NON_BANKS)
    end = month_end(month)
    still_open = planted[(planted["opened"] <= end) & (planted["repaid"] > end)]
    coded = still_open[still_open["kind"] != UNCODED]
    assert links(results) == coded.groupby(["lender", "borrower"])["principal"].sum().to_dict()
    assert results["interbank_reconciliation"]["reconciles"].tolist() == [True] * 14


@pytest.mark.parametrize(("codes", "least_recall"), [(True, 0.95), (False, 0.85)])
def test_matching_recovers_the_planted_loans(cud, planted, codes, least_recall):
    uncoded = planted[planted["kind"] == UNCODED] if codes else planted
    visible = (uncoded["opened"] >= cud["date"].min()) & (uncoded["repaid"] <= cud["date"].max())
    matched = match_loans(cud[cud["code"].isna()] if codes else cud, MatchingSettings())
    key = ["lender", "borrower", "opened", "repaid", "principal"]
    right = uncoded.value_counts(key).combine(matched.value_counts(key), min, 0).sum()
    precision, recall = right / len(matched), right / visible.sum()
    print(f"{right} right of {len(matched)} matched and {visible.sum()} planted:")
    print(f"precision {precision:.1%}, recall {recall:.1%}")
    assert precision > 0.95
    assert recall > least_recall
