import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from solidez.models.interbank.debt_rank import debt_rank
from tests.models.interbank.market import payments, reported, run, sheets


def test_only_debt_rank_needs_balance_sheets():
    matrix = reported(("a", "c", 60), ("b", "c", 40), ("outside", "c", 900))
    results = run("2024-01", matrix=matrix)
    c = results["interbank_centrality"].set_index("bank").loc["c"]
    assert (c["main_lender"], c["main_lender_share"], c["concentrated"]) == ("a", 0.6, True)
    assert np.isnan(c["debt_rank"])
    assert "capital" in c["note"]
    assert results["interbank_network"][["links", "borrowed_outside"]].iloc[0].tolist() == [2, 900]
    results = run("2024-01", matrix=matrix, balances=sheets(a=(60, 0, 120), b=(40, 0, -1)))
    rank = results["interbank_centrality"]["debt_rank"].tolist()
    assert rank == pytest.approx([0, 0, 0.5 * 0.6 + 1 * 0.4])


def test_an_empty_network_has_zeros_and_no_status():
    results = run("2024-01", balances=sheets(a=(0, 0), b=(0, 0), c=(0, 0)))
    assert results["interbank_exposures"].empty
    row = results["interbank_network"].iloc[0]
    assert row[["banks", "links", "density", "status"]].tolist() == [3, 0, 0, "ok"]
    assert results["interbank_centrality"]["debt_rank"].tolist() == [0, 0, 0]
    bare = run("2024-01", cud=payments(("2024-01-31", "a", "b", 1, "ordinary")))
    assert bare["interbank_network"][["banks", "links"]].iloc[0].tolist() == [0, 0]
    assert "from 2024-01-31 to 2024-01-31" in bare["interbank_network"]["note"].item()


def test_an_estimated_network_says_so():
    results = run("2024-01", balances=sheets(a=(1, 1), b=(1, 1), c=(1, 1)))
    assert results["interbank_network"]["density"].item() == 1
    for name in ("interbank_network", "interbank_centrality"):
        assert results[name]["note"].str.contains("reflect the estimator").all()


def test_debt_rank_passes_distress_once_around_a_ring():
    ring = np.array([[0, 0, 10.0], [20, 0, 0], [0, 30, 0]])
    # Bank 0 fails: bank 1 loses 20/40, and bank 2 half of 30/120.
    rank = debt_rank(ring, np.array([100.0, 40, 120]))
    assert rank[0] == pytest.approx((0.5 * 20 + 0.125 * 30) / 60)


@given(arrays(float, (5, 5), elements=st.integers(0, 9)), st.permutations(range(5)))
def test_debt_rank_is_a_share_and_ignores_order(matrix, order):
    np.fill_diagonal(matrix, 0)
    capital = np.array([-1.0, 3, 8, 20, 50])
    rank = debt_rank(matrix, capital)
    assert ((rank >= 0) & (rank <= 1)).all()
    assert debt_rank(matrix[np.ix_(order, order)], capital[order]) == pytest.approx(rank[order])
