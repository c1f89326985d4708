from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.models.contagion.clearing import clear
from solidez.models.contagion.rounds import NEVER, trace_cascade
from solidez.models.contagion.system import BankingSystem


def system_of(capital, **given):
    n = len(capital)
    zeros = ("securities", "gross_loans", "owed_outside", "lent_outside")
    arrays = {
        "capital": capital,
        "fixed_rwa": [100] * n,
        "market_weight": [0.5] * n,
        "loans": np.zeros((n, 4)),
        "owed": np.zeros((n, n)),
        **dict.fromkeys(zeros, np.zeros(n)),
        **given,
    }
    arrays = {name: np.array(values, float) for name, values in arrays.items()}
    return BankingSystem(tuple(map(str, range(n))), minimum=0.09, min_price=0.81, **arrays)


def test_a_chain_of_debts_falls_one_bank_a_round():
    # The first pays none of its 100. The second is then 40 short, the third 10, and the last holds.
    system = system_of([10, 60, 30, 50], owed=np.diag([100, 80, 20], k=1))
    cascade = trace_cascade(system, np.array([500.0, 0, 0, 0]))
    assert cascade.default_round.tolist() == [1, 2, 3, NEVER]
    assert cascade.end.payments[0] == pytest.approx([0, 40, 10, 0])
    assert cascade.end.net_worth[0, 1:] == pytest.approx([-40, -10, 40])


def test_a_bank_is_sunk_by_its_own_fire_sale():
    # Half of all securities sell at 0.9, which leaves the second bank 5, short of 9. It sells too.
    cascade = trace_cascade(system_of([15, 15], securities=[100, 100]), np.array([50.0, 0]))
    assert cascade.sale_round.tolist() == [1, 2]
    assert cascade.default_round.tolist() == [1, 3]
    assert cascade.prices[:3] == pytest.approx([1, 0.9, 0.81])
    assert cascade.end.net_worth[0, 1] == pytest.approx(-4)


def test_a_bank_sells_just_enough():
    # 12 of capital covers 9 for its loans, and 0.045 for each of 66.67 securities.
    system = replace(system_of([20], fixed_rwa=[108], securities=[100]), min_price=1.0)
    end = trace_cascade(system, np.array([8.0])).end
    assert end.sales[0, 0] == pytest.approx(100 / 3)
    assert not end.breached.any()


@given(st.integers(0, 2**32), st.integers(1, 8), st.sampled_from([1.0, 0.9, 0.0]))
def test_the_rounds_end_at_the_kernels_solution_in_any_order_of_banks(seed, n, opening):
    rng = np.random.default_rng(seed)

    def sparse(high, *shape):
        return rng.uniform(0, high, shape) * (rng.random(shape) < 0.7)

    arrays = {
        "capital": rng.uniform(8, 30, n),
        "securities": sparse(60, n),
        "market_weight": sparse(4, n),
        "owed_outside": sparse(10, n),
    }
    owed, shocks = sparse(30, n, n) * (1 - np.eye(n)), sparse(20, n)
    system = system_of(**arrays, owed=owed)
    cascade, kernel = trace_cascade(system, shocks, opening), clear(system, shocks, opening)
    for name in ("price", "unpaid", "written_off", "sales"):
        assert getattr(cascade.end, name) == pytest.approx(getattr(kernel, name), abs=1e-7)
    assert ((cascade.default_round != NEVER) == kernel.defaulted[0]).all()
    assert ((cascade.sale_round != NEVER) == (kernel.sales[0] > 0)).all()

    mirrored = system_of(**{k: v[::-1] for k, v in arrays.items()}, owed=owed[::-1, ::-1])
    rounds = trace_cascade(mirrored, shocks[::-1], opening).default_round
    assert (rounds[::-1] == cascade.default_round).all()
