import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.models.interbank.estimation import maximum_entropy, minimum_density, with_outside
from solidez.tables.status import NoResult

# The seven banks of Anand, Craig and von Peter (2015).
LENT = np.array([7.0, 5, 3, 1, 3, 0, 1])
BORROWED = np.array([4.0, 5, 5, 0, 0, 2, 4])


def test_minimum_density_is_sparse_and_seeded():
    first, again = (minimum_density(LENT, BORROWED, np.random.default_rng(1), 50) for _ in "12")
    # Six lenders need six links, and a tree over six lenders and five borrowers has ten.
    assert 6 <= np.count_nonzero(first) < 10
    assert (first == again).all()


def test_a_bank_that_outweighs_the_rest_deals_with_outside():
    lent, borrowed = with_outside(np.array([10.0, 0]), np.array([8.0, 2]))
    assert maximum_entropy(lent, borrowed).tolist() == [[0, 2, 8], [0, 0, 0], [8, 0, 0]]


def test_totals_that_no_matrix_has_give_a_status():
    with pytest.raises(NoResult, match="not_converged"):
        maximum_entropy(LENT, 0.9 * BORROWED)


@pytest.mark.parametrize("seed", range(20))
def test_maximum_entropy_agrees_with_scaling_rows_and_columns(seed):
    lent, borrowed = with_outside(*np.random.default_rng(seed).lognormal(0, 1, (2, 6)))
    scaled = 1 - np.eye(7)
    for _ in range(20_000):
        scaled *= (lent / scaled.sum(axis=1).clip(min=1e-300))[:, None]
        scaled *= borrowed / scaled.sum(axis=0).clip(min=1e-300)
    assert maximum_entropy(lent, borrowed) == pytest.approx(scaled, abs=1e-3)


@pytest.mark.parametrize("dust", [1e-1, 1e-4, 1e-7, 1e-10])
@pytest.mark.parametrize("spokes", [([3, 2], [2, 3]), ([5, 0], [0, 5]), ([5, 0], [5, 0])])
def test_maximum_entropy_meets_the_totals_near_a_star(dust, spokes):
    lent, borrowed = np.array([5, *spokes[0], dust, 0]), np.array([5, *spokes[1], 0, dust])
    matrix = maximum_entropy(lent, borrowed)
    assert matrix.sum(axis=1) == pytest.approx(lent, abs=1e-6)
    assert matrix.sum(axis=0) == pytest.approx(borrowed, abs=1e-6)


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=1, max_size=8))
def test_both_estimators_meet_any_totals_without_self_loans(totals):
    lent, borrowed = with_outside(*np.array(totals).T * 1.1e9)
    sparse = minimum_density(lent, borrowed, np.random.default_rng(0), 2)
    for matrix in (maximum_entropy(lent, borrowed), sparse):
        assert (matrix >= 0).all()
        assert not matrix.diagonal().any()
        assert matrix.sum(axis=1) == pytest.approx(lent, abs=1)
        assert matrix.sum(axis=0) == pytest.approx(borrowed, abs=1)
