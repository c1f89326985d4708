import pandas as pd
import pytest

from tests.models.interbank.market import links, note, payments, reported, run, sheets

LOAN = payments(("2024-01-31", "a", "b", 1e9, "interbank"))
MATRIX = reported(("a", "b", 2e9))
SHEETS = sheets(a=(3e9, 0), b=(0, 3e9))


@pytest.mark.parametrize(
    ("inputs", "source", "amount"),
    [
        ({"cud": LOAN, "matrix": MATRIX}, "cud", 1e9),
        ({"matrix": MATRIX}, "reported", 2e9),
        ({}, "estimated", 3e9),
        ({"cud": LOAN, "matrix": MATRIX, "source": "estimated"}, "estimated", 3e9),
    ],
)
def test_the_best_source_wins_unless_one_is_forced(inputs, source, amount):
    results = run("2024-01", balances=SHEETS, **inputs)
    assert links(results) == pytest.approx({("a", "b"): amount})
    assert results["interbank_network"]["source"].item() == source


@pytest.mark.parametrize(
    "inputs", [{"balances": SHEETS, "source": "cud"}, {"balances": sheets(a=(None, None))}]
)
def test_an_unknown_matrix_is_a_status_in_every_table(inputs):
    results = run("2024-01", **inputs)
    rows = results["interbank_exposures"]
    assert rows[["lender", "borrower"]].to_numpy().tolist() == [["outside", "outside"]]
    for name in ("exposures", "reconciliation", "network", "centrality"):
        assert set(results[f"interbank_{name}"]["status"]) == {"missing_input"}


def test_everyone_but_banks_is_outside():
    matrix = reported(
        ("1007", "4008", 1),
        ("1007", "fund", 2),
        ("4008", "fund", 4),
        ("1007", "1007", 8),
        ("1007", "1001", 0),
        ("system", "1007", 16),
    )
    assert links(run("2024-01", matrix=matrix, non_banks=["fund"])) == {("1007", "outside"): 3}


@pytest.mark.parametrize("estimator", ["maximum_entropy", "minimum_density"])
def test_outside_takes_the_difference_and_the_order_of_banks_does_not_matter(estimator):
    balances = sheets(a=(5, 1), b=(3, 2), c=(2, 3), d=(None, 0), system=(10, 6))
    results = run("2024-01", balances=balances, estimator=estimator)
    assert results["interbank_network"]["lent_outside"].item() == pytest.approx(4)
    assert "counts as zero: d." in note(results)
    assert links(results) == links(run("2024-01", balances=balances[::-1], estimator=estimator))


def test_secured_totals_are_an_option():
    balances = SHEETS.assign(
        secured_interbank_assets=[1e9, 0], secured_interbank_liabilities=[0, 1e9]
    )
    assert links(run("2024-01", balances=balances)) == {("a", "b"): 3e9}
    assert links(run("2024-01", balances=balances, include_secured=True)) == {("a", "b"): 4e9}


def test_reconciliation_flags_each_bank():
    matrix = reported(("a", "b", 100e9), ("a", "x", 4e9))
    balances = sheets(a=(100e9, 0), b=(0, 90e9), c=(5e9, 0), d=(None, None))
    results = run("2024-01", matrix=matrix, balances=balances)
    rows = results["interbank_reconciliation"].set_index("bank")
    assert rows["reconciles"].dropna().to_dict() == {"a": True, "b": False, "c": False}
    assert (rows.at["b", "borrowed_gap"], rows.at["c", "lent_gap"]) == (10e9, -5e9)
    assert rows.loc[["d", "x"], "status"].tolist() == ["missing_input", "no_balance_sheet"]
    assert "no balance sheet (see `non_banks`): x." in note(results)


def test_repos_are_not_held_against_unsecured_totals():
    cud = pd.concat([LOAN, payments(("2024-01-31", "a", "b", 7e9, "repo"))])
    results = run("2024-01", cud=cud, balances=sheets(a=(1e9, 0), b=(0, 1e9)))
    assert links(results) == {("a", "b"): 8e9}
    assert results["interbank_reconciliation"]["reconciles"].tolist() == [True, True]
