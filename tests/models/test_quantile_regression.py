import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from solidez.models.quantile_regression import quantile_regression
from solidez.tables.status import NoResult, Status


def sample(rows, seed=0):
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(rows), rng.random((rows, 3))])
    return x, x @ [1, -2, 0, 3] + (0.2 + 3 * x[:, 1]) * rng.standard_t(3, rows)


def primal(x, y, quantile):
    n, k = x.shape
    cost = np.r_[np.zeros(k), np.full(n, quantile), np.full(n, 1 - quantile)]
    equalities = sparse.hstack([x, sparse.eye(n), -sparse.eye(n)])
    bounds = [(None, None)] * k + [(0, None)] * (2 * n)
    return linprog(cost, A_eq=equalities, b_eq=y, bounds=bounds).x[:k]


@pytest.mark.parametrize(
    ("rows", "grid"), [(143, np.arange(2, 99, 6) / 100), (2_203, [0.01, 0.5, 0.99])]
)
def test_agrees_with_the_primal_program(rows, grid):
    x, y = sample(rows)
    expected = np.array([primal(x, y, quantile) for quantile in grid])
    assert quantile_regression(x, y, grid) == pytest.approx(expected, abs=1e-7)


def test_a_constant_alone_gives_the_order_statistic():
    fits = quantile_regression(np.ones((5, 1)), np.array([9.0, 1, 7, 3, 5]), [0.1, 0.5, 0.7])
    assert fits[:, 0] == pytest.approx([1, 5, 7])


def test_units_do_not_matter():
    x, y = sample(101)
    units = np.array([1, 1e13, 1e-9, 1])
    scaled = quantile_regression(x * units, y * 1e12, [0.3])
    assert scaled * units / 1e12 == pytest.approx(quantile_regression(x, y, [0.3]))


@pytest.mark.parametrize(
    ("design", "status"),
    [(np.ones((5, 2)), Status.CONSTANT_SERIES), (np.eye(2, 3), Status.TOO_LITTLE_HISTORY)],
)
def test_unidentified_coefficients_give_a_status(design, status):
    with pytest.raises(NoResult) as raised:
        quantile_regression(design, np.arange(len(design)), [0.5])
    assert raised.value.status is status


@pytest.mark.parametrize(
    ("response", "quantile", "cause"),
    [([1, np.nan], 0.5, "finite"), ([1, 2], 1, "between"), ([1], 0.5, "one row")],
)
def test_bad_arguments_are_refused(response, quantile, cause):
    with pytest.raises(ValueError, match=cause):
        quantile_regression(np.ones((2, 1)), response, [quantile])
